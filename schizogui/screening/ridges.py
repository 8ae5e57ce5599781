"""Follow the spectral peaks that rise from the background, through time and frequency."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from ..base.arrays import Array, Span
from .places import sides_of
from .scalogram import FRAME_HZ, HALF_OCTAVE, STEPS_AN_OCTAVE, Scalogram, flanks

FEWEST_CYCLES = 6
ALPHA_HZ = (7.3, 13.5)
# On the map, the parietal electrodes and those behind them lie behind this.
BACK_Y = -0.25
# In the alpha band a peak must have this many times the power of the posterior rhythm.
_OVER_ALPHA = 4.0
# In power: a peak over the background at its frequency, and over its own flanks.
_RISE, _PROMINENCE = 6.0, 2.0
# Against the height of the whole background.
_LEAST_SIZE = 0.6
# A peak is sharp if it falls away within half an octave. A broad one has an octave, and as it is
# less like a rhythm it is averaged for longer.
_SHARP_S, _BROAD_S = 1.75, 7
# ACNS: two changes of 0.5 Hz in one direction. The share keeps out the drift of alpha.
_EVOLVES_HZ, _EVOLVES_SHARE, _EVOLVES_S, _STEADY_TREND = 1.0, 1.22, 6, 0.7
# Shares of a ridge's size and of its power.
_FAINT, _DIED_DOWN = 0.35, 0.35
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
    prominences: Array
    # The cycles in each frame, which are none where the waves have died down.
    waves: Array
    is_broad: bool

    @property
    def span(self) -> Span:
        return int(self.frames[0]), int(self.frames[-1]) + 1

    @property
    def seconds(self) -> float:
        return len(self.frames) / FRAME_HZ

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

    def part(self, kept: Array | slice) -> "Ridge":
        return replace(self, **{name: getattr(self, name)[kept] for name in _BY_FRAME})

    def without_faint_frames(self) -> "Ridge":
        """At its ends a ridge can stray onto whatever else is there."""
        return self.part(self.sizes > _FAINT * np.quantile(self.sizes, 0.75))

    @cached_property
    def evolves(self) -> bool:
        return evolution_of(self.without_faint_frames().hz) is not None


def evolution_of(hz: Array) -> tuple[float, float] | None:
    """The frequencies between which a run speeds up or slows down, if it does."""
    if len(hz) < _EVOLVES_S * FRAME_HZ:
        return None
    parts = np.array([np.median(part) for part in np.array_split(hz, 6)])
    first, last = sorted((int(parts.argmin()), int(parts.argmax())))
    low, high = parts.min(), parts.max()
    if high - low < _EVOLVES_HZ or high / low < _EVOLVES_SHARE or last - first < 2:
        return None
    # One jump is two rhythms. A run that evolves passes through the frequencies between.
    if not (np.abs(parts[first:last] - (low + high) / 2) < 0.3 * (high - low)).any():
        return None
    between = np.concatenate(np.array_split(hz, 6)[first : last + 1])
    trend = np.corrcoef(np.arange(len(between)), between)[0, 1]
    return (float(parts[first]), float(parts[last])) if abs(trend) > _STEADY_TREND else None


def ridges_of(scalogram: Scalogram, xy: Array) -> Iterator[Ridge]:
    yield from _ridges(scalogram, xy, is_broad=False)
    yield from _ridges(scalogram, xy, is_broad=True)


def largest_within(ridges: list[Ridge], span: Span) -> Ridge:
    """One ridge made of the largest in each frame of a span. It may have gaps."""
    near = [ridge for ridge in ridges if ridge.span[0] < span[1] and ridge.span[1] > span[0]]
    pooled = {name: np.concatenate([getattr(ridge, name) for ridge in near]) for name in _BY_FRAME}
    order = np.argsort(-pooled["sizes"], kind="stable")
    frames, first = np.unique(pooled["frames"][order], return_index=True)
    kept = order[first[(frames >= span[0]) & (frames < span[1])]]
    return Ridge(**pooled, is_broad=False).part(kept)


def _ridges(scalogram: Scalogram, xy: Array, is_broad: bool) -> Iterator[Ridge]:
    length = round((_BROAD_S if is_broad else _SHARP_S) * FRAME_HZ)
    power = scipy.ndimage.uniform_filter1d(scalogram.power, length, axis=-1)
    below, above = flanks(power)
    if is_broad:
        further_below, further_above = flanks(power, STEPS_AN_OCTAVE)
        below, above = np.minimum(below, further_below), np.minimum(above, further_above)
    flank = np.maximum(below, above)
    height = scalogram.background_height
    least = np.maximum(_RISE * scalogram.background, (_LEAST_SIZE * height) ** 2)
    peaks = power * ((power > least[..., None]) & (power > _PROMINENCE * flank))
    largest = peaks.max(axis=1) * scalogram.live
    all_peaks = largest.copy()
    largest[:HALF_OCTAVE] = largest[-HALF_OCTAVE:] = 0
    # Left in, the posterior rhythm would join any theta beside it into one ridge.
    is_alpha = (scalogram.hz > ALPHA_HZ[0]) & (scalogram.hz < ALPHA_HZ[1])
    largest[is_alpha] *= largest[is_alpha] > _OVER_ALPHA * _shared_at_back(power[is_alpha], xy)
    labels, _ = scipy.ndimage.label(largest > 0, np.ones((3, 3)))
    for label, (band, time) in enumerate(scipy.ndimage.find_objects(labels), 1):
        if time.stop - time.start < length:
            continue
        frames = np.arange(time.start, time.stop)
        steps = band.start + (largest[band, time] * (labels[band, time] == label)).argmax(axis=0)
        if scalogram.hz[steps].sum() < FEWEST_CYCLES * FRAME_HZ or _is_harmonic(
            all_peaks, steps, frames
        ):
            continue
        rows = peaks[steps, :, frames].argmax(axis=1)
        lower, top, upper = (power[steps + n, rows, frames] for n in (-1, 0, 1))
        hz = scalogram.hz[steps] * 2 ** (_vertex(lower, top, upper) / STEPS_AN_OCTAVE)
        prominences = top / np.maximum(flank[steps, rows, frames], 1e-6 * top)
        # The average draws out the ends of a large burst, so its cycles are counted without it.
        level = top if is_broad else np.maximum(top, np.quantile(top, 0.75) / 2)
        waves = hz / FRAME_HZ * (scalogram.power[steps, rows, frames] > _DIED_DOWN * level)
        ridge = Ridge(frames, steps, rows, hz, np.sqrt(top) / height, prominences, waves, is_broad)
        # The long average reaches beyond the ends of a run.
        yield ridge.part(slice(length // 3, -length // 3)) if is_broad else ridge


def _shared_at_back(power: Array, xy: Array) -> Array:
    """(steps, frames): the power that the back of the head has on both sides."""
    sides = (np.flatnonzero((xy[:, 1] < BACK_Y) & (sides_of(xy) == side)) for side in (-1, 1))
    return np.asarray(np.minimum(*(power[:, rows].max(axis=1, initial=0) for rows in sides)))


def _is_harmonic(largest: Array, steps: Array, frames: Array) -> bool:
    """Whether a larger peak mostly lies at a half or a third of its frequency."""
    below = np.round(STEPS_AN_OCTAVE * np.log2([[2], [3]])).astype(int)
    fundamental = largest[np.maximum(steps - below, 0), frames].max(axis=0)
    return bool(np.mean(fundamental > largest[steps, frames]) > 0.5)


def _vertex(*three: Array) -> Array:
    """Where a parabola through three steps' log power peaks, in steps from the middle one."""
    lower, top, upper = np.log(np.maximum(three, 1e-20))
    return np.asarray(np.clip((upper - lower) / np.maximum(4 * top - 2 * (lower + upper), 1e-6), -1, 1))
