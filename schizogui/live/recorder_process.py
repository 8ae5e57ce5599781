"""The recorder as a process of its own, so that nothing in the window can cost a sample.

It takes and sends tuples of a word and its arguments. If the window goes, it finishes the file.
"""

import queue
import threading
import time
import warnings
from collections import deque
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import SchizoGUIError
from ..base.flags import Flag
from ..base.log import explained, log_warning
from ..io.recording import ReadOptions
from .lsl import LslSource, StreamEntry
from .recorder import Recorder
from .running_filter import RunningFilter
from .sample_clock import SampleRun
from .simulated import SimulatedSource
from .stream_writer import StreamWriter

SHOWN_S = 60
_STATUS_EVERY_S, _SILENT_S = 0.25, 1.5
_MOST_UNSENT = 500


class Status(NamedTuple):
    is_silent: bool
    recorded_s: float
    flags: list[Flag]


class Traced(NamedTuple):
    """Samples for the traces, named and scaled as the last header says."""

    data: Array
    # How many there have been, these included.
    n_so_far: int
    # The last one's time, by the sender's clock.
    stamp: float
    resumes: bool


def serve(pipe: Any, entry: StreamEntry | None, options: ReadOptions, sample_path: Path) -> None:
    """Without an `entry`, the signal is simulated. Its first samples go to `sample_path`."""
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    warnings.showwarning = log_warning
    outbox: queue.SimpleQueue[tuple[Any, ...] | None] = queue.SimpleQueue()

    def send_all() -> None:
        with suppress(OSError):
            for message in iter(outbox.get, None):
                pipe.send(message)

    sender = threading.Thread(target=send_all, daemon=True)
    sender.start()
    try:
        source = LslSource(entry) if entry else SimulatedSource()
        with closing(source):
            recorder = Recorder(source, options.sfreq)
            _RecorderProcess(recorder, outbox, sample_path, options).run(pipe)
    except Exception as error:
        outbox.put(("failed", explained(error)))
    outbox.put(None)
    sender.join(5)


class _RecorderProcess:
    def __init__(
        self,
        recorder: Recorder,
        outbox: "queue.SimpleQueue[Any]",
        sample_path: Path,
        options: ReadOptions,
    ) -> None:
        self._recorder, self._outbox = recorder, outbox
        self._shown: deque[Array] = deque()
        self._count = self._n_shown = 0
        self._offsets = np.nan_to_num(recorder.sample[:, :1], posinf=0, neginf=0)
        self._filter = RunningFilter(recorder.sfreq)
        self._status_at = 0.0
        # The window asks about names and units as it does for a file, and so needs one.
        stream = (recorder.description, recorder.sfreq, recorder.sample)
        sample = StreamWriter(sample_path, *stream, ReadOptions())
        sample.add(SampleRun(0, recorder.sample))
        sample.finish()
        self._use_options(options)
        outbox.put(("connected", sample.labels))

    def run(self, pipe: Any) -> None:
        recorder = self._recorder
        while self._obey_all(pipe):
            if chunk := recorder.step():
                self._show(chunk.data, chunk.stamps[-1], chunk.resumes)
            self._report()
        if recorder.writer:
            self._outbox.put(("saved", *recorder.stop()))

    def _obey_all(self, pipe: Any) -> bool:
        """Whether to go on."""
        try:
            while pipe.poll():
                word, *arguments = pipe.recv()
                if word == "stop":
                    return False
                try:
                    self._obey(word, arguments)
                except SchizoGUIError as error:
                    self._outbox.put(("refused", error))
        except (EOFError, OSError):
            return False
        return True

    def _obey(self, word: str, arguments: list[Any]) -> None:
        if word == "mark":
            self._recorder.mark(*arguments)
        elif word == "recent":
            self._outbox.put(("recent", self._recorder.recent()))
        elif word == "filters":
            self._filter = RunningFilter(self._recorder.sfreq, *arguments)
            self._show_again()
        elif word == "options":
            self._use_options(*arguments)
        else:
            self._recorder.start(arguments[0], self._options)

    def _use_options(self, options: ReadOptions) -> None:
        recorder = self._recorder
        recording = recorder.description.as_recording(recorder.sample, recorder.sfreq, options)
        self._options, self._gains = options, np.array(recording.gains)
        self._n_added = len(recording.header.channels) - len(self._gains)
        self._outbox.put(("header", recording.header, options))
        self._show_again()

    def _show(self, data: Array, stamp: float, resumes: bool) -> None:
        level = np.nan_to_num(data - self._offsets, posinf=0, neginf=0).astype(np.float32)
        self._shown.append(level)
        self._count += level.shape[1]
        self._n_shown += level.shape[1]
        while self._n_shown - self._shown[0].shape[1] > SHOWN_S * self._recorder.sfreq:
            self._n_shown -= self._shown.popleft().shape[1]
        traced = Traced(self._as_traces(level), self._count, stamp, resumes)
        # A window that does not listen misses some traces, and nothing piles up.
        if self._outbox.qsize() < _MOST_UNSENT:
            self._outbox.put(("traces", traced))

    def _show_again(self) -> None:
        if self._shown:
            self._filter.reset()
            data = self._as_traces(np.hstack(self._shown))
            self._outbox.put(("traces", Traced(data, self._count, np.nan, False)))

    def _as_traces(self, level: Array) -> Array:
        scaled = self._filter.applied(level) * self._gains[:, None]
        return np.pad(scaled.astype(np.float32), ((0, self._n_added), (0, 0)))

    def _report(self) -> None:
        recorder, now_s = self._recorder, time.monotonic()
        while recorder.new_markers:
            self._outbox.put(("marker", recorder.new_markers.pop(0)))
        if now_s - self._status_at > _STATUS_EVERY_S and self._outbox.qsize() < _MOST_UNSENT:
            self._status_at = now_s
            recorded_s = recorder.writer.n_samples / recorder.sfreq if recorder.writer else 0.0
            is_silent = now_s - recorder.heard_at > _SILENT_S
            self._outbox.put(("status", Status(is_silent, recorded_s, recorder.cautions())))
