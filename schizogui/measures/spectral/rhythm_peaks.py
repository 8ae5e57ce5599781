"""The peaks of a spectrum that stand for a rhythm which can be seen in the traces."""

from typing import NamedTuple

import numpy as np
import scipy

from ...base.arrays import Array

_FITTED_HZ = (1.9, 24.0)
# A peak's least power over the aperiodic floor, and over the dips beside it.
_OVER_FLOOR, _OVER_DIPS = 1.7, 1.15
# Scales what chance adds to each, which falls with the number of epochs.
_BY_CHANCE = 1.5


class Peak(NamedTuple):
    hz: float
    # Its power less the floor's.
    height: float
    over_floor: float


def aperiodic_floor(freqs: Array, spectrum: Array) -> Array:
    """A power law through the spectrum, fitted again and again without what lies well above it."""
    x, y = np.log(np.maximum(freqs, freqs[1])), np.log(spectrum)
    kept = fitted = (freqs >= _FITTED_HZ[0]) & (freqs <= _FITTED_HZ[1])
    for _ in range(4):
        line = np.polyval(np.polyfit(x[kept], y[kept], 1), x)
        kept = fitted & (y - line <= np.quantile((y - line)[fitted], 0.7))
    return np.asarray(np.exp(line))


def peaks_of(freqs: Array, spectrum: Array, n_epochs: int) -> list[Peak]:
    """From a positive spectrum that is the mean of so many epochs."""
    floor, logs = aperiodic_floor(freqs, spectrum), np.log(spectrum)
    chance = 1 + _BY_CHANCE * (n_epochs**-0.5 + 1 / n_epochs)
    over_floor = spectrum / floor
    peaks = []
    for at in scipy.signal.find_peaks(logs)[0]:
        # On a steep slope a plain rhythm has hardly a dip below it, so the slope is taken out.
        top = at + int(over_floor[at : at + 2].argmax())
        if (
            over_floor[top] < _OVER_FLOOR * chance
            or _over_dips(over_floor, top) < _OVER_DIPS * chance
        ):
            continue
        before, here, after = logs[at - 1 : at + 2]
        shift = 0.5 * (before - after) / min(before - 2 * here + after, -1e-9)
        hz = freqs[at] + shift * freqs[1]
        peaks.append(Peak(float(hz), float(spectrum[at] - floor[at]), float(over_floor[top])))
    return peaks


def _over_dips(values: Array, at: int, reach: int = 8) -> float:
    """Over the higher of the lowest values on either side."""
    dips = (values[max(at - reach, 2) : at + 1], values[at : at + reach + 1])
    return float(values[at] / max(side.min(initial=values[at]) for side in dips))
