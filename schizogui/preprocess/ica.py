"""Independent components: find them, label them, and take chosen ones out."""

import os
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..io.recording import Channel
from ..measures.autoregression import signal_subspace
from ..measures.spectra import welch
from .operators import FEWEST_PLACED, eeg_info
from .stretch import Stretch

CLASSES = ("brain", "muscle", "eye", "heart", "line noise", "channel noise", "other")
ARTEFACTS = CLASSES[1:-1]
_MOST_COMPONENTS = 32
_SAMPLES_PER_WEIGHT = 10
_FIT_S = 120
_FEWEST_COMPONENTS = 3
_MUSCLE_RISE = 2.0
# Rounding in a cleaned file leaves dimensions that are weaker than this.
_SMALLEST_SHARE = 1e-6
# The band in which a monitor channel is compared, and the correlation that settles a label.
_MONITORS = {"eog": ("eye", 1, 10, 0.7), "ecg": ("heart", 8, 20, 0.5)}


@dataclass(frozen=True)
class Decomposition:
    # (components, channels) and (channels, components), both against the channels as recorded.
    unmixing: Array
    mixing: Array
    # (components, CLASSES)
    probabilities: Array

    def labels(self) -> list[tuple[str, float]]:
        return [(CLASSES[row.argmax()], float(row.max())) for row in self.probabilities]

    def without(self, data: Array, components: list[int]) -> Array:
        return np.asarray(data - self.mixing[:, components] @ (self.unmixing[components] @ data))


def decompose(
    stretch: Stretch, data: Array, channels: tuple[Channel, ...], usable: Array, label: bool = True
) -> Decomposition | None:
    """Components of the good channels' broadband `data`; None where it has too few dimensions."""
    import mne

    chosen = _spread_seconds(usable, stretch.sfreq)
    recorded = stretch.band(data, 1, 100)[:, chosen]
    is_eeg = stretch.kind == "eeg"
    reference = np.eye(len(data)) - (1 / len(data) if is_eeg else 0)
    sample = reference @ recorded
    if sample.shape[1] < 10 * stretch.sfreq or len(data) < _FEWEST_COMPONENTS:
        return None
    rank = signal_subspace(sample, _SMALLEST_SHARE).shape[1]
    count = min(rank, _MOST_COMPONENTS, int(np.sqrt(sample.shape[1] / _SAMPLES_PER_WEIGHT)))
    if count < _FEWEST_COMPONENTS:
        return None
    placed = is_eeg and len(channels) >= FEWEST_PLACED and all(c.position for c in channels)
    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        unplaced = mne.create_info(len(data), stretch.sfreq, "eeg")
        # At one typical size, so that no label depends on the file's gain.
        scaled = sample * (1e-5 / sample.std())
        raw = mne.io.RawArray(scaled, eeg_info(channels, stretch.sfreq) if placed else unplaced)
        options = {"ortho": False, "extended": True, "tol": 1e-4}
        ica = mne.preprocessing.ICA(count, method="picard", fit_params=options, max_iter=200, rng=0)
        ica.fit(raw, decim=max(1, int(stretch.sfreq // 250)))
        unlabelled = np.tile(np.eye(len(CLASSES))[-1], (count, 1))
        probabilities = _iclabel(raw, ica) if label and placed else unlabelled
    unmixing = ica.unmixing_matrix_ @ ica.pca_components_[:count] @ reference
    unmixing /= (unmixing @ recorded).std(axis=1, keepdims=True)
    # Regression on the recorded channels takes a component out of the reference electrode too.
    mixing = np.linalg.lstsq((unmixing @ recorded).T, recorded.T)[0].T
    if label:
        _label_by_spectrum(probabilities, unmixing @ recorded, stretch.sfreq)
        _label_by_monitors(probabilities, stretch, unmixing @ data, chosen)
    return Decomposition(unmixing, mixing, probabilities)


def _spread_seconds(usable: Array, sfreq: float) -> Array:
    """Up to `_FIT_S` of the usable samples, in 10 s runs from all over the stretch."""
    samples, run = np.flatnonzero(usable), round(10 * sfreq)
    if len(samples) <= _FIT_S * sfreq:
        return samples
    starts = np.linspace(0, len(samples) - run, _FIT_S // 10).astype(int)
    return np.asarray(samples[(starts[:, None] + np.arange(run)).ravel()])


def _iclabel(raw: Any, ica: Any) -> Array:
    # Left alone, ONNX Runtime reports its use to its maker. It reads this when first imported.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime
    from mne_icalabel.iclabel import iclabel_label_components

    onnxruntime.disable_telemetry_events()
    return np.asarray(iclabel_label_components(raw, ica, inplace=False, backend="onnx"), float)


def _label_by_spectrum(probabilities: Array, sources: Array, sfreq: float) -> None:
    """No brain source has more power at 25-45 Hz than at 7-20 Hz; ICLabel often misses such."""
    if sfreq > 90:
        freqs, power = welch(sources, sfreq)
        slow, fast = (
            np.median(power[:, (freqs >= a) & (freqs < b)], 1) for a, b in ((7, 20), (25, 45))
        )
        probabilities[fast > _MUSCLE_RISE * slow] = np.eye(len(CLASSES))[CLASSES.index("muscle")]


def _label_by_monitors(
    probabilities: Array, stretch: Stretch, sources: Array, chosen: Array
) -> None:
    for kind, monitors in stretch.monitors.items():
        name, low, high, enough = _MONITORS[kind]
        both = stretch.band(np.vstack([sources, monitors]), low, high)[:, chosen]
        with np.errstate(invalid="ignore", divide="ignore"):
            correlation = np.nan_to_num(np.corrcoef(both)[: len(sources), len(sources) :])
        # An EOG electrode also picks up brain, so a component known to be brain stays.
        matched = (np.abs(correlation).max(axis=1) >= enough) & (probabilities[:, 0] < 0.8)
        probabilities[matched] = np.eye(len(CLASSES))[CLASSES.index(name)]


def wavelet_artefact(data: Array, decomposition: Decomposition) -> Array:
    """HAPPE's estimate of the artefact in `data`: every component's large wavelet coefficients."""
    import pywt

    estimate = decomposition.unmixing @ data
    for source in estimate:
        padded = np.pad(source, (0, -len(source) % 32))
        levels = pywt.swt(padded, "coif5", 5, trim_approx=True)
        limit = np.sqrt(2 * np.log(len(padded))) * np.median(np.abs(levels[-1])) / 0.6745
        kept = [np.sign(level) * np.maximum(np.abs(level) - limit, 0) for level in levels]
        source[:] = pywt.iswt(kept, "coif5")[: len(source)]
    return np.asarray(decomposition.mixing @ estimate)
