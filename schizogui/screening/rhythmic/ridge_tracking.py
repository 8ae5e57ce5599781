"""Follow the spectral peaks that rise from the background, through time and frequency."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from ...base.arrays import Array
from ..places import sides_of
from .ridges import ALPHA_HZ, BACK_Y, FEWEST_CYCLES, PLAIN_EVOLUTION, Ridge
from .scalogram import FRAME_HZ, HALF_OCTAVE, STEPS_AN_OCTAVE, Scalogram, flanks

# In power: a peak over the background at its frequency, and over its own flanks.
_RISE, _PROMINENCE = 6.0, 2.0
# Against the height of the whole background.
_LEAST_SIZE = 0.6
# A peak is sharp if it falls away within half an octave. A broad one has an octave, and as it is
# less like a rhythm it is averaged for longer.
_SHARP_S, _BROAD_S = 1.75, 7
# In the alpha band a peak must have this many times the power of the posterior rhythm.
_OVER_ALPHA = 4.0
# Below this share of a ridge's power no cycles are counted.
_DIED_DOWN = 0.35


@dataclass(frozen=True)
class _Peaks:
    is_broad: bool
    # The frames over which power is averaged.
    length: int
    # Each is shaped as the scalogram's power. `peaks` is that power, or zero where it is no peak.
    power: Array
    flank: Array
    peaks: Array


def ridges_of(scalogram: Scalogram, xy: Array) -> Iterator[Ridge]:
    is_alpha = (scalogram.hz > ALPHA_HZ[0]) & (scalogram.hz < ALPHA_HZ[1])
    for is_broad in (False, True):
        found = _peaks_of(scalogram, is_broad)
        largest = found.peaks.max(axis=1) * scalogram.live
        # Left in, the posterior rhythm would join any theta beside it into one ridge.
        is_posterior_rhythm = np.zeros(largest.shape, bool)
        at_back = _shared_at_back(found.power[is_alpha], xy)
        is_posterior_rhythm[is_alpha] = largest[is_alpha] < _OVER_ALPHA * at_back
        yield from _followed(scalogram, found, largest, is_posterior_rhythm)
        if not is_broad:
            # But what sweeps through the alpha band is not that rhythm.
            whole = _followed(scalogram, found, largest, np.zeros(largest.shape, bool))
            yield from (r for r in whole if is_alpha[r.steps].any() and _sweeps(r))


def _sweeps(ridge: Ridge) -> bool:
    is_smooth = np.abs(np.diff(ridge.without_faint_frames().steps)).max(initial=0) < HALF_OCTAVE
    return bool(is_smooth) and ridge.evolves_by(PLAIN_EVOLUTION)


def _peaks_of(scalogram: Scalogram, is_broad: bool) -> _Peaks:
    length = round((_BROAD_S if is_broad else _SHARP_S) * FRAME_HZ)
    power = scipy.ndimage.uniform_filter1d(scalogram.power, length, axis=-1)
    below, above = flanks(power)
    if is_broad:
        further_below, further_above = flanks(power, STEPS_AN_OCTAVE)
        below, above = np.minimum(below, further_below), np.minimum(above, further_above)
    flank = np.maximum(below, above)
    least_power = (_LEAST_SIZE * scalogram.background_height) ** 2
    least = np.maximum(_RISE * scalogram.background, least_power)
    is_peak = (power > least[..., None]) & (power > _PROMINENCE * flank)
    return _Peaks(is_broad, length, power, flank, power * is_peak)


def _followed(
    scalogram: Scalogram, found: _Peaks, largest: Array, left_out: Array
) -> Iterator[Ridge]:
    """One ridge for each patch of peaks in (steps, frames)."""
    is_peak = (largest > 0) & ~left_out
    is_peak[:HALF_OCTAVE] = is_peak[-HALF_OCTAVE:] = False
    labels, _ = scipy.ndimage.label(is_peak, np.ones((3, 3)))
    for label, (band, time) in enumerate(scipy.ndimage.find_objects(labels), 1):
        if time.stop - time.start < found.length:
            continue
        frames = np.arange(time.start, time.stop)
        steps = band.start + (largest[band, time] * (labels[band, time] == label)).argmax(axis=0)
        cycles = scalogram.hz[steps].sum() / FRAME_HZ
        if cycles >= FEWEST_CYCLES and not _is_harmonic(largest, steps, frames):
            yield _ridge(scalogram, found, steps, frames)


def _ridge(scalogram: Scalogram, found: _Peaks, steps: Array, frames: Array) -> Ridge:
    rows = found.peaks[steps, :, frames].argmax(axis=1)
    lower, top, upper = (found.power[steps + n, rows, frames] for n in (-1, 0, 1))
    hz = scalogram.hz[steps] * 2 ** (_vertex(lower, top, upper) / STEPS_AN_OCTAVE)
    sizes = np.sqrt(top) / scalogram.background_height
    prominences = top / np.maximum(found.flank[steps, rows, frames], 1e-6 * top)
    # The average draws out the ends of a large burst, so its cycles are counted without it.
    level = top if found.is_broad else np.maximum(top, np.quantile(top, 0.75) / 2)
    waves = hz / FRAME_HZ * (scalogram.power[steps, rows, frames] > _DIED_DOWN * level)
    ridge = Ridge(frames, steps, rows, hz, sizes, prominences, waves, found.is_broad)
    overhang = found.length // 3
    return ridge.part(slice(overhang, -overhang)) if found.is_broad else ridge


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
    return np.asarray(
        np.clip((upper - lower) / np.maximum(4 * top - 2 * (lower + upper), 1e-6), -1, 1)
    )
