"""Name the side and region of a field, as a reader would."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from .findings import Place, Region, Side
from .scalp import Scalp

_MIDLINE = 0.05
# An electrode is in the field from this share of the largest size.
_IN_FIELD = 0.5
# The share of the field's power that one side must hold, and of the electrodes that make it wide.
_ONE_SIDED, _WIDE = 0.75, 0.6


def sides_of(xy: Array) -> Array:
    """-1 on the left, 0 at the midline and 1 on the right."""
    return np.asarray(np.sign(xy[:, 0]) * (np.abs(xy[:, 0]) > _MIDLINE))


def region_of(x: float, y: float) -> Region:
    """F7 and P7 count as temporal, as they do in the clinic."""
    if abs(x) > 0.55 and abs(y) < 0.58:
        return "temporal"
    if y < -0.58:
        return "occipital"
    return "frontal" if y > 0.2 else "central" if y > -0.2 else "parietal"


def place_of(scalp: Scalp, sizes: Array) -> Place:
    return place_among(scalp.names, scalp.xy, sizes)


def place_among(names: Sequence[str], xy: Array, sizes: Array) -> Place:
    """From the amplitude of something at each electrode, which is 0 where it is absent."""
    in_field = sizes >= _IN_FIELD * sizes.max()
    power, sides = np.where(in_field, sizes, 0) ** 2, sides_of(xy)
    left, midline, right = (power[sides == side].sum() for side in (-1, 0, 1))
    side: Side = "both"
    if midline > left + right:
        side = "midline"
    elif max(left, right) > _ONE_SIDED * (left + right):
        side = "left" if left > right else "right"
    regions = np.array([region_of(*place) for place in xy])
    region = max((region_of(*place) for place in xy), key=lambda r: power[regions == r].sum())
    of_side = {"left": sides < 0, "right": sides > 0}.get(side, np.ones(len(sides), bool))
    if in_field[of_side].mean() >= _WIDE and len(set(regions[in_field])) > 2:
        region = "hemisphere" if side in ("left", "right") else "general"
    rows = np.argsort(-sizes, kind="stable")[: in_field.sum()]
    return Place(side=side, region=region, electrodes=tuple(names[row] for row in rows))
