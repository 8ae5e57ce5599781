"""The traces of a stream, with the same controls as a file's."""

import numpy as np

from schizogui.base.arrays import Array
from schizogui.io.annotations.events import Mark
from schizogui.live.recorder_process import SHOWN_S, Traced
from schizogui.study.viewing.display_filters import DisplayFilters
from schizogui.study.viewing.trace_pages import TraceChunk

from ..state.live import LiveSession
from ..state.workspace import Workspace
from .canvas import Page
from .events import Event, file_event
from .feed import Feed
from .traces import Traces

# Amplifiers without a high-pass of their own drift off the page.
_USUAL_HIGHPASS_HZ = 0.5
_TO_SET_SENSITIVITY_S = 1.0


class LiveFeed(Feed):
    """The last minute, in a buffer twice as long so that it is seldom moved."""

    def __init__(self, workspace: Workspace, session: LiveSession) -> None:
        super().__init__(workspace.jobs)
        self._session = session
        self._buffer: Array = np.empty((0, 0), np.float32)
        # How many samples came before the buffer's first.
        self._first = 0
        self._gaps_s: tuple[float, ...] = ()
        # Of the newest sample.
        self.stamp = np.nan
        session.header_changed.connect(self._reset)
        session.traces_arrived.connect(self._add)

    def use_filters(self, filters: DisplayFilters) -> None:
        self._session.send("filters", *filters)

    def _reset(self) -> None:
        if header := self._session.header:
            length = 2 * round((SHOWN_S + 5) * header.sfreq)
            self._buffer, self.chunk = np.zeros((len(header.channels), length), np.float32), None

    def _add(self, traced: Traced) -> None:
        assert self._session.header is not None
        header, length = self._session.header, self._buffer.shape[1]
        if (excess := traced.n_so_far - self._first - length) > 0:
            by = excess + length // 2
            self._buffer = np.pad(self._buffer[:, by:], ((0, 0), (0, min(by, length))))
            self._first += by
        stop = traced.n_so_far - self._first
        count = min(traced.data.shape[1], stop)
        self._buffer[:, stop - count : stop] = traced.data[:, -count:]
        start_s, end_s = self._first / header.sfreq, traced.n_so_far / header.sfreq
        is_first = not self.chunk
        if traced.resumes:
            self._gaps_s = (*self._gaps_s[-20:], end_s - count / header.sfreq)
        if end_s >= _TO_SET_SENSITIVITY_S:
            limits = (max(start_s, end_s - SHOWN_S), end_s)
            data, gaps = self._buffer[:, :stop], self._gaps_s
            self.chunk = TraceChunk(header.channels, header.sfreq, start_s, data, limits, gaps)
            self.stamp = traced.stamp
            if is_first:
                self.arrived.emit()


class LiveTraces(Traces):
    """Pause holds the picture, and never the recording."""

    def __init__(self, workspace: Workspace, session: LiveSession) -> None:
        feed = LiveFeed(workspace, session)
        super().__init__(workspace, "recorded", feed)
        self._session, self._live_marks = session, list[Mark]()
        self._reason = "Connecting…"
        session.marked.connect(self._add_mark)
        self.filters.choose("highpass", _USUAL_HIGHPASS_HZ)

    def showEvent(self, event: object) -> None:
        self.play.setChecked(True)
        super().showEvent(event)

    def _advance(self, seconds: float) -> None:
        self._session.listen()
        self.go_to(np.inf if self.feed.chunk else 0)

    def _add_mark(self, text: str) -> None:
        if chunk := self.feed.chunk:
            self._live_marks = [*self._live_marks[-200:], Mark(chunk.end_s, 0, text)]

    def _marks_on(self, page: Page) -> list[Event]:
        marks = map(file_event, self._live_marks)
        return [mark for mark in marks if 0 <= mark.start_s - page.start_s <= page.length_s]
