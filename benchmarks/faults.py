"""Faulty electrodes and files: false alarms, faults put into real recordings, and the cost.

The limits were set on the even-numbered files of each cohort, so the odd ones are reported.
"""

from base64 import b64encode
from collections import defaultdict
from pathlib import Path

import numpy as np

from schizogui.io.landmarks import same_sessions
from schizogui.io.reading import read_recording
from schizogui.io.recording_summary import summarise
from schizogui.measures.signal.filters import band_pass, resample
from schizogui.preprocess.faults.contact import LOOSE, OFF_SCALP
from schizogui.preprocess.faults.sample import distances_between
from schizogui.preprocess.operators import interpolation_matrix
from schizogui.preprocess.registry import steps
from tests import faults
from tests.support import cleaning_of, in_memory

from .measuring import shared_folder, show, timed

CODES = ("bridged", "labels-do-not-fit", "interpolated", "rate-in-doubt", "coarse-steps")
REPORTED = slice(1, None, 2)


def files_of(given):
    shared, found = shared_folder(given, "Faulty electrodes and files"), {}
    for name in ("moscow", "kyiv", "semmelweis", "tehran"):
        paths = (shared / "cohorts" / name).rglob("*")
        found[name.capitalize()] = sorted(p for p in paths if p.suffix in (".edf", ".eea"))
    return found


def signal_of(path):
    recording = read_recording(path)
    header, rows = recording.header, recording.header.rows("eeg")
    channels = tuple(header.channels[row] for row in rows)
    return recording.read(0, header.n_samples)[rows], channels, header.sfreq


def summary_of(data, names, sfreq):
    return summarise(in_memory(data, names, sfreq), Path(__file__))


def decisions(data, names, sfreq):
    cleaning, summary = cleaning_of(in_memory(data, names, sfreq)), summary_of(data, names, sfreq)
    found = {f.code: f.text for f in (*summary.flags, *cleaning.flags) if f.code in CODES}
    poor = [name for name, why in cleaning.bad_channels.items() if why in (LOOSE, OFF_SCALP)]
    return found | ({"replaced": poor} if poor else {}), summary.landmarks


def fault_alarms(given):
    rng, landmarks, flips = np.random.default_rng(0), [], []
    for cohort, paths in files_of(given).items():
        alarms = defaultdict(list)
        for path in paths:
            data, channels, sfreq = signal_of(path)
            names = [channel.name for channel in channels]
            found, own = decisions(data, names, sfreq)
            landmarks.append(own)
            # Padding stays padding.
            dither = 0.01 * rng.standard_normal(data.shape) * np.gradient(data, axis=1).any(axis=0)
            flips += [path.stem] * (decisions(data + dither, names, sfreq)[0] != found)
            for code in found if path in paths[REPORTED] else ():
                alarms[code].append(path.stem)
        counts = (
            f"{code} {len(alarms[code])} {alarms[code] or ''}" for code in (*CODES, "replaced")
        )
        show(f"Alarms among {len(paths[REPORTED])} of {cohort}", ", ".join(map(str.strip, counts)))
    show(f"Duplicates among all {len(landmarks)}", len(same_sessions(tuple(landmarks))))
    show("Decisions that 0.01 µV of dither changes", flips or "none")


def electrode_trials(rng, data, channels, sfreq):
    names = [channel.name for channel in channels]
    row, other = rng.choice(len(names), 2, replace=False)
    distances = distances_between(np.array([channel.position for channel in channels]))[row]
    name, near = names[row], np.argsort(distances)

    def cleaned(signal):
        return cleaning_of(in_memory(signal, names, sfreq))

    groups = cleaned(faults.bridged(rng, data, sfreq, near[:2])).facts.get("bridged", [])
    yield "Two neighbours bridged", {names[n] for n in near[:2]} in map(set, groups)
    for what, second in (("Any two swapped", other), ("Two neighbours swapped", near[1])):
        found = cleaned(faults.swapped(data, [row, second])).facts.get("swapped")
        yield what, found == {name: names[second], names[second]: name}
    yield "All labels shuffled", cleaned(rng.permutation(data)).clean.labels_are_wrong
    found = cleaned(interpolation_matrix(channels, [row]) @ data).facts.get("interpolated")
    yield "Interpolated by splines", found == [name]
    for size in (1, 2):
        found = cleaned(faults.off_scalp(rng, data, sfreq, row, size)).bad_channels
        yield f"Off the scalp, at {size} SD", name in found
        found = cleaned(faults.loose(rng, data, sfreq, row, size)).bad_channels
        yield f"Loose, at {size} SD", name in found
    for size, share in ((3, 1.0), (8, 1.0), (8, 0.3)):
        found = cleaned(faults.focal_slowing(rng, data, sfreq, distances, size, share)).bad_channels
        yield f"Focal slowing kept, at {size} SD for {share:.0%} of the time", name not in found


def file_trials(rng, data, channels, sfreq):
    names = [channel.name for channel in channels]

    def said(signal, rate, code):
        return "".join(f.text for f in summary_of(signal, names, rate).flags if f.code == code)

    humming, likely = faults.with_line(rng, data, sfreq, 50), f"probably {sfreq:g} Hz"
    for factor in (0.5, 2):
        found = said(humming, factor * sfreq, "rate-in-doubt")
        yield f"Rate stated {factor:g}-fold, with mains", likely in found
    lines = (faults.with_line(rng, data, sfreq, hz) for hz in (16.7, 25, 40))
    yield "Other lines pass", not any(said(line, sfreq, "rate-in-doubt") for line in lines)
    coarse = faults.in_steps(data, 2 * faults.usual_size(data, sfreq))
    yield "Steps of 2 SD", bool(said(coarse, sfreq, "coarse-steps"))
    copies = {
        "bipolar, at 200 Hz": (*faults.as_double_banana(resample(data, sfreq, 200), names), 200),
        "30 s of it, average reference": (
            (data - data.mean(0))[:, 999:][:, : int(30 * sfreq)],
            names,
            sfreq,
        ),
        "filtered to 1-30 Hz": (band_pass(data, sfreq, 1, 30, 4), names, sfreq),
    }
    own = summary_of(data, names, sfreq).landmarks
    for what, copy in copies.items():
        yield f"Duplicate: {what}", bool(same_sessions((own, summary_of(*copy).landmarks)))


def faults_found(given):
    rng, right, files = (
        np.random.default_rng(0),
        defaultdict(lambda: defaultdict(list)),
        files_of(given),
    )
    for cohort in ("Moscow", "Kyiv", "Tehran"):
        for path in files[cohort][REPORTED]:
            data, channels, sfreq = signal_of(path)
            for trials in (electrode_trials, file_trials):
                for what, is_right in trials(rng, data[:, : int(60 * sfreq)], channels, sfreq):
                    right[what][cohort].append(is_right)
    for what, by_cohort in right.items():
        show(what, ", ".join(f"{name} {sum(own)} of {len(own)}" for name, own in by_cohort.items()))


def fault_costs(given):
    import mne

    rng = np.random.default_rng(0)
    places = np.array(
        list(mne.channels.make_standard_montage("biosemi256").get_positions()["ch_pos"].values())
    )
    dense = np.exp(-distances_between(places) / 0.05) @ rng.standard_normal((256, 600 * 250))
    data, channels, sfreq = signal_of(files_of(given)["Kyiv"][1])
    names, positions = [f"E{n}" for n in range(256)], dict(enumerate(map(tuple, places)))
    recordings = {
        "3 min of 19 channels": in_memory(data, [channel.name for channel in channels], sfreq),
        "10 min of 256 channels": in_memory(dense, names, 250, positions=positions),
    }
    for what, recording in recordings.items():
        show(f"Electrode checks on {what}", _added_time(recording))
    ticks = rng.exponential(60, (2000, 6, 80)).clip(max=255).astype(np.uint8)
    study = tuple(tuple(b64encode(row.tobytes()).decode() for row in own) for own in ticks)
    first, again = (timed(lambda n=n: same_sessions(study[n:])) for n in (0, 1))
    show(
        "Duplicates among 2,000 recordings of 3 min", f"{first:.2f} s, then {again:.2f} s a change"
    )


def _added_time(recording):
    cleaning, own = cleaning_of(recording), (steps()["contact"], steps()["wiring"])
    added = timed(lambda: [step.apply(cleaning, cleaning.settings) for step in own], 3)
    return (
        f"{added:.2f} s, of {timed(lambda: cleaning_of(recording)):.2f} s for cleaning without ICA"
    )
