"""Follow a source: keep its last seconds at hand, and on request save it."""

import time
from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.flags import Flag, caution, note
from ..base.text import duration
from ..io.annotations.events import Mark
from ..io.limits import check_size
from ..io.recording import ReadOptions
from ..io.timing.clock import COMMON_RATES, read_clock
from .sample_clock import SampleClock, SampleRun
from .stream import Chunk, SampleSource, StreamDescription
from .stream_writer import StreamWriter, gap_mark

_FIRST_SAMPLES_S = 10.0
# Of signal that is waited for: to guess a unit, and to measure a rate.
_SAMPLE_S, _TIMED_S = 0.5, 4.0
_SNAP = 0.01
_SETTLE_EVERY_S = 0.2
_RECENT_S = 12.0
_IDLE_S = 0.004


class Recent(NamedTuple):
    """The last seconds, with their gaps marked."""

    description: StreamDescription
    sfreq: float
    data: Array
    gaps: list[Mark]
    # While recording: how long the recording is at the end of `data`, and all its marks.
    recorded_s: float | None
    marks: list[Mark]


class Recorder:
    def __init__(self, source: SampleSource, users_sfreq: float | None = None) -> None:
        self._source, self.description = source, source.description
        given = users_sfreq or self.description.stated_sfreq
        self._first = self._first_chunks(_SAMPLE_S if given else _TIMED_S)
        self.sfreq = given or _rate_of(np.concatenate([chunk.stamps for chunk, _ in self._first]))
        check_size(len(self.description.labels), 1, self.sfreq)
        text = f"The stream states no rate; its clock gives {self.sfreq:g} Hz."
        self.flags = [] if given else [note("rate-from-clock", text)]
        self.sample = np.hstack([chunk.data for chunk, _ in self._first])
        self.clock = SampleClock(self.sfreq)
        self.writer: StreamWriter | None = None
        self.heard_at = self._settled_at = time.monotonic()
        self._recent: deque[SampleRun] = deque()
        # Marks by the index of their sample, until that has settled.
        self._marks: list[tuple[int, Mark]] = []
        # Samples that came before saving began, and the number of its first.
        self._to_skip = self._n_settled = self._take_from = 0
        self.new_markers: list[str] = []

    def _first_chunks(self, seconds: float) -> list[tuple[Chunk, float]]:
        chunks: list[tuple[Chunk, float]] = []
        deadline = time.monotonic() + _FIRST_SAMPLES_S
        while time.monotonic() < (chunks[0][1] + seconds if chunks else deadline):
            if chunk := self._source.pull():
                chunks.append((chunk, time.monotonic()))
            time.sleep(_IDLE_S)
        if not chunks:
            raise InputError("The stream is there, but sends no samples. Start its acquisition.")
        return chunks

    def start(self, path: Path, options: ReadOptions, most_s: float | None = None) -> None:
        """From the next sample on."""
        self.writer = StreamWriter(path, self.description, self.sfreq, self.sample, options, most_s)
        self._to_skip, self._marks = self.clock.n_held, []
        self._take_from = self.clock.n_received + self.clock.n_lost

    def mark(self, text: str, length_s: float = 0.0) -> None:
        """Now; or with a length, over the seconds up to now."""
        self._marks.append((self.clock.n_received, Mark(-length_s, length_s, text)))

    def step(self) -> Chunk | None:
        """Call it without pause. It returns what has just arrived."""
        chunk: Chunk | None
        if self._first:
            chunk, arrival_s = self._first.pop(0)
        else:
            chunk, arrival_s = self._source.pull(), time.monotonic()
            self._take_markers()
        if chunk:
            if chunk.resumes:
                self._settle(np.inf)
            self.clock.add(chunk, arrival_s)
            self.heard_at = arrival_s
        else:
            time.sleep(_IDLE_S)
        if arrival_s - self._settled_at > _SETTLE_EVERY_S:
            self._settle(arrival_s)
            self._settled_at = arrival_s
        return chunk

    def _take_markers(self) -> None:
        for mark in self._source.markers():
            self._marks.append((self.clock.index_at(mark.start_s), replace(mark, start_s=0)))
            self.new_markers = [*self.new_markers[-20:], mark.text]

    def _settle(self, now_s: float) -> None:
        for run in self.clock.settled(now_s):
            self._remember(run)
            self._n_settled += run.missing + run.data.shape[1]
            skipped = min(self._to_skip, run.data.shape[1])
            self._to_skip -= skipped
            if self.writer and not self.writer.is_full:
                self.writer.note_clock(self.clock.other_rate)
                if not self.writer.n_samples:
                    self._take_from = self._n_settled - run.data.shape[1] + skipped
                self.writer.add(SampleRun(run.missing, run.data[:, skipped:]))
        n_settled = self.clock.n_received - self.clock.n_held
        for index, mark in self._marks:
            if self.writer and index < n_settled:
                at_s = (self.clock.number_of(index) - self._take_from) / self.sfreq
                self.writer.mark(replace(mark, start_s=at_s + mark.start_s))
        self._marks = [mark for mark in self._marks if mark[0] >= n_settled]

    def _remember(self, run: SampleRun) -> None:
        most = _RECENT_S * self.sfreq
        if run.missing > most / 2:
            self._recent.clear()
        self._recent.append(run if self._recent else SampleRun(0, run.data))
        while sum(run.missing + run.data.shape[1] for run in list(self._recent)[1:]) > most:
            self._recent.popleft()

    def recent(self) -> Recent | None:
        if not self._recent:
            return None
        parts, gaps, count = list[Array](), [], 0
        for run in self._recent:
            if run.missing and parts:
                gaps.append(gap_mark(count, run.missing, self.sfreq))
                parts.append(np.repeat(run.data[:, :1], run.missing, axis=1))
                count += run.missing
            parts.append(run.data)
            count += run.data.shape[1]
        data = np.nan_to_num(np.hstack(parts), posinf=0, neginf=0)
        data = (data - data[:, -1:]).astype(np.float32)
        recorded_s = self.writer.n_samples / self.sfreq if self.writer else None
        marks = list(self.writer.marks) if self.writer else []
        return Recent(self.description, self.sfreq, data, gaps, recorded_s, marks)

    def cautions(self) -> list[Flag]:
        flags = list(self.flags)
        if other := self.clock.other_rate:
            text = f"It is saved at {self.sfreq:g} Hz, but its clock gives {other:.1f} Hz."
            flags.append(caution("rate-mismatch", text, "Set the rate if the clock is right."))
        if lost := self.writer.n_lost if self.writer else self.clock.n_lost:
            text = f"{duration(lost / self.sfreq)} of signal never arrived, and is marked as gaps."
            flags.append(caution("samples-lost", text))
        return flags

    def stop(self) -> tuple[list[Path], list[Flag]]:
        """The files, and what a reader of them should know."""
        assert self.writer is not None
        last = self.clock.n_received - 1
        self._marks = [(min(index, last), mark) for index, mark in self._marks]
        self._settle(np.inf)
        flags, writer, self.writer = self.cautions(), self.writer, None
        paths, more = writer.finish()
        return paths, flags + more


def _rate_of(stamps: Array) -> float:
    if (timing := read_clock(stamps, np.arange(len(stamps)))) is None:
        remedy = "Set the rate (--sfreq)."
        raise InputError(f"The stream gives no rate, and its clock does not run. {remedy}")
    nearest = min(COMMON_RATES, key=lambda rate: abs(rate - timing.sfreq))
    return float(nearest) if abs(timing.sfreq / nearest - 1) < _SNAP else round(timing.sfreq, 1)
