"""Bursts of spike-and-wave: spikes that recur in step, each with the same slow wave."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...base.arrays import Array, Span
from ..findings import Place
from .family import Family
from .fields import Field
from .look_alikes import is_look_alike
from .shapes import outline, shapes_of, slow_part
from .traces import MARGIN, SFREQ, Traces
from .transients import Transients, unit_rows

_FEWEST = 3
_SLOWEST_HZ, _FASTEST_HZ = 1.4, 6.5
_SHORTEST_S = 0.85
# Spikes' sizes, in SD of the background: any may lead a chain from the first, and the second is
# beyond what the background reaches.
_LEADING_SIZE, _PLAIN_SIZE = 4.5, 8
# A chain this long speaks for itself, whatever its field.
_LONG_CHAIN = 8
_WIDEST_MS = 70
# The slow wave against the spike, and against the background where it counts as large.
_LEAST_WAVE, _LARGE_WAVE = 0.22, 4


@dataclass(frozen=True)
class Burst:
    family: Family
    # In samples.
    period: float

    @cached_property
    def span(self) -> Span:
        """In samples. The waves often outlast the spikes that can be seen."""
        members, period = self.family.members, round(self.period)
        source = self.family.traces.sources[members.row[members.size.argmax()]]
        usual = np.median(_cycles(source, members.at, period), axis=0)
        ends = []
        for at, step in ((members.at[0], -period), (members.at[-1], period)):
            while MARGIN < at + step < len(source) - MARGIN:
                tried = at + step + np.arange(-period // 5, period // 5 + 1)
                cycles = _cycles(source, tried, period)
                best = (cycles @ usual).argmax()
                is_alike = unit_rows(cycles[best]) @ unit_rows(usual) > 0.8
                if not (is_alike and cycles[best] @ usual > 0.5 * usual @ usual):
                    break
                at = tried[best]
            ends.append(int(at))
        return ends[0] - period // 4, ends[1] + period

    @property
    def place(self) -> Place:
        """It is generalised if either its spikes or its waves are."""
        traces, at = self.family.traces, self.family.examples.at
        cycle = traces.electrodes[:, at[:, None] + np.arange(round(self.period))].mean(axis=1)
        cycle -= cycle.mean(axis=1, keepdims=True)
        waves = Field.of(traces, np.linalg.svd(cycle, full_matrices=False)[0][:, 0].astype(float))
        for field in (self.family.field, waves):
            if field.is_general or field.is_bilateral(0.22):
                return field.whole_head
        return self.family.field.place


def find_bursts(traces: Traces, spikes: Transients) -> Iterator[Burst]:
    # The field of a generalised burst's spikes shifts from one to the next, so any field will do
    # at first. Then those of one field are tried, in case other spikes lay among them.
    for least_likeness, least_size in ((0, _PLAIN_SIZE), (0.7, 0)):
        for burst in list(_bursts_among(traces, spikes[spikes.size > least_size], least_likeness)):
            start, stop = burst.span
            spikes = spikes[(spikes.at < start) | (spikes.at > stop)]
            yield burst


def _bursts_among(traces: Traces, spikes: Transients, least_likeness: float) -> Iterator[Burst]:
    for chain in _chains(spikes, least_likeness):
        period = _period(chain)
        if period and _has_waves(traces, chain, period):
            family = Family(traces, chain, shapes_of(traces, chain))
            if _has_spikes(family, period) and not is_look_alike(family):
                yield Burst(family, period)


def _period(chain: Transients) -> float | None:
    """In samples, if the spikes keep time for long enough."""
    intervals = np.diff(chain.at)
    usual = np.quantile(intervals, 0.4, method="lower")
    # A cycle's spike may have been too small to see. A few spikes can keep rough time by chance.
    cycles = np.round(intervals / usual).clip(1, 3)
    in_step = np.abs(intervals / usual - cycles) < (0.3 if len(chain) > 6 else 0.15)
    period = float(intervals[in_step].sum() / cycles[in_step].sum())
    keeps_time = in_step.mean() >= 0.65 and _SLOWEST_HZ <= SFREQ / period <= _FASTEST_HZ
    return period if keeps_time and len(chain) * period >= _SHORTEST_S * SFREQ else None


def _has_spikes(family: Family, period: float) -> bool:
    field = family.field
    # The cusps of an arch-shaped rhythm are a third of a cycle wide.
    is_narrow = family.width_ms < min(_WIDEST_MS, 0.27 * period * 1000 / SFREQ)
    is_smooth = field.is_shared or max(field.focus_fit, field.bowl_fit) > 0.5
    has_field = (is_smooth or len(family.members) >= _LONG_CHAIN) and family.disorder < 0.6
    return bool(is_narrow and has_field and np.median(family.shapes.balance) > 0.15)


def _chains(spikes: Transients, least_likeness: float) -> Iterator[Transients]:
    """Spikes with one field and of like size, each soon after the last. The largest lead."""
    longest = SFREQ / _SLOWEST_HZ
    cuts = [0, *(np.flatnonzero(np.diff(spikes.at) > longest) + 1), len(spikes)]
    for first, last in pairwise(cuts):
        left = spikes[first:last]
        while len(left) >= _FEWEST:
            seed = int(left.size.argmax())
            if left.size[seed] < _LEADING_SIZE:
                break
            is_alike = (np.abs(left.likeness(seed)) >= least_likeness) & (
                left.size > 0.3 * left.size[seed]
            )
            alike = np.flatnonzero(is_alike)
            run = np.cumsum(np.diff(left.at[alike], prepend=0) > longest)
            taken = alike[run == run[alike == seed]]
            if len(taken) >= _FEWEST:
                yield left[taken]
            left = left[np.setdiff1d(np.arange(len(left)), taken)]


def _cycles(source: Array, starts: Array, length: int) -> Array:
    """(starts, samples): the slow part of the signal from each, less its mean."""
    slow = slow_part(source[starts[:, None] + np.arange(-15, length + 15)])[:, 15:-15]
    return np.asarray(slow - slow.mean(axis=1, keepdims=True))


def _has_waves(traces: Traces, chain: Transients, period: float) -> bool:
    seed = chain.size.argmax()
    source, length = traces.sources[chain.row[seed]], round(period)
    slow = _cycles(source, chain.at, length)
    # Each cycle against the sum of the others.
    locking = np.median((unit_rows(slow) * unit_rows(slow.sum(axis=0) - slow)).sum(axis=1))
    if locking < (0.7 if len(chain) > 4 else 0.85):
        return False
    cycle = source[chain.at[:, None] + np.arange(length)].mean(axis=0)
    wave = np.ptp(np.convolve(cycle[7:-5], np.ones(7) / 7, "valid"))
    height = np.median(outline(chain.cut_from(traces.sources))[0])
    background = np.quantile(_cycles(source, traces.sampled[::20], length).std(axis=1), 1 / 3)
    is_large = np.median(slow.std(axis=1)) > _LARGE_WAVE * background
    least_size = (3.5 if is_large or len(chain) >= _LONG_CHAIN else 5) + 9 / len(chain)
    return bool(wave > _LEAST_WAVE * height and np.median(chain.size) > least_size)
