"""Welch spectra and what can be read off them."""

import numpy as np

from ..base.arrays import Array


def welch(data: Array, sfreq: float, window_s: float = 2.0) -> tuple[Array, Array]:
    """Frequencies and the power density of each row, from half-overlapping Hann windows."""
    from scipy import signal

    length = min(round(window_s * sfreq), data.shape[-1])
    freqs, power = signal.welch(data, sfreq, nperseg=length)
    return freqs, power


def real_bandwidth(data: Array, sfreq: float) -> float:
    """Where a low-pass filter takes over, or the Nyquist frequency where none does.

    EEG falls by at most about 12 dB an octave. The edge is the first frequency at which power has
    fallen 6 dB below that slope, provided that it goes on to fall 20 dB below and stays down.
    """
    from scipy.ndimage import median_filter

    if data.shape[-1] < 2 * sfreq or sfreq < 50:
        return sfreq / 2
    freqs, power = welch(data, sfreq, 1.0)
    # The median over 7 Hz steps over mains peaks and notches.
    level = 10 * np.log10(median_filter(np.median(power, axis=0), 7, mode="nearest") + 1e-300)
    keep = freqs >= 15
    freqs, level = freqs[keep], level[keep] + 12 * np.log2(freqs[keep])
    drop = np.maximum.accumulate(level) - level
    if drop.max() < 20:
        return sfreq / 2
    return float(freqs[np.flatnonzero(drop[: np.argmax(drop >= 20)] < 6)[-1]])


def mains_prominence(freqs: Array, power: Array, mains_hz: float) -> float:
    """Height in dB of the peak at `mains_hz` over its flanks, in the worst quarter of channels."""
    distance = np.abs(freqs - mains_hz)
    peak, flanks = distance <= 0.6, (distance >= 2) & (distance <= 5)
    if not peak.any() or mains_hz + 1 > freqs[-1]:
        return 0.0
    ratio = (power[:, peak].max(axis=1) + 1e-300) / (np.median(power[:, flanks], axis=1) + 1e-300)
    return float(10 * np.log10(np.quantile(ratio, 0.75)))
