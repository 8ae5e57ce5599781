"""Electrodes that mirror each other, by which the sides are compared."""

import numpy as np

from ...base.arrays import Array
from ..places import sides_of

# On the map, where 10-20 neighbours are 0.4 apart.
_MIRRORED_WITHIN = 0.12


def homologues(xy: Array) -> Array:
    """As (pairs, 2) of rows, the left one first."""
    away = np.linalg.norm(xy[:, None] * [-1, 1] - xy, axis=2)
    pairs = [(row, away[row].argmin()) for row in np.flatnonzero(sides_of(xy) < 0)]
    mirrored = [(a, b) for a, b in pairs if away[a, b] < _MIRRORED_WITHIN and a != b]
    return np.array(mirrored, int).reshape(-1, 2)


def opposites(xy: Array) -> list[Array]:
    """For each electrode its homologue, or else the two nearest to where that would be."""
    away = np.linalg.norm(xy[:, None] * [-1, 1] - xy, axis=2)
    is_alone = away.min(axis=1) >= _MIRRORED_WITHIN
    sides = sides_of(xy)
    away[(sides[:, None] == sides) & (sides != 0)] += 10
    return [row.argsort()[: 1 + alone] for row, alone in zip(away, is_alone, strict=True)]
