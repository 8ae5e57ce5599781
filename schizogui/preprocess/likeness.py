"""Whether a signal can have come from a scalp at all."""

import numpy as np

from ..base.arrays import Array
from .channel_tests import FEWEST_TO_COMPARE, best_correlations

_LEAST_CORRELATION = 0.25
_LEAST_FALL = 1.5
_TONE_HZ, _TONE_SHARE = 1.0, 0.995


def why_not_eeg(windows: Array, freqs: Array, power: Array) -> str:
    """The reason, or nothing. `windows` are (channels, windows, samples), with their spectrum."""
    # A shared reference would make any channels alike.
    apart = windows - windows.mean(axis=0)
    if (
        len(windows) >= FEWEST_TO_COMPARE
        and np.median(best_correlations(apart)) < _LEAST_CORRELATION
    ):
        return "no channel resembles its neighbours"
    slow, fast = (freqs >= 2) & (freqs <= 12), (freqs >= 20) & (freqs <= 28)
    if not fast.any():
        return ""
    if (power[:, slow].mean(axis=1) < _LEAST_FALL * power[:, fast].mean(axis=1)).mean() > 0.9:
        return "its power does not fall with frequency"
    freqs, total = freqs[freqs <= 28], power[:, freqs <= 28].sum(axis=0)
    if total[np.abs(freqs - freqs[total.argmax()]) <= _TONE_HZ].sum() > _TONE_SHARE * total.sum():
        return "it is a single tone, as a calibration signal is"
    return ""
