"""Number arriving samples so that lost ones leave their places empty."""

import statistics
from collections import deque
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..io.timing.clock import common_rate, read_clock
from .stream import Chunk

# A late packet looks like a loss until those after it have caught up, so samples wait this long.
HELD_S = 0.8
_WINDOW_S = 10.0
_LONGEST_GAP_S = 600.0
_ROUGH_TOLERANCE = 0.05


class SampleRun(NamedTuple):
    """Unbroken samples (channels, samples), and how many are missing before them."""

    missing: int
    data: Array


class SampleClock:
    """A sample's index counts those received. Its number also counts those lost before it."""

    def __init__(self, sfreq: float) -> None:
        self.sfreq = sfreq
        self.n_received = self.n_lost = 0
        self._held: deque[tuple[Array, float]] = deque()
        self._ready: list[SampleRun] = []
        # Of the last seconds, those held included.
        self._stamps, self._numbers = np.empty(0), np.empty(0, int)
        self._last_arrival, self._lost_in_break = 0.0, 0
        self._rates: deque[float] = deque(maxlen=2000)
        self._rough_rate = sfreq

    @property
    def n_held(self) -> int:
        return sum(data.shape[1] for data, _ in self._held)

    @property
    def other_rate(self) -> float | None:
        """What the clock gives, where that is not `sfreq`."""
        if self._rates:
            measured = statistics.median(self._rates)
            return None if common_rate(measured, self.sfreq) == self.sfreq else measured
        is_off = abs(self._rough_rate / self.sfreq - 1) > _ROUGH_TOLERANCE
        return self._rough_rate if is_off else None

    def add(self, chunk: Chunk, arrival_s: float) -> None:
        first = self.n_received + self.n_lost
        if chunk.resumes and self.n_received:
            self._ready = self.settled(np.inf)
            self._lost_in_break = self._missing_before(chunk, arrival_s)
            self.n_lost += self._lost_in_break
            first = self.n_received + self.n_lost
            self._stamps, self._numbers = self._stamps[:0], self._numbers[:0]
        self._held.append((chunk.data, arrival_s))
        self._stamps = np.append(self._stamps, chunk.stamps)
        self._numbers = np.append(self._numbers, first + np.arange(len(chunk.stamps)))
        self.n_received += len(chunk.stamps)
        self._last_arrival = arrival_s

    def _missing_before(self, chunk: Chunk, arrival_s: float) -> int:
        """By the stamps, unless the sender came back with another clock."""
        by_stamps = chunk.stamps[0] - self._stamps[-1]
        by_arrival = arrival_s - self._last_arrival - len(chunk.stamps) / self.sfreq
        seconds = by_stamps if abs(by_stamps - by_arrival) < 1 else by_arrival
        return self._bounded(round(seconds * self.sfreq) - 1)

    def _bounded(self, missing: int) -> int:
        return int(np.clip(missing, 1, _LONGEST_GAP_S * self.sfreq))

    def settled(self, now_s: float) -> list[SampleRun]:
        """The samples that have waited long enough, each given once."""
        runs, self._ready = self._ready, []
        first, due = len(self._stamps) - self.n_held, []
        while self._held and now_s - self._held[0][1] >= HELD_S:
            due.append(self._held.popleft()[0])
        if not due:
            return runs
        data = np.hstack(due)
        missing = {0: self._lost_in_break} | self._losses(first, first + data.shape[1])
        self._lost_in_break = 0
        pieces = np.split(data, list(missing)[1:], axis=1)
        kept = round(_WINDOW_S * self.sfreq) + self.n_held
        self._stamps, self._numbers = self._stamps[-kept:], self._numbers[-kept:]
        return runs + list(map(SampleRun, missing.values(), pieces))

    def _losses(self, start: int, stop: int) -> dict[int, int]:
        """How many are missing before each of these rows, counted from `start`."""
        timing = read_clock(self._stamps, self._numbers, self.sfreq)
        if timing is None:
            return {}
        if len(self._stamps) >= 0.8 * _WINDOW_S * self.sfreq:
            self._rates.append(timing.sfreq)
        self._rough_rate, losses = timing.sfreq, {}
        for gap in timing.gaps:
            if start <= gap.row < stop:
                # A clock that was set back does not say how long the break was.
                missing = losses[gap.row - start] = self._bounded(gap.missing or round(self.sfreq))
                self._numbers[gap.row :] += missing
                self.n_lost += missing
        return losses

    def index_at(self, stamp: float) -> int:
        """Of the sample taken then; or of the newest, for a stamp that is not by this clock."""
        later_s = stamp - self._stamps[-1] if len(self._stamps) else np.nan
        if not abs(later_s) < _WINDOW_S:
            return self.n_received
        if later_s > 0:
            return self.n_received - 1 + round(later_s * self.sfreq)
        return self.n_received - len(self._stamps) + int(np.abs(self._stamps - stamp).argmin())

    def number_of(self, index: int) -> int:
        """It holds once that sample has settled."""
        row = max(index - (self.n_received - len(self._stamps)), 0)
        return int(self._numbers[row]) if row < len(self._numbers) else index + self.n_lost
