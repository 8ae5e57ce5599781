"""Channels that say nothing of their own: bridged by gel, or interpolated by another program."""

import numpy as np
import scipy

from ...base.arrays import Array
from .sample import distances_between, gaps_between

# A pair's gap is set against each one's gap to its seventh most alike, so seven may be bridged.
_USUAL_RANK = 7
_BRIDGED, _BRIDGED_IF_REDUCED = 0.015, 0.002
# A direction with less than this share of a usual channel's variance holds only rounding.
_EMPTY = 2e-4
_LIKE_A_SPLINE = 0.8


def bridged_groups(covariance: Array, is_reduced: bool) -> list[list[int]]:
    """By electrical distance (Tenke and Kayser 2001). It needs no positions, nor right labels."""
    gaps = gaps_between(covariance)
    usual = np.sort(gaps, axis=1)[:, max(_USUAL_RANK, len(gaps) // 8)]
    limit = _BRIDGED_IF_REDUCED if is_reduced else _BRIDGED
    is_joined = gaps < limit * np.minimum(usual[:, None], usual)
    count, group_of = scipy.sparse.csgraph.connected_components(is_joined)
    groups = (np.flatnonzero(group_of == group).tolist() for group in range(count))
    return [group for group in groups if len(group) > 1]


def interpolated_rows(covariance: Array, positions: Array) -> list[int]:
    """Those that are an exact sum of the others, with weights like a spline's.

    An earlier ICA also makes channels exact sums, but with weights of no such shape.
    """
    rows, found = list(range(len(covariance))), []
    while len(rows) > _USUAL_RANK:
        centring = np.eye(len(rows)) - 1 / len(rows)
        own = centring @ covariance[np.ix_(rows, rows)] @ centring
        sizes, directions = np.linalg.eigh(own)
        empty = directions[:, sizes < _EMPTY * np.median(np.diag(own))]
        misses = _spline_misses(positions[rows])
        likeness = ((misses @ empty) ** 2).sum(axis=1) / (misses**2).sum(axis=1)
        if likeness.max() < _LIKE_A_SPLINE:
            break
        found.append(rows.pop(int(likeness.argmax())))
    return sorted(found)


def _spline_misses(positions: Array) -> Array:
    """Each row weighs the channels into one of them less its spline from the others."""
    ones = np.ones((len(positions), 1))
    kernel = distances_between(positions) ** 1.8
    return np.asarray(np.linalg.pinv(np.block([[kernel, ones], [ones.T, 0]]))[:-1, :-1])
