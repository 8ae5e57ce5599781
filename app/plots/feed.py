"""Fetches blocks of a recording from a worker, a little ahead of where the user is looking."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from schizogui.study.viewing.display_filters import DisplayFilters, filtered_chunk
from schizogui.study.viewing.trace_pages import TraceChunk

from ..state.jobs import Jobs

Reader = Callable[[float, float], TraceChunk]


class Feed(QObject):
    arrived = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self.chunk: TraceChunk | None = None
        self.problem = ""
        self._source: object = None
        self._read: Reader | None = None
        self._is_waiting = False
        self._filters = self._block_filters = DisplayFilters()

    def use_filters(self, filters: DisplayFilters) -> None:
        """The block at hand stays in sight until the filtered one comes."""
        self._filters, self._is_waiting = filters, False
        self._jobs.forget(self)

    def follow(self, source: object, make_reader: Callable[[], Reader] | None) -> bool:
        """Turn to `source`, and return whether it is a new one.

        Making a reader can read the disk, so one is made only for a new source.
        """
        if source == self._source:
            return False
        self._source, self._read = source, make_reader() if make_reader else None
        self._jobs.forget(self)
        self.chunk, self.problem, self._is_waiting = None, "", False
        return True

    def want(self, start_s: float, length_s: float) -> None:
        if self._read is None or self._is_waiting or self.problem:
            return
        if (chunk := self.chunk) and self._block_filters == self._filters:
            first, last = chunk.limits
            start_s = max(first, min(start_s, last - length_s))
            low, high = max(first, start_s - length_s / 4), min(last, start_s + 1.25 * length_s)
            if chunk.start_s <= low + 1e-6 and high <= chunk.end_s + 1e-6:
                return
        self._is_waiting = True
        job = self._jobs.viewer.submit(filtered_chunk, self._read, self._filters, start_s, length_s)
        self._jobs.latest(self, job, self._keep, self._fail)

    def _keep(self, chunk: TraceChunk) -> None:
        self.chunk, self._block_filters, self._is_waiting = chunk, self._filters, False
        self.arrived.emit()

    def _fail(self, error: BaseException) -> None:
        self.problem, self._is_waiting = str(error), False
        self.arrived.emit()
