"""Which electrodes or sensors lie next to each other."""

import numpy as np

from ..base.arrays import Array

# Triangles along a cap's rim join electrodes that are far apart.
_LONGEST_EDGE = 2.5


def neighbours(xy: Array) -> Array:
    """Pairs of rows, as (pairs, 2), by Delaunay's triangles on the map's (places, 2)."""
    from scipy.spatial import Delaunay, QhullError

    # Gradiometers come two to a place.
    places, place_of = np.unique(xy, axis=0, return_inverse=True)
    is_near = np.eye(len(places), dtype=bool)
    try:
        edges = edges_of(Delaunay(places).simplices)
    except QhullError:
        edges = np.column_stack([np.arange(len(places) - 1), np.arange(1, len(places))])
    lengths = np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1)
    first, second = edges[lengths <= _LONGEST_EDGE * np.median(lengths)].T
    is_near[first, second] = is_near[second, first] = True
    return np.argwhere(np.triu(is_near[np.ix_(place_of, place_of)], 1))


def edges_of(triangles: Array) -> Array:
    """Each edge once, as (edges, 2) with the lower corner first."""
    return np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
