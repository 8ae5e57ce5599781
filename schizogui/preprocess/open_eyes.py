"""Count blinks and saccades. They are the evidence that the eyes were open."""

import numpy as np
import scipy

from ..base.arrays import Array
from ..io.recording import Header
from ..measures.signal.filters import band_pass
from .aimed.scalp_patterns import forehead, frontal

# Faster than the slow movements of closed eyes.
_BAND_HZ = (1.5, 10)
_PEAK_SD = 6.0
_LEAST_APART_S = 0.3
# Of a saccade's size: the least at each of F7 and F8, and the most between T7 and T8.
_ON_EACH_SIDE, _AT_THE_EARS = 0.2, 0.7


def eye_movements_per_minute(samples: Array, header: Header) -> float:
    """`samples` is an unbroken piece of every channel."""
    rows = np.array([row for row in header.rows("eeg") if header.channels[row].xy], int)
    xy = np.array([header.channels[row].xy for row in rows]).reshape(-1, 2)
    row_of = {header.channels[row].name: row for row in rows}

    def filtered(chosen: Array | list[int]) -> Array:
        finite = np.nan_to_num(samples[chosen], posinf=0, neginf=0)
        return band_pass(finite, header.sfreq, *_BAND_HZ, 2)

    behind = frontal(xy) if frontal(xy).any() else ~forehead(xy)
    if not behind.any():
        return 0.0
    level, counts = np.median(filtered(rows[behind]), axis=0), []
    if forehead(xy).sum() >= 2:
        # A blink lifts both sides; a loose electrode moves only one.
        lower = (filtered(rows[forehead(xy)]) - level).min(axis=0)
        counts.append(len(_peaks(lower - np.median(lower), header.sfreq)))
    if row_of.keys() >= set(sites := ("F7", "F8", "T7", "T8")):
        counts.append(_saccades(filtered([row_of[site] for site in sites]) - level, header.sfreq))
    # One peak may be anything.
    return float(60 * sum(n for n in counts if n > 1) * header.sfreq / samples.shape[1])


def _saccades(rows: Array, sfreq: float) -> int:
    """A glance to one side drives F7 and F8 apart, and far more so than T7 and T8."""
    at = _peaks(rows[0] - rows[1], sfreq, either_way=True)
    left, right, left_ear, right_ear = rows[:, at]
    size = abs(left - right)
    is_shared = (left * right < 0) & (np.minimum(abs(left), abs(right)) > _ON_EACH_SIDE * size)
    return int((is_shared & (abs(left_ear - right_ear) < _AT_THE_EARS * size)).sum())


def _peaks(trace: Array, sfreq: float, either_way: bool = False) -> Array:
    height = _PEAK_SD * scipy.stats.median_abs_deviation(trace, scale="normal")
    sizes = abs(trace) if either_way else trace
    return np.asarray(scipy.signal.find_peaks(sizes, height, distance=_LEAST_APART_S * sfreq)[0])
