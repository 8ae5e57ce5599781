"""Find the low-pass filter that a signal has been through, from its spectrum."""

from itertools import product

import numpy as np

from ...base.arrays import Array
from .spectra import welch

_STEEP_FROM_HZ = 15
# Above the beta rhythm's peak, and up to where a filter no longer matters to any analysis.
_FITTED_HZ = (20, 100)
_MAINS_HZ = np.array([50, 60, 100])
# EEG's own exponent up there: at most 2 behind a filter, which must beat any up to 3.5 without.
_EXPONENTS, _UNFILTERED_EXPONENTS = np.arange(0, 2.1, 0.5), np.arange(0, 3.6, 0.25)
_ORDERS = (1, 2, 3, 4, 8)
_CUTOFFS_HZ = np.geomspace(25, 100, 24)
_FLOORS = 10 ** -np.arange(0.5, 6, 0.25)
_LEAST_LOSS_DB = 8.0
_BETTER_FIT = 1.5
# EEG alone falls by less than this over the range, as it levels out into muscle and noise.
_LEAST_FALL_DB = 17.0


def real_bandwidth(data: Array, sfreq: float) -> float:
    """The Hz at which a low-pass takes over in (channels, samples), or else Nyquist's."""
    from scipy.ndimage import median_filter

    if data.shape[-1] < 2 * sfreq or sfreq < 50:
        return sfreq / 2
    freqs, power = welch(data, sfreq, 1.0)
    # The median over 7 Hz steps over mains peaks and notches.
    level = 10 * np.log10(median_filter(np.median(power, axis=0), 7, mode="nearest") + 1e-300)
    return min(_steep_edge(freqs, level), _gentle_edge(freqs, level, sfreq), sfreq / 2)


def _steep_edge(freqs: Array, level: Array) -> float:
    """EEG falls by at most about 12 dB an octave. The edge is the first frequency at which power
    has fallen 6 dB below that slope, provided that it goes on to fall 20 dB below."""
    keep = freqs >= _STEEP_FROM_HZ
    freqs, level = freqs[keep], level[keep] + 12 * np.log2(freqs[keep])
    drop = np.maximum.accumulate(level) - level
    if drop.max() < 20:
        return np.inf
    return float(freqs[np.flatnonzero(drop[: np.argmax(drop >= 20)] < 6)[-1]])


def _gentle_edge(freqs: Array, level: Array, sfreq: float) -> float:
    """The half-power point of the Butterworth filter that best explains the spectrum's fall.

    The model is a power law, times the filter's gain, plus a floor of noise.
    """
    off_mains = np.abs(freqs[:, None] - _MAINS_HZ).min(axis=1) > 4
    keep = off_mains & (freqs >= _FITTED_HZ[0]) & (freqs <= min(_FITTED_HZ[1], 0.42 * sfreq))
    freqs, level = freqs[keep], level[keep]
    if len(freqs) < 20 or level[0] - level.min() < _LEAST_FALL_DB:
        return np.inf
    # An amplifier's filter is analogue. A digital one falls faster towards the Nyquist frequency.
    analogue = freqs / _CUTOFFS_HZ[:, None]
    cutoffs = np.minimum(_CUTOFFS_HZ, 0.49 * sfreq)
    digital = np.tan(np.pi * freqs / sfreq) / np.tan(np.pi * cutoffs[:, None] / sfreq)
    gains = np.vstack([1 / (1 + x ** (2 * n)) for x, n in product((analogue, digital), _ORDERS)])
    misfit, best, loss_db = _best_fit(freqs, level, _EXPONENTS, gains)
    plain_misfit = _best_fit(freqs, level, _UNFILTERED_EXPONENTS, np.ones((1, len(freqs))))[0]
    if loss_db < _LEAST_LOSS_DB or plain_misfit < _BETTER_FIT * misfit:
        return np.inf
    return float(cutoffs[best % len(cutoffs)])


def _best_fit(
    freqs: Array, level: Array, exponents: Array, gains: Array
) -> tuple[float, int, float]:
    """The least RMS misfit in dB, its row of `gains`, and the most dB that this gain takes away."""
    unfiltered = ((freqs / freqs[0]) ** -exponents[:, None]).astype(np.float32)
    # As (exponent, gain, floor, frequency).
    floors = _FLOORS.astype(np.float32)[:, None]
    power = unfiltered[:, None, None] * gains.astype(np.float32)[:, None] + floors
    misfits = (10 * np.log10(power) - level.astype(np.float32)).std(axis=-1)
    exponent, gain, floor = best = np.unravel_index(misfits.argmin(), misfits.shape)
    loss_db = 10 * np.log10((unfiltered[exponent] + floors[floor]) / power[best]).max()
    return float(misfits[best]), int(gain), float(loss_db)
