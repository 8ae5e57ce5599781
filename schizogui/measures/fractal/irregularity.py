"""How irregular a series is: permutation entropy and excursions from the median.

Both are as in Racz et al. 2020, doi:10.3389/fnsys.2020.00049.
"""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ..compiled import compiled


def modified_permutation_entropy(
    series: Array, dimension: int, lag: int, cuts: Sequence[int] = ()
) -> float:
    """In bits. Tied values share the smallest of their positions. No pattern spans a cut."""
    # Equal networks summed in another order differ in the last bits, and must still tie.
    rounded = np.round(series / (np.abs(series).max() or 1), 12)
    patterns = [_patterns(run, dimension, lag) for run in np.split(rounded, cuts)]
    counts = np.unique(np.concatenate(patterns), return_counts=True)[1]
    shares = counts / counts.sum()
    return float(-shares @ np.log2(shares))


@compiled
def _patterns(series: Array, dimension: int, lag: int) -> Array:
    codes = np.zeros(max(0, len(series) - (dimension - 1) * lag), np.int64)
    digits = dimension ** np.arange(dimension)
    for start in range(len(codes)):
        for position in range(dimension):
            value, slot, first_equal = series[start + position * lag], 0, position
            for other in range(dimension):
                compared = series[start + other * lag]
                tied_earlier = (compared == value) & (other < position)
                slot += (compared < value) | tied_earlier
                first_equal = min(first_equal, other if tied_earlier else position)
            codes[start] += first_equal * digits[slot]
    return codes


def excursions_from_median(series: Array) -> float:
    """The sum of length^0.9 × height over the runs between two crossings of the median."""
    offset = series - np.median(series)
    # A sample on the median crosses nothing: it stays with the run before it.
    last_off_median = np.maximum.accumulate(np.where(offset != 0, np.arange(len(offset)), 0))
    side = np.sign(offset[last_off_median])
    crossings = np.flatnonzero(side[1:] * side[:-1] < 0) + 1
    if len(crossings) < 2:
        return 0.0
    heights = np.maximum.reduceat(np.abs(offset), crossings)[:-1]
    return float(np.diff(crossings) ** 0.9 @ heights)
