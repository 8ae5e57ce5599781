"""Pieces of a recording laid end to end, and where in the file each came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Span, runs

Seconds = tuple[float, float]


@dataclass(frozen=True)
class Timeline:
    sfreq: float
    # Each follows the last without a sample between, and has no gap within.
    pieces: list[Span]
    starts_s: list[float]
    # How long the file runs without a pause or a join around each piece.
    unbroken_s: list[float]

    @property
    def n_samples(self) -> int:
        return self.pieces[-1][1]

    def piece_of(self, samples: Array | int) -> Array:
        return np.asarray(np.searchsorted([stop for _, stop in self.pieces], samples, "right"))

    def times(self, samples: Array | int) -> Array:
        """In the file's own seconds."""
        pieces, firsts = self.piece_of(samples), np.array(self.pieces)[:, 0]
        return np.asarray(np.array(self.starts_s)[pieces] + (samples - firsts[pieces]) / self.sfreq)

    def seconds(self, spans: Sequence[Span]) -> list[Seconds]:
        """Of spans that each lie within one piece."""
        starts, stops = np.array(spans, int).reshape(-1, 2).T
        starts_s = self.times(starts)
        stops_s = starts_s + (stops - starts) / self.sfreq
        return list(zip(starts_s.tolist(), stops_s.tolist(), strict=True))

    def mask(self, spans_s: Iterable[Seconds]) -> Array:
        times = self.times(np.arange(self.n_samples)) + 0.5 / self.sfreq
        edges = np.searchsorted(times, np.array(list(spans_s), float).reshape(-1, 2))
        return mask_of(edges.tolist(), self.n_samples)

    def runs(self, mask: Array, shortest_s: float = 0.0) -> list[Span]:
        """The runs of true values, parted wherever two pieces meet."""
        shortest = max(1, round(shortest_s * self.sfreq))
        return [
            (first + start, first + stop)
            for first, last in self.pieces
            for start, stop in runs(mask[first:last], shortest)
        ]


def mask_of(spans: Iterable[Span], n_samples: int) -> Array:
    mask = np.zeros(n_samples, bool)
    for start, stop in spans:
        mask[max(start, 0) : max(stop, 0)] = True
    return mask


def samples_of(spans: Iterable[Span]) -> Array:
    return np.concatenate([np.arange(start, stop) for start, stop in spans])


def total(spans: Iterable[Span] | Iterable[Seconds]) -> float:
    return sum(stop - start for start, stop in spans)


def end_to_end(lengths: Iterable[int]) -> list[Span]:
    stops = np.cumsum(list(lengths), dtype=int).tolist()
    return list(zip([0, *stops], stops, strict=False))
