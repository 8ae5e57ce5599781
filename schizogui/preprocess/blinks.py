"""Count blinks at the forehead, for recordings that are cleaned without ICA."""

import numpy as np
import scipy

from ..base.arrays import Array
from ..electrodes.nearest import rows_at_sites
from ..io.recording import Header
from ..measures.signal.filters import band_pass

_FOREHEAD = ("Fp1", "Fp2")
_BLINK_SD = 6.0
_LEAST_APART_S = 0.3


def blinks_per_minute(samples: Array, header: Header) -> float:
    """`samples` is an unbroken piece of every channel. Without Fp1 and Fp2 the answer is 0."""
    forehead = list(rows_at_sites(header.channels, _FOREHEAD).values())
    if len(forehead) < len(_FOREHEAD):
        return 0.0
    rest = np.nan_to_num(samples[header.rows("eeg")], copy=False, posinf=0, neginf=0).mean(axis=0)
    both = band_pass(np.nan_to_num(samples[forehead] - rest), header.sfreq, 0.5, 8, 4)
    # A blink lifts both sides; a loose electrode moves only one.
    lower = both.min(axis=0)
    height = _BLINK_SD * scipy.stats.median_abs_deviation(lower, scale="normal")
    peaks, _ = scipy.signal.find_peaks(lower, height, distance=_LEAST_APART_S * header.sfreq)
    return 60 * len(peaks) * header.sfreq / len(lower)
