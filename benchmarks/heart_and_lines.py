"""The heartbeat and narrow lines in real EEG: what is found, what remains, and what is lost.

Limits were set on the even-numbered files of each cohort. The odd-numbered ones are held out.
"""

from collections import Counter, defaultdict
from functools import partial

import numpy as np

from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass, resample
from schizogui.preprocess.heart import locked_shares
from schizogui.preprocess.registry import steps
from tests import heart_and_lines as made
from tests.heart_and_lines import NEITHER, band_powers, flagged
from tests.support import cleaning_of, in_memory

from .measuring import shared_folder, show, timed

COHORTS = ("semmelweis", "kyiv", "moscow", "tehran")
# So that two signals are compared over the same channels and seconds.
KEEP_ALL = {"bad_channels": False, "bad_spans": False}


def files(given, cohort):
    folder = shared_folder(given, "Heartbeat and narrow lines") / "cohorts" / cohort
    return sorted(path for path in folder.rglob("*") if path.suffix in (".edf", ".eea"))


def signals(path, kinds=("eeg",)):
    recording = read_recording(path)
    header = recording.header
    rows = [row for kind in kinds for row in header.rows(kind)]
    data = recording.read(0, header.n_samples)[rows].astype(float)
    return data, [header.channels[row] for row in rows], header.sfreq


def cleaned(data, channels, sfreq, **settings):
    return cleaning_of(in_memory(data, [channel.name for channel in channels], sfreq), **settings)


def moved(one, other):
    return abs(band_powers(one) - band_powers(other)).max()


def worst_share(cleaning):
    return max((own.max() for own in locked_shares(cleaning).values()), default=0)


def spread(values, form=".3f"):
    return f"median {np.median(values):{form}}, most {max(values):{form}}" if values else "none"


def hearts_in_cohorts(given):
    rng, unsteady = np.random.default_rng(0), []
    for cohort in COHORTS:
        for half, title in enumerate(("tuning half", "held out")):
            seen, lines, paths = defaultdict(list), Counter(), files(given, cohort)[half::2]
            for path in paths:
                data, *rest = signals(path, ("eeg", "ecg"))
                on, off = cleaned(data, *rest), cleaned(data, *rest, **NEITHER)
                lines.update({round(hz) for hz in on.facts["lines_hz"]})
                seen["rates"] += ["heart_rate_bpm" in on.facts]
                if flagged(on, "heartbeat"):
                    seen["before"].append(worst_share(off))
                    seen["after"].append(worst_share(on))
                for again in (data + 0.01 * rng.standard_normal(data.shape), data.astype("f4")):
                    unsteady.append((moved(on, cleaned(again, *rest)), path.stem))
            show(
                f"{cohort.capitalize()}, {title} ({len(paths)})",
                f"rate in {sum(seen['rates'])}; heartbeat removed in {len(seen['after'])}; locked "
                f"share in the worst channel {spread(seen['before'], '.0%')} before, "
                f"{spread(seen['after'], '.0%')} after; lines (Hz: recordings) {dict(lines)}",
            )
    show("Largest move by dither or float32 (log10)", "{:.4f}, in {}".format(*max(unsteady)))


def held_out(given, step=2):
    """Up to a minute of those in which the scalp shows no beats, and its SD within 1-30 Hz."""
    for path in (path for cohort in COHORTS[:3] for path in files(given, cohort)[1::step]):
        data, channels, sfreq = signals(path)
        data = data[:, : round(60 * sfreq)]
        right = cleaned(data, channels, sfreq, **KEEP_ALL)
        if "beats_s" not in right.facts:
            size = np.median(band_pass(data - data.mean(axis=0), sfreq, 1, 30, 4).std(axis=1))
            yield data, channels, sfreq, size, right


def added_hearts(given):
    rng, seen = np.random.default_rng(0), defaultdict(list)
    leads = [signals(path, ("ecg",)) for path in files(given, "kyiv")[1::2]]
    leads = [band_pass(lead[0], sfreq, 0.5, None, 2) for lead, _, sfreq in leads]
    leads = [lead for lead in leads if len(lead) > 15000 and np.mean(lead**4) > 8 * lead.var() ** 2]
    for n, (data, channels, sfreq, size, right) in enumerate(held_out(given)):
        length, names = data.shape[1], [channel.name for channel in channels]
        ecg = resample(leads[n % len(leads)], 250, sfreq)[:length]
        ecg /= np.quantile(abs(ecg), 0.998)
        field = made.slope(channels, rng.standard_normal(3))
        for times in (2, 4, 8):
            mixed = data + times * size * np.outer(field, ecg)
            on, off = (cleaned(mixed, channels, sfreq, **KEEP_ALL, **own) for own in ({}, NEITHER))
            seen[times].append(
                (bool(flagged(on, "heartbeat")), moved(off, right), moved(on, right))
            )
        with_lead = in_memory(np.vstack([data, 500 * ecg]), [*names, "ECG"], sfreq)
        on = cleaning_of(with_lead, **KEEP_ALL)
        seen["lead"].append((bool(flagged(on, "heartbeat")), moved(on, right)))
        for waves in (made.SPIKE_AND_WAVE, made.SHARP_WAVE, made.SPIKE):
            course = made.train(made.beat_times(length / sfreq, 70), length, sfreq, waves)
            mixed = data + 8 * size * np.outer(made.focus(channels, rng.choice(names)), course)
            seen["discharges"] += ["beats_s" in cleaned(mixed, channels, sfreq, **KEEP_ALL).facts]
    for times in (2, 4, 8):
        show(f"Another's ECG added at {times} times the EEG's SD, no lead", outcome(seen[times]))
    raised, moves = zip(*seen["lead"], strict=True)
    show("An unrelated ECG lead", f"{sum(raised)} of {len(raised)} flagged; moved {spread(moves)}")
    taken = seen["discharges"]
    show("Periodic focal discharges", f"{sum(taken)} of {len(taken)} taken for a heartbeat")


def outcome(trials):
    found, before, after = zip(*trials, strict=True)
    return (
        f"found in {sum(found)} of {len(found)}; worst band and channel off by (log10) "
        f"{spread(before)} before, {spread(after)} after"
    )


def added_lines(given):
    rng, seen = np.random.default_rng(0), defaultdict(list)
    kinds = {"in theta": (5, 8), "in alpha": (8, 13), "in beta": (13, 30)}
    kinds |= {"drifting by 0.15 Hz": (13, 30), "in one channel": (5, 30)}
    for data, channels, sfreq, size, right in held_out(given):
        for kind, band in kinds.items():
            hz, field = rng.uniform(*band), rng.uniform(0.1, 1, len(data))
            field *= (field == field.max()) if kind == "in one channel" else 1
            course = made.tone(hz, data.shape[1], sfreq, 0.15 * kind.startswith("drifting"))
            mixed = data + size * np.outer(field, course)
            on, off = (cleaned(mixed, channels, sfreq, **KEEP_ALL, **own) for own in ({}, NEITHER))
            is_found = any(abs(own - hz) < 0.25 for own in on.facts["lines_hz"])
            seen[kind].append((is_found, moved(off, right), moved(on, right)))
    for kind, trials in seen.items():
        show(f"A line of up to the EEG's SD, {kind}", outcome(trials))


def heart_and_line_cost(given):
    rng, sfreq = np.random.default_rng(0), 250
    dense = rng.standard_normal((256, 600 * sfreq))
    beats = np.tile(made.train(made.beat_times(20), 20 * sfreq, sfreq), 30)
    for course in (3 * beats, made.tone(16.7, len(beats), sfreq)):
        dense += np.outer(rng.standard_normal(256), course)
    recordings = {
        "55 channels, 30 s": read_recording(files(given, "semmelweis")[0]),
        "19 channels, 3 minutes": read_recording(files(given, "kyiv")[0]),
        "256 channels, 10 minutes": in_memory(dense, [f"X{n}" for n in range(256)], sfreq),
    }
    for title, recording in recordings.items():
        cleaning = cleaning_of(recording, **KEEP_ALL, **NEITHER)
        took = {
            step.name: timed(partial(step.apply, cleaning, step.settings()))
            for step in (steps()["heartbeat"], steps()["narrow-lines"])
        }
        text = ", ".join(f"{name} {seconds:.2f} s" for name, seconds in took.items())
        if not title.startswith("256"):
            whole = timed(partial(cleaning_of, recording, ica=True), 2)
            text += f", of {whole:.1f} s with ICA"
        show(title, text)
