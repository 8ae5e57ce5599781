"""Whether slow waves have the field of a source in the brain, or that of an artefact."""

import numpy as np

from ...base.arrays import Array
from ..places import sides_of
from .epochs import power_of

# On the map: the frontal pole and the frontal row start here, and neighbours lie within this.
POLE, FRONT, _NEAR = 0.65, 0.2, 0.6
# Shares of the amplitude at the focus: what a neighbour must show, what no other electrode may,
# and what the other side shows, upside down, when the eyes move sideways.
_SPREAD, _ELSEWHERE, _SIDEWAYS = 0.2, 1.25, -0.35
_NEARLY_ALL = 0.7


def field_of(waves: Array, row: int, quantile: float = 0.5) -> Array:
    """Each electrode's signed share of the waves at one, from (electrodes, epochs, freqs)."""
    shares = (waves * waves[row].conj()).real.sum(axis=-1) / power_of(waves[row]).sum(axis=-1)
    return np.asarray(np.quantile(shares, quantile, axis=1))


def near_to(xy: Array, row: int) -> Array:
    """The rows of its neighbours, of which there is always one."""
    away = np.linalg.norm(xy - xy[row], axis=1)
    away[row] = np.inf
    return np.flatnonzero(away <= max(_NEAR, 1.05 * away.min()))


def spreads(xy: Array, field: Array, row: int) -> bool:
    """Whether its neighbours share the waves, as they do not those of a loose electrode."""
    others = _rest_of_side(xy, row)
    # A bipolar file has lost each chain's mean, which shifts a whole side.
    level = np.quantile(field[others], 0.25) if len(others) > 2 else 0.0
    near = near_to(xy, row)
    if len(near) <= 2 and len(others) <= 4:
        # In a sparse montage the source may lie towards any other electrode of the side.
        level = min(field[others].min(initial=0), 0)
        return bool(field[[*near, *others]].max() - level >= _SPREAD * (1 - level))
    largest = np.sort(field[near])[-2:].mean()
    # A field falls with distance.
    beyond = np.setdiff1d(np.flatnonzero(sides_of(xy) * sides_of(xy)[row] >= 0), [row, *near])
    falls = not sides_of(xy)[row] or field[beyond].max(initial=0) <= _ELSEWHERE * largest
    return bool(falls and largest - level >= _SPREAD * (1 - level))


def is_artefact(xy: Array, field: Array, row: int) -> bool:
    """The waves come from the eyes, from an ear, or from an electrode that has more of them."""
    if abs(field).max() > _ELSEWHERE:
        return True
    sides = sides_of(xy)
    by_other_eye = (sides * sides[row] < 0) & (xy[:, 1] > -FRONT)
    least = _SIDEWAYS if xy[row, 1] > FRONT else -_NEARLY_ALL
    if field[by_other_eye].min(initial=0) < least:
        return True
    # An ear that sways gives every electrode of its side the same wave.
    for side in (-1, 1):
        own, across = (sides == side) & (np.arange(len(xy)) != row), sides == -side
        if own.sum() > 1 and across.any():
            step = field[own] - np.median(field[across])
            if step.min() > max(_NEARLY_ALL * step.max(), _SPREAD):
                return True
    return False


def crosses(xy: Array, field: Array, row: int) -> bool:
    """Whether the other side has nearly as much of the waves somewhere."""
    return bool(abs(field[sides_of(xy) == -sides_of(xy)[row]]).max(initial=0) > _NEARLY_ALL)


def _rest_of_side(xy: Array, row: int) -> Array:
    rows = np.flatnonzero(sides_of(xy) == sides_of(xy)[row])
    return np.asarray(rows[rows != row])
