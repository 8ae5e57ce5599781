"""Infomax's source model, which is where a fit of independent components spends its time."""

import numpy as np

from ...base.arrays import Array
from ..compiled import compiled_loosely

# A product of this many factors from 1 to 2 still fits in single precision.
FACTORS = 64
# Beyond this, tanh is 1 in single precision.
_SATURATED = np.float32(9)


@compiled_loosely
def add_log_cosh(values: Array, tanh: Array, sums: Array) -> None:
    """Fill `tanh` from float32 `values` (rows, samples), and add each row's log cosh to `sums`.

    The samples number a multiple of `FACTORS`. The library's tanh and log take one value at a
    time, so tanh(y / 4) comes from Lambert's continued fraction and is doubled twice. Then log
    cosh y is |y| - log(1 + |tanh y|), and a sum of logarithms is that of a product.
    """
    single = np.float32
    for row in range(len(values)):
        sources, squashed = values[row], tanh[row]
        for at in range(len(sources)):
            quarter = min(max(sources[at], -_SATURATED), _SATURATED) * single(0.25)
            square = quarter * quarter
            above = quarter * (single(945) + square * (single(105) + square))
            below = single(945) + square * (single(420) + square * single(15))
            above, below = single(2) * above * below, above * above + below * below
            squashed[at] = single(2) * above * below / (above * above + below * below)
        for first in range(0, len(sources), FACTORS):
            group, squashed_group = sources[first:], squashed[first:]
            size, product = single(0), single(1)
            for at in range(FACTORS):
                size += abs(group[at])
                product *= single(1) + abs(squashed_group[at])
            sums[row] += size - np.log(product)
