"""Welch spectra and what can be read off them (Welch 1967, doi:10.1109/TAU.1967.1161901)."""

import numpy as np
import scipy

from ...base.arrays import Array


def welch(data: Array, sfreq: float, window_s: float = 2.0) -> tuple[Array, Array]:
    """Hz, and the power per Hz of (..., samples), from half-overlapping Hann windows."""
    length = min(round(window_s * sfreq), data.shape[-1])
    freqs, power = scipy.signal.welch(data, sfreq, nperseg=length)
    return freqs, power


def mains_prominence(freqs: Array, power: Array, mains_hz: float) -> float:
    """Height in dB of the peak at `mains_hz` over its flanks, in the worst quarter of channels."""
    distance = np.abs(freqs - mains_hz)
    peak, flanks = distance <= 0.6, (distance >= 2) & (distance <= 5)
    if not peak.any() or mains_hz + 1 > freqs[-1]:
        return 0.0
    ratio = (power[:, peak].max(axis=1) + 1e-300) / (np.median(power[:, flanks], axis=1) + 1e-300)
    return float(10 * np.log10(np.quantile(ratio, 0.75)))
