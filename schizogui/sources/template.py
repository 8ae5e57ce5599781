"""The template head, reduced from FreeSurfer's fsaverage by installer/build_template_head.py."""

from functools import cache

import numpy as np

from ..base.arrays import Array
from ..base.files import resource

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
