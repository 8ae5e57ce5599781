"""How closely a recording fixes a measure, from the scatter between its own parts.

A margin is half the width of a 95% interval, and NaN where there are fewer than two parts.
"""

import numpy as np

from ..base.arrays import Array

# Few and long, since neighbouring seconds of EEG are alike and would understate the scatter.
_PARTS = 8


def consecutive_parts(count: int) -> list[Array]:
    """The numbers of `count` items in time order, cut into parts of even length."""
    return np.array_split(np.arange(count), min(_PARTS, count))


def margin_of_mean(by_part: Array) -> float:
    """Half the 95% interval of a mean, from the measure in each part."""
    from scipy.special import stdtrit

    known = by_part[np.isfinite(by_part)]
    if len(known) < 2:
        return np.nan
    standard_error = known.std(ddof=1) / np.sqrt(len(known))
    return float(stdtrit(len(known) - 1, 0.975) * standard_error)


def margin_of_series(series: Array) -> float:
    """Half the 95% interval of the mean of a series in time."""
    known = series[np.isfinite(series)]
    parts = consecutive_parts(len(known)) if len(known) else []
    return margin_of_mean(np.array([known[part].mean() for part in parts]))


def jackknife_margin(without_each_part: Array) -> float:
    """Half the 95% interval, from the measure with each part left out in turn."""
    return (len(without_each_part) - 1) * margin_of_mean(without_each_part)
