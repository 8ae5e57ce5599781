"""Real artefacts: what remains, what brain is lost, how steady the numbers are, and false alarms.

The limits of the cleaning were set on the first, third and so on of each cohort's sorted files.
These benchmarks take the others, except `steadiness`, which takes all.
"""

import os
import pickle
import subprocess
import sys
import warnings
from collections import Counter
from pathlib import Path

import mne
import numpy as np
import scipy

from schizogui.analyses.cleaning import cleaning_result
from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass, resample
from schizogui.preprocess.operators import eeg_info
from schizogui.preprocess.quality import usable_spectrum
from schizogui.preprocess.settings import Corrections, Harmonisation
from tests.support import cleaning_of, in_memory, run_analysis

from .measuring import shared_folder, show

BANDS = ((1, 4), (4, 8), (8, 10), (10, 13), (13, 20), (20, 30))
COHORTS = ("tehran", "kyiv", "moscow", "semmelweis")
UNMENDED = {"heartbeat": False, "narrow_lines": False}


def files_of(given, cohort, held_out=True):
    folder = shared_folder(given, "Real artefacts") / "cohorts" / cohort
    paths = sorted(path for path in folder.rglob("*") if path.suffix in (".edf", ".eea"))
    return paths[1::2] if held_out else paths


def changed(path, change=lambda data: data, factor=1):
    recording = read_recording(path)
    header = recording.header
    data = recording.read(0, header.n_samples)
    # Padding stays as it is, or it would no longer be padding.
    is_live = np.append(True, np.diff(data).any(axis=0))
    data = data[:, : np.flatnonzero(is_live)[-1]]
    return in_memory(change(data), [c.name for c in header.channels], factor * header.sfreq)


def dithered(data):
    return data + 0.01 * np.random.default_rng(0).standard_normal(data.shape)


def band_powers(clean, data):
    """As (bands, channels)."""
    freqs, power = usable_spectrum(clean, data)
    return np.array([power[:, (freqs >= low) & (freqs < high)].sum(axis=1) for low, high in BANDS])


def by_mne(clean, data):
    from mne_icalabel import label_components

    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        info = eeg_info(clean.channels, clean.sfreq)
        fitted_on = mne.io.RawArray(1e-6 * data[:, ~clean.rejected], info).filter(1, None)
        strengths = np.linalg.eigvalsh(np.cov(data[:, ~clean.rejected]))
        rank = min(int((strengths > 1e-6 * strengths[-1]).sum()), 20)
        options = {"ortho": False, "extended": True}
        ica = mne.preprocessing.ICA(rank, method="picard", fit_params=options, max_iter=200, rng=0)
        labels = label_components(fitted_on, ica.fit(fitted_on), "iclabel")
        named = enumerate(zip(labels["labels"], labels["y_pred_proba"], strict=True))
        bad = [n for n, (name, sure) in named if name not in ("brain", "other") and sure >= 0.8]
        return 1e6 * ica.apply(mne.io.RawArray(1e-6 * data, info), exclude=bad).get_data()


def by_asr(clean, data):
    from meegkit.asr import ASR

    # It needs full rank, so it works in the data's own dimensions.
    strengths, directions = np.linalg.eigh(np.cov(data[:, ~clean.rejected]))
    directions = directions[:, strengths > 1e-6 * strengths[-1]]
    kept, asr = directions.T @ data[:, ~clean.rejected], ASR(sfreq=clean.sfreq, cutoff=20)
    asr.fit(kept)
    seconds = np.array_split(kept, round(kept.shape[1] / clean.sfreq), axis=1)
    cleaned = data.copy()
    cleaned[:, ~clean.rejected] = directions @ np.hstack([asr.transform(s) for s in seconds])
    return cleaned


def candidates(recording):
    """The filtered signal and each method's, all on the channels and seconds that ours keeps."""
    ours = cleaning_of(recording, ica=True)
    clean = ours.clean
    whole = (0, recording.header.duration_s, False)
    lost = [(*span, True) for span in clean.timeline.seconds(clean.timeline.runs(clean.rejected))]
    verdicts = {channel.name: channel.name in ours.bad_channels for channel in ours.raw.channels}
    same = Corrections(channels=verdicts, spans=(whole, *lost))
    filtered = cleaning_of(recording, same, **UNMENDED).clean.data()
    by_ica = cleaning_of(recording, same, ica=True, components_by="ica", **UNMENDED).clean.data()
    aimed = cleaning_of(recording, same, ica=True, **UNMENDED).clean.data()
    found = {"Default": clean.data(), "Aimed filters alone": aimed, "Our ICA": by_ica}
    return clean, filtered, found | {"MNE": by_mne(clean, filtered), "ASR": by_asr(clean, filtered)}


def frontal_waves_left(clean, before, after):
    """Of waves over 5 SD at Fp1 and Fp2, the share of each one's height that is left."""
    rows = [clean.names.index(name) for name in ("Fp1", "Fp2")]
    old, new = (
        band_pass(data[rows].mean(axis=0) * ~clean.rejected, clean.sfreq, 0.5, 5, 2)
        for data in (before, after)
    )
    height = 5 * scipy.stats.median_abs_deviation(old[~clean.rejected], scale="normal")
    peaks = scipy.signal.find_peaks(abs(old) * ~clean.rejected, height, distance=clean.sfreq / 3)[0]
    return abs(new[peaks] / old[peaks])


def tense_electrodes(clean, data):
    """How many have three times the median electrode's power at 20-30 Hz."""
    fast = band_powers(clean, data)[-1]
    return int((fast > 3 * np.median(fast)).sum())


def beside_others(given):
    for cohort in COHORTS:
        figures = {}
        for path in files_of(given, cohort):
            clean, filtered, found = candidates(changed(path))
            other_clean, _, others = candidates(changed(path, dithered))
            for name, data in ({"Filters alone": filtered} | found).items():
                powers, own = band_powers(clean, data), figures.setdefault(name, {})
                whole_head = powers.sum(axis=1) / band_powers(clean, filtered).sum(axis=1)
                own.setdefault("change", []).append(abs(whole_head - 1).max())
                if name in others:
                    moved = np.log10(band_powers(other_clean, others[name]) / powers)
                    own.setdefault("moved", []).append(abs(moved).max())
                if cohort == "tehran":
                    own.setdefault("waves", []).append(frontal_waves_left(clean, filtered, data))
                    own.setdefault("tense", []).append(tense_electrodes(clean, data))
        for name, own in figures.items():
            show(f"{cohort}, {name}", _in_words(own))


def _in_words(own):
    change, moved = np.array(own["change"]), np.array(own.get("moved", [0]))
    words = [
        f"worst band changes by a median {np.median(change):.1%}, "
        f"over 3% in {(change > 0.03).sum()} of {len(change)}",
        f"dither moves at most {moved.max():.3f}, over 0.05 in {(moved > 0.05).sum()}",
    ]
    if waves := own.get("waves"):
        pooled, failed = (
            np.concatenate(waves),
            [w for w in waves if len(w) > 2 and np.median(w) > 0.7],
        )
        words.append(
            f"{(pooled > 0.5).sum()} of {len(pooled)} frontal waves keep half their height, "
            f"and most stay in {len(failed)} recordings; {sum(own['tense'])} tense electrodes"
        )
    return "; ".join(words)


def powers_of(recording):
    clean = cleaning_of(recording, ica=True).clean
    return np.log10(band_powers(clean, clean.data()))


def steadiness(given):
    paths = [path for cohort in COHORTS for path in files_of(given, cohort, held_out=False)]
    paths += sorted((given.shared / "formats/edf").glob("S00*.edf"))
    plain = [powers_of(changed(path)) for path in paths]
    elsewhere = subprocess.check_output(
        [sys.executable, "-m", __name__, *paths], env=os.environ | {"OPENBLAS_CORETYPE": "Nehalem"}
    )
    for name, others in {
        "Dither of 0.01 µV": (powers_of(changed(path, dithered)) for path in paths),
        "Single precision, as in FIF": (
            powers_of(changed(path, lambda data: 1e6 * (1e-6 * data).astype("f4").astype(float)))
            for path in paths
        ),
        "Another BLAS kernel": pickle.loads(elsewhere),
    }.items():
        moved = np.array([abs(a - b).max() for a, b in zip(plain, others, strict=True)])
        over = [path.stem for path, size in zip(paths, moved, strict=True) if size > 0.05]
        show(name, f"at most {moved.max():.4f} (log10) in {len(paths)}; over 0.05: {over}")


def within_margins(given):
    def results(recording, rate):
        clean = cleaning_of(recording, Corrections(), Harmonisation(sfreq=rate), ica=True).clean
        return [run_analysis(name, clean) for name in ("rhythms", "irasa")]

    inside = {"Cropped by 1 s": [], "Resampled to 1.5 times the rate": []}
    for path in (path for cohort in COHORTS for path in files_of(given, cohort)):
        rate = read_recording(path).header.sfreq
        versions = (
            changed(path, lambda data, rate=rate: data[:, round(rate) :]),
            changed(path, lambda data: resample(data, 2, 3), 1.5),
        )
        plain = results(changed(path), rate)
        for found, version in zip(inside.values(), versions, strict=True):
            for one, other in zip(plain, results(version, rate), strict=True):
                found += [
                    abs(other.features[key] - one.features[key]) <= margin
                    for key, margin in one.margins.items()
                    if np.isfinite(margin)
                ]
    for name, found in inside.items():
        show(name, f"{np.mean(found):.1%} of {len(found):,} measures stay within their margins")


def cleaning_flags(given):
    for cohort in COHORTS:
        paths, counts = files_of(given, cohort), Counter()
        for path in paths:
            result = cleaning_result(cleaning_of(read_recording(path), ica=True))
            counts.update({result.facts["quality"]["verdict"], *(f.code for f in result.flags)})
        show(f"{cohort}, {len(paths)} recordings", dict(sorted(counts.items())))


if __name__ == "__main__":
    pickle.dump([powers_of(changed(Path(path))) for path in sys.argv[1:]], sys.stdout.buffer)
