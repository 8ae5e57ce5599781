"""Filters for looking at traces. They change no result."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...io.units import MICROVOLTS
from .trace_pages import TraceChunk


class DisplayFilters(NamedTuple):
    """In Hz; 0 is off."""

    highpass: float = 0
    lowpass: float = 0
    notch: float = 0

    def applied(self, data: Array, sfreq: float) -> Array:
        """Without phase shift, and as gently as a clinical reader's."""
        from ...measures.signal.filters import band_pass, notch

        data = notch(data, sfreq, self.notch) if self.notch else data
        data = band_pass(data, sfreq, self.highpass or None, None, 1)
        return band_pass(data, sfreq, None, self.lowpass or None, 2)


def filtered_chunk(
    read: Callable[[float, float], TraceChunk],
    filters: DisplayFilters,
    start_s: float,
    length_s: float,
) -> TraceChunk:
    """Each unbroken run is filtered by itself."""
    chunk = read(start_s, length_s)
    if not any(filters):
        return chunk
    edges_s = np.array([*chunk.gaps_s, *np.ravel(chunk.pieces_s or ())])
    edges = np.round((edges_s - chunk.start_s) * chunk.sfreq).astype(int)
    cuts = np.unique([0, *edges.clip(0, chunk.data.shape[1]), chunk.data.shape[1]])
    # An ear or a spare input may be subtracted from an electrode, so it is filtered alike.
    rows = [
        row
        for row, channel in enumerate(chunk.channels)
        if channel.kind != "other" or channel.unit == MICROVOLTS
    ]
    data = chunk.data.copy()
    for start, stop in pairwise(cuts):
        data[rows, start:stop] = filters.applied(data[rows, start:stop], chunk.sfreq)
    return replace(chunk, data=data)
