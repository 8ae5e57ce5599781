"""How much known artefact cleaning removes from real eyes-closed EEG, and at what cost."""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

import schizogui
from schizogui.analyses.presets import PRESETS
from schizogui.analyses.result import Key
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions
from schizogui.io.standardise import standardise
from schizogui.io.timing.sample_table import SampleTable, evenly_sampled
from schizogui.measures.signal.filters import band_pass
from schizogui.preprocess.flat_reference import reference_row
from schizogui.preprocess.quality import usable_spectrum
from schizogui.preprocess.raw_signal import read_raw_signal
from schizogui.preprocess.registry import CleaningSettings
from schizogui.preprocess.settings import Corrections
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.viewing.quality import cohort_quality
from tests.routine import assemble, real_sources, single_channel_artefacts, ten_twenty_minute
from tests.support import cleaning_of, in_memory, run_analysis, write_edf

from .measuring import shared_folder, show

FILES = ("S002R02", "S003R02", "Subject00_1", "Subject31_1")
ONLY_FILTERED = {"mains": "off"} | dict.fromkeys(
    ("bad_channels", "bad_spans", "heartbeat", "narrow_lines"), False
)
BANDS = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30)}


def simulated_artefacts(channels, n_samples, sfreq):
    rng, time = np.random.default_rng(0), np.arange(n_samples) / sfreq
    xy = np.array([channel.xy for channel in channels])

    def around(x, y, width):
        return np.exp(-((xy - [x, y]) ** 2).sum(axis=1) / (2 * width**2))[:, None]

    onsets = np.arange(2, time[-1] - 1, 4.0)
    blinks = np.exp(
        -(((time - (onsets + rng.uniform(-1, 1, len(onsets)))[:, None]) / 0.1) ** 2)
    ).sum(0)
    tension = band_pass(rng.standard_normal((2, n_samples)), sfreq, 20, 70, 4) * (time % 10 > 8)
    phases = rng.uniform(0, 0.5, (len(xy), 1))
    faulty = np.array([[channel.name == "C4"] for channel in channels])
    return {
        "Blinks (200 µV, every 4 s)": 200 * around(0, 1, 0.4) * blinks,
        "Temporal muscle (2 s in every 10)": 60
        * (around(-0.9, 0.1, 0.25) * tension[0] + around(0.9, 0.1, 0.25) * tension[1]),
        "Line noise (50 Hz, up to 30 µV)": rng.uniform(0, 30, (len(xy), 1))
        * np.sin(2 * np.pi * 50 * time + phases),
        "One noisy channel (100 µV)": 100 * faulty * rng.standard_normal(n_samples),
    }


def band_powers(clean, data):
    freqs, power = usable_spectrum(clean, data)
    return np.array(
        [power[:, (freqs >= low) & (freqs < high)].sum() for low, high in BANDS.values()]
    )


def measure(path):
    recording = read_recording(path)
    header, rows = recording.header, recording.header.rows("eeg")
    channels = [header.channels[row] for row in rows]
    data = recording.read(0, header.n_samples - round(2 * header.sfreq))[rows]
    held = partial(in_memory, labels=[channel.name for channel in channels], sfreq=header.sfreq)
    plain, clean = (
        cleaning_of(held(data), **ONLY_FILTERED).clean,
        cleaning_of(held(data), ica=True).clean,
    )
    found = {}
    for kind, added in simulated_artefacts(channels, data.shape[1], header.sfreq).items():
        dirty = cleaning_of(held(data + added), ica=True)
        kept = ~dirty.clean.rejected
        left = ((dirty.clean.data() - clean.data())[:, kept & ~clean.rejected] ** 2).mean()
        removed = 1 - left / (cleaning_of(held(added), **ONLY_FILTERED).clean.data() ** 2).mean()
        alpha = (
            band_powers(dirty.clean, dirty.clean.data())[2]
            / band_powers(dirty.clean, plain.data())[2]
        )
        found[f"{kind}: removed (alpha change)"] = f"{removed:.0%} ({alpha - 1:+.1%})"
    changes = band_powers(clean, clean.data()) / band_powers(clean, plain.data()) - 1
    found |= {
        f"Nothing added: {band} power": f"{change:+.1%}"
        for band, change in zip(BANDS, changes, strict=True)
    }
    before, after = (run_analysis("irasa", version).features for version in (plain, clean))
    for key in (Key("irasa", "beta_lo"), Key("irasa", "beta_hi")):
        found[f"Nothing added: {key.feature}"] = f"{after[key] - before[key]:+.2f}"
    return found


def artefacts(given):
    folder = shared_folder(given, "Cleaning") / "formats/edf"
    each = [measure(folder / f"{name}.edf") for name in FILES]
    for what in each[0]:
        show(what, ", ".join(figures[what] for figures in each))


def single_channel(given):
    """One artefact at a time, on a random channel and at a random time of a real minute."""
    shared, rng = shared_folder(given, "Single-channel artefacts"), np.random.default_rng(1)
    sources = {
        "Kyiv": sorted((shared / "cohorts/kyiv").glob("*.edf"))[-12:],
        "PhysioNet's eegmmidb": [shared / f"formats/edf/{name}.edf" for name in FILES[:2]] * 6,
    }
    for source, files in sources.items():
        found = Counter()
        for recording in map(read_recording, files):
            header, rows = recording.header, recording.header.rows("eeg")
            data = recording.read(0, round(60 * header.sfreq))[rows]
            onset_s, row = rng.uniform(5, 55), rng.integers(len(rows))
            time = np.arange(data.shape[1]) / header.sfreq - onset_s
            for kind, spoiled in single_channel_artefacts(
                data[row], time, header.sfreq, rng
            ).items():
                changed = np.vstack([data[:row], spoiled, data[row + 1 :]])
                names = [header.channels[n].name for n in rows]
                clean = cleaning_of(in_memory(changed, names, header.sfreq)).clean
                found[kind] += bool(clean.rejected[round((onset_s + 0.1) * header.sfreq)])
        show(
            f"Rejected, of {len(files)} in {source}",
            ", ".join(f"{k} {n}" for k, n in found.items()),
        )


def flat_reference(given):
    """How often a flat, unnamed channel is taken for the reference, when it is and is not."""
    cohorts, found = shared_folder(given, "A flat reference") / "cohorts", Counter()
    files = [*cohorts.glob("*/*.edf"), *cohorts.glob("moscow/*/*.eea")]
    settings = CleaningSettings(only_sites=TEN_TWENTY, longest_s=30)
    for recording in map(read_recording, files):
        raw = read_raw_signal(recording, settings, Corrections(), None)
        data, names = raw.data, [channel.name for channel in raw.channels]
        for site in ("Cz", "Pz", "C3", "O1"):
            row = names.index(site)
            for what, changed in (("the reference", data - data[row]), ("dead", data.copy())):
                changed[row] = 0
                still = np.zeros(data.shape, bool)
                still[row] = True
                taken = reference_row(replace(raw, data=changed, still=still))
                found[f"{site} is {what}"] += taken == row
    for what, count in found.items():
        show(what, f"taken for the reference in {count} of {len(files)}")


def lost_packets(given):
    """What filling in 50 ms packets does to a real minute's whole-head measures."""
    files = sorted(shared_folder(given, "Lost packets").glob("cohorts/kyiv/*.edf"))[:12]
    rng = np.random.default_rng(0)

    def measures(data, sfreq, kept):
        table = SampleTable(
            "Test", list(TEN_TWENTY), ["uV"] * 19, data[:, kept], sfreq, kept / sfreq
        )
        clean = cleaning_of(
            standardise(evenly_sampled(table, None), ReadOptions()), **ONLY_FILTERED
        ).clean
        found = run_analysis("irasa", clean).features | run_analysis("rhythms", clean).features
        wanted = ("beta_lo", "beta_hi", "alpha_peak", "log_power")
        return {
            key: found[key] for key in found if key.feature in wanted and key.location == "global"
        }

    for share in (0.01, 0.08):
        errors = []
        for data, sfreq in map(ten_twenty_minute, files):
            packets = np.arange(data.shape[1]).reshape(-1, sfreq // 20)
            is_lost = rng.uniform(size=len(packets)) < share
            # Two at most in a row, so that no gap is left to shorten the signal.
            is_lost[2:] &= ~(is_lost[1:-1] & is_lost[:-2])
            whole, lossy = (
                measures(data, sfreq, kept.ravel()) for kept in (packets, packets[~is_lost])
            )
            errors.append([lossy[key] - whole[key] for key in whole])
        for key, key_errors in zip(whole, np.transpose(errors), strict=True):
            show(
                f"{share:.0%} lost: {key.feature} {key.band}",
                f"mean {key_errors.mean():+.3f}, worst {np.abs(key_errors).max():.3f}",
            )


def routine(given):
    shared = shared_folder(given, "A routine EEG")
    people = {"S002": real_sources(shared)}
    # These have no eyes-open run, so their own rest stands in for blocks that are not analysed.
    for path in [
        shared / "formats/edf/S003R02.edf",
        *sorted(shared.glob("cohorts/kyiv/*.edf"))[:4],
    ]:
        closed, sfreq = ten_twenty_minute(path)
        people[path.stem] = (closed, closed, list(TEN_TWENTY), sfreq)
    for person, sources in people.items():
        folder, (*_, sites, sfreq) = given.inside / person, sources
        data, labels, marks, alone = assemble(*sources, minutes=21)
        write_edf(folder / "in/routine.edf", data, labels, sfreq, annotations=marks)
        write_edf(folder / "in/alone.edf", alone, sites, sfreq)
        schizogui.analyze(folder / "in", folder / "study", analyses=["rhythms"])
        table = Snapshot.load(folder / "study").table()
        power = table.where(lambda key: (key.feature, key.location) == ("log_power", "global"))
        show(
            f"A 21-minute routine EEG of {person} against its eyes-closed part alone",
            f"whole-head band power differs by at most {np.ptp(power.values, axis=0).max():.3f}",
        )


def coverage(given):
    """Every cohort under every preset: who gets no value, and how much time is rejected."""
    cohorts = shared_folder(given, "Coverage") / "cohorts"
    for preset in PRESETS:
        for name in ("moscow", "semmelweis", "kyiv"):
            study, analyses = given.inside / name, ["all"] if preset == "auto" else None
            outcome = schizogui.analyze(cohorts / name, study, preset=preset, analyses=analyses)
            snapshot = Snapshot.load(study)
            rows = cohort_quality(snapshot)
            lacking = Counter(
                f"{step} ({flag.code})"
                for row in rows
                for step, flags in snapshot.flags(row.subject).items()
                for flag in flags
                if flag.severity == "no result"
            )
            lost = [row.rejected_s / (row.rejected_s + row.used_s) for row in rows]
            show(
                f"{preset}, {name} ({len(rows)})",
                f"{len(outcome.failed)} failed; no value: {dict(lacking) or 'none'}; rejected: "
                f"median {np.median(lost):.1%}, mean {np.mean(lost):.1%}, most {max(lost):.0%}",
            )
