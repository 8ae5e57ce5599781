"""The template head, reduced from FreeSurfer's fsaverage by installer/build_template_head.py."""

from functools import cache

import numpy as np

from ..base.arrays import Array
from ..base.files import resource
from ..electrodes.neighbours import edges_of

# Sources are ordered so that any first part of them covers the cortex evenly.
SOURCE_COUNTS = (8196, 15002)


@cache
def template() -> dict[str, Array]:
    with np.load(resource("template_head.npz")) as file:
        return dict(file)


def source_at_pixel(n_sources: int) -> Array:
    """For the picture of the cortex: the source that colours each pixel, or -1."""
    vertex = template()["pixel_vertex"]
    return np.where(vertex >= 0, template()[f"nearest_of_{n_sources}"][vertex], -1)


@cache
def neighbouring_sources(n_sources: int) -> Array:
    """Pairs of sources that are next to each other along the cortex, as (pairs, 2)."""
    from scipy.spatial import ConvexHull

    on_sphere, is_right = template()["sphere"][:n_sources], template()["is_right"][:n_sources]
    sides = (np.flatnonzero(~is_right), np.flatnonzero(is_right))
    pairs = np.vstack([side[edges_of(ConvexHull(on_sphere[side]).simplices)] for side in sides])
    # The hull also spans the medial wall, which has no sources.
    lengths = np.linalg.norm(on_sphere[pairs[:, 0]] - on_sphere[pairs[:, 1]], axis=1)
    return np.asarray(pairs[lengths < 3 * np.median(lengths)])
