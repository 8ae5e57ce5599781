"""The array type used throughout, and runs of true values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Span = tuple[int, int]


def runs(mask: Array, shortest: int = 1) -> list[Span]:
    """Start and stop of each run of true values that is at least `shortest` long."""
    edges = np.flatnonzero(np.diff(mask.astype(np.int8), prepend=0, append=0))
    starts, stops = edges[::2], edges[1::2]
    long_enough = stops - starts >= shortest
    return list(zip(starts[long_enough].tolist(), stops[long_enough].tolist(), strict=True))


def longest_span(spans: list[Span]) -> slice:
    return slice(*max(spans, key=lambda span: span[1] - span[0]))
