"""The shape of pointed waves, and how each sits in the signal to either side of it."""

from dataclasses import dataclass, fields

import numpy as np
import scipy

from ...base.arrays import Array
from .traces import MARGIN, SFREQ, TINY, Traces
from .transients import Transients

# From the peak.
_MS = np.arange(-MARGIN, MARGIN + 1) * 1000 / SFREQ
_FLANK = round(0.12 * SFREQ)
_SLOW = round(0.125 * SFREQ)


@dataclass(frozen=True)
class Shapes:
    """One value, or one row, for each wave."""

    # (waves, samples), pointing up, with the peak at `MARGIN`.
    waves: Array
    # At half its height, which is about half its duration.
    width_ms: Array
    # The shorter flank against the longer. A step has only one.
    balance: Array
    # Its height in SD of the seconds around it, or of the whole recording if that is less.
    prominence: Array
    # Against its own height: the tallest like wave that is close by, as in a rhythm, and the
    # like waves that are a heartbeat before and after it.
    rival: Array
    echo: Array
    # The after-going slow wave: against the height, and in SD of the slow activity around it.
    slow_wave: Array
    slow_prominence: Array

    def __getitem__(self, chosen: Array) -> "Shapes":
        return Shapes(*(getattr(self, each.name)[chosen] for each in fields(self)))


def between(first_ms: float, last_ms: float) -> Array:
    return np.asarray((first_ms <= _MS) & (last_ms >= _MS))


def beside(first_ms: float, last_ms: float) -> Array:
    return np.asarray(between(first_ms, last_ms) | between(-last_ms, -first_ms))


def slow_part(waves: Array) -> Array:
    """Without alpha and all that is faster."""
    return np.asarray(scipy.ndimage.uniform_filter1d(waves, _SLOW))


def shapes_of(traces: Traces, found: Transients) -> Shapes:
    waves = found.cut_from(traces.sources)
    height, balance, width_ms = outline(waves)
    pointed = np.zeros_like(waves)
    for reach in np.unique(found.reach):
        own = waves[found.reach == reach]
        flanks = np.roll(own, reach, axis=1) + np.roll(own, -reach, axis=1)
        pointed[found.reach == reach] = own - flanks / 2
    peak = np.maximum(pointed[:, MARGIN], TINY)
    around = np.maximum(*(_sd(pointed[:, between(*ms)]) for ms in ((-900, -100), (200, 900))))
    echoes = [pointed[:, between(*ms)].max(axis=1) for ms in ((-1400, -400), (400, 1400))]
    slow = slow_part(waves)
    level = np.median(waves[:, between(-500, -60)], axis=1, keepdims=True)
    slow_wave = np.abs(slow[:, between(120, 350)] - level).max(axis=1)
    far = between(-1200, -150) | between(600, 1200)
    return Shapes(
        waves=waves,
        width_ms=width_ms,
        balance=balance,
        prominence=peak / np.maximum(around, peak / found.size),
        rival=pointed[:, beside(60, 220)].max(axis=1) / peak,
        echo=np.min(echoes, axis=0) / peak,
        slow_wave=slow_wave / height,
        slow_prominence=slow_wave / np.maximum(slow[:, far].std(axis=1), TINY),
    )


def outline(waves: Array) -> tuple[Array, Array, Array]:
    """The height, balance and width in ms of (waves, samples) that peak at `MARGIN`."""
    steps = np.arange(_FLANK + 1)
    drops = waves[:, MARGIN, None] - np.array([waves[:, MARGIN - steps], waves[:, MARGIN + steps]])
    drops = np.maximum.accumulate(drops, axis=2)
    height, longer = np.sort(np.maximum(drops[..., -1], TINY), axis=0)
    # Each step counts for the part of it that lies above half the height.
    above = (height[:, None] / 2 - drops[..., :-1]) / np.maximum(np.diff(drops), TINY)
    return height, height / longer, above.clip(0, 1).sum(axis=(0, 2)) * 1000 / SFREQ


def count_spikes(waves: Array) -> Array:
    """How many spikes follow closely on one another in each wave."""
    counts = []
    for wave, height in zip(waves, outline(waves)[0], strict=True):
        peaks, _ = scipy.signal.find_peaks(
            wave[between(-200, 200)], prominence=height / 2, width=(None, 0.04 * SFREQ)
        )
        counts.append(1 + int((np.diff(peaks) < 0.09 * SFREQ).sum()))
    return np.array(counts)


def _sd(values: Array) -> Array:
    """From the mean size, which one more discharge nearby raises less than it does the power."""
    return np.asarray(1.25 * np.abs(values).mean(axis=1))
