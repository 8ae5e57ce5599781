"""A spectral peak that is followed through time, and whether its frequency evolves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Array, Span
from .scalogram import FRAME_HZ

FEWEST_CYCLES = 6
ALPHA_HZ = (7.3, 13.5)
# On the map, the parietal electrodes and those behind them lie behind this.
BACK_Y = -0.25
# The frontal row lies between these, and the frontal poles before it.
FRONTAL_Y, POLE_Y = 0.2, 0.58
# The prominence of a peak that is plainly a rhythm.
PURE = 6
# ACNS: two changes of 0.5 Hz in one direction. The share keeps out the drift of alpha.
_EVOLVES_HZ, _EVOLVES_SHARE, _EVOLVES_S, _STEADY_TREND = 1.0, 1.22, 6, 0.7
# No artefact and no waking rhythm changes its frequency steadily by this factor.
PLAIN_EVOLUTION = 1.35
# Shares of a ridge's size.
_FAINT, _CORE = 0.35, 0.6
_BY_FRAME = ("frames", "steps", "rows", "hz", "sizes", "prominences", "waves")


@dataclass(frozen=True)
class Ridge:
    """One peak, with a value for each of its frames."""

    frames: Array
    steps: Array
    # The row of the scalogram in which it is largest.
    rows: Array
    hz: Array
    # Its height over that of the whole background.
    sizes: Array
    # Its power over that of its flanks.
    prominences: Array
    # The cycles in each frame, which are none where the waves have died down.
    waves: Array
    is_broad: bool

    @property
    def span(self) -> Span:
        return int(self.frames[0]), int(self.frames[-1]) + 1

    @cached_property
    def typical_hz(self) -> float:
        return float(np.median(self.hz))

    @cached_property
    def size(self) -> float:
        return float(np.median(self.sizes))

    @cached_property
    def prominence(self) -> float:
        return float(np.median(self.prominences))

    @cached_property
    def cycles(self) -> float:
        return float(self.waves.sum())

    def samples(self, sfreq: float) -> slice:
        return slice(*(round(frame * sfreq / FRAME_HZ) for frame in self.span))

    def part(self, kept: Array | slice) -> "Ridge":
        return replace(self, **{name: getattr(self, name)[kept] for name in _BY_FRAME})

    def without_faint_frames(self) -> "Ridge":
        """At its ends a ridge can stray onto whatever else is there."""
        return self.part(self.sizes > _FAINT * np.quantile(self.sizes, 0.75))

    def core(self) -> "Ridge":
        """Where it is near its full size. A brief run's tails can outnumber it."""
        return self.part(self.sizes > _CORE * np.quantile(self.sizes, 0.9))

    @cached_property
    def evolution(self) -> tuple[float, float] | None:
        """The frequencies between which it speeds up or slows down, if it does."""
        return _evolution_of(self.without_faint_frames().hz)

    def evolves_by(self, factor: float) -> bool:
        return self.evolution is not None and max(self.evolution) >= factor * min(self.evolution)


def _evolution_of(hz: Array) -> tuple[float, float] | None:
    if len(hz) < _EVOLVES_S * FRAME_HZ:
        return None
    pieces = np.array_split(hz, 6)
    parts = np.array([np.median(piece) for piece in pieces])
    first, last = sorted((int(parts.argmin()), int(parts.argmax())))
    low, high = parts.min(), parts.max()
    if high - low < _EVOLVES_HZ or high / low < _EVOLVES_SHARE or last - first < 2:
        return None
    # One jump is two rhythms. A run that evolves passes through the frequencies between.
    if not (np.abs(parts[first:last] - (low + high) / 2) < 0.3 * (high - low)).any():
        return None
    between = np.concatenate(pieces[first : last + 1])
    trend = np.corrcoef(np.arange(len(between)), between)[0, 1]
    return (float(parts[first]), float(parts[last])) if abs(trend) > _STEADY_TREND else None


def largest_within(ridges: list[Ridge], span: Span) -> Ridge:
    """One ridge made of the largest in each frame of a span. It may have gaps."""
    near = [ridge for ridge in ridges if ridge.span[0] < span[1] and ridge.span[1] > span[0]]
    pooled = {name: np.concatenate([getattr(ridge, name) for ridge in near]) for name in _BY_FRAME}
    order = np.argsort(-pooled["sizes"], kind="stable")
    frames, first = np.unique(pooled["frames"][order], return_index=True)
    kept = order[first[(frames >= span[0]) & (frames < span[1])]]
    return Ridge(**pooled, is_broad=False).part(kept)
