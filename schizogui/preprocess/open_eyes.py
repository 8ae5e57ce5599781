"""Count blinks at the forehead. They are the evidence that the eyes were open."""

import numpy as np
import scipy

from ..base.arrays import Array
from ..io.recording import Header
from ..measures.signal.filters import band_pass
from .aimed.scalp_patterns import forehead, frontal

# Faster than the slow movements of closed eyes.
_BAND_HZ = (1.5, 10)
_BLINK_SD = 6.0
_LEAST_APART_S = 0.3


def blinks_per_minute(samples: Array, header: Header) -> float:
    """`samples` is an unbroken piece of every channel. It takes two electrodes on the forehead."""
    rows = np.array([row for row in header.rows("eeg") if header.channels[row].xy], int)
    xy = np.array([header.channels[row].xy for row in rows]).reshape(-1, 2)
    above, below = forehead(xy), frontal(xy) if frontal(xy).any() else ~forehead(xy)
    if above.sum() < 2 or not below.any():
        return 0.0
    lifted, level = (
        band_pass(np.nan_to_num(samples[rows[at]], posinf=0, neginf=0), header.sfreq, *_BAND_HZ, 2)
        for at in (above, below)
    )
    # A blink lifts both sides; a loose electrode moves only one.
    lower = (lifted - np.median(level, axis=0)).min(axis=0)
    height = np.median(lower) + _BLINK_SD * scipy.stats.median_abs_deviation(lower, scale="normal")
    peaks, _ = scipy.signal.find_peaks(lower, height, distance=_LEAST_APART_S * header.sfreq)
    # One peak may be anything.
    return 60 * len(peaks) * header.sfreq / len(lower) if len(peaks) > 1 else 0.0
