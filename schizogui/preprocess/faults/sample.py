"""A sample of a recording's spectra, from which the channels' covariance in any band follows."""

from dataclasses import dataclass

import numpy as np
import scipy

from ...base.arrays import Array
from ..raw_signal import RawSignal

# Where channels are compared: above the eyes and drift, and below muscle.
LINKS_HZ = (2.0, 20.0)
_WINDOW_S, _TOP_HZ = 2.0, 30.0
_FEWEST_WINDOWS, _MOST_WINDOWS = 8, 120
_LOST = 5e-3


@dataclass(frozen=True)
class Sample:
    freqs: Array
    # As (channels, windows, frequencies).
    spectra: Array

    def covariance(
        self, rows: list[int], low_hz: float, high_hz: float, even: bool = False
    ) -> Array:
        """Against the rows' average, so that the recording's reference plays no part.

        Loud windows fade out, rather than being cut, so that no decision hangs on a close one.
        With `even`, each frequency counts alike, and one strong rhythm does not rule.
        """
        band = self.spectra[rows][..., (self.freqs >= low_hz) & (self.freqs <= high_hz)]
        band = band - band.mean(axis=0)
        if even:
            band /= np.median(np.abs(band), axis=(0, 1)) + 1e-300
        power = (np.abs(band) ** 2).sum(axis=2) + 1e-300
        loudness = (power / np.median(power, axis=1, keepdims=True)).max(axis=0)
        band *= np.minimum(1, np.median(loudness) / loudness)[:, None]
        flat = np.ascontiguousarray(band).reshape(len(rows), -1).view(float)
        return np.asarray(flat @ flat.T / len(loudness))


def sample_of(raw: RawSignal, as_recorded: bool = False) -> Sample | None:
    """Half-overlapping windows from all through it. None where it is too short, or no EEG."""
    length = round(_WINDOW_S * raw.sfreq)
    starts = [at for a, b in raw.timeline.pieces for at in range(a, b - length + 1, length // 2)]
    if raw.kind != "eeg" or len(starts) < _FEWEST_WINDOWS or raw.sfreq < 2 * _TOP_HZ:
        return None
    taper, n_freqs = np.hanning(length), round(_TOP_HZ * _WINDOW_S) + 1
    spectra = []
    for at in starts[:: -(-len(starts) // _MOST_WINDOWS)]:
        window = (raw.as_recorded if as_recorded else raw.data)[:, at : at + length].astype(float)
        level = window - window.mean(axis=1, keepdims=True)
        spectra.append(scipy.fft.rfft(level * taper)[:, :n_freqs].copy())
    return Sample(np.arange(spectra[0].shape[1]) * raw.sfreq / length, np.stack(spectra, axis=1))


def live_rows(raw: RawSignal, rows: list[int]) -> list[int]:
    """Without the flat ones, such as a reference, or one that cleaning was told to keep."""
    return [row for row in rows if raw.still[row].mean() < 0.5]


def gaps_between(covariance: Array) -> Array:
    """The variance of each pair's difference, which is called their electrical distance."""
    own = np.diag(covariance)
    return np.asarray(np.maximum(own[:, None] + own - 2 * covariance, 0))


def is_reduced(covariance: Array) -> bool:
    """Whether an earlier ICA took out so much that the channels no longer show their places."""
    sizes = np.linalg.eigvalsh(covariance)[1:]
    return bool(sizes[len(sizes) // 5] < _LOST * np.median(np.diag(covariance)))


def distances_between(positions: Array) -> Array:
    return np.asarray(np.linalg.norm(positions[:, None] - positions, axis=2))
