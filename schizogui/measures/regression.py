"""Least-squares slopes of many series at once."""

import numpy as np

from ..base.arrays import Array


def slope_along_first(x: Array, y: Array) -> Array:
    """Slope on `x` of every series that runs along the first axis of `y`."""
    centred = x - x.mean()
    return np.tensordot(centred / (centred @ centred), y, 1)
