"""Live traces with the clinical controls."""

from bisect import bisect_left
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QPushButton, QScrollBar, QWidget

from schizogui.analyses.cleaning import CLEANING
from schizogui.analyses.result import Result
from schizogui.electrodes.montages import (
    AVERAGE,
    REFERENTIAL,
    derived,
    main_rows,
    montages_for,
    traces_of,
)
from schizogui.io.annotations.events import Mark
from schizogui.study.viewing.display_filters import DisplayFilters
from schizogui.study.viewing.trace_pages import TraceChunk, cleaned_chunk, recorded_chunk

from ..state.workspace import Workspace
from ..widgets.basics import choice, column, frame, named, offer, row, tip
from ..widgets.notice import Standby
from .canvas import Canvas, Page, TraceSamples
from .feed import Feed
from .filter_menu import FilterMenu
from .navigator import Navigator
from .player import PlayButton

_PAGES = {f"{seconds} s": seconds for seconds in (1, 2, 5, 10, 15, 20, 30, 60)}
_SENSITIVITIES = [step * 10.0**power for power in range(-2, 6) for step in (1, 1.5, 2, 3, 5, 7)]
_KEYS = "← → one second · Page Up/Down a page · ↑ ↓ sensitivity · + − time base · Space plays"
_Key = Qt.Key


class Traces(QWidget):
    """As recorded; cleaned, over what was recorded; or cleaned and following the shared cursor."""

    def __init__(
        self,
        workspace: Workspace,
        mode: Literal["recorded", "both", "cursor"],
        feed: Feed | None = None,
    ) -> None:
        super().__init__()
        self._workspace, self._mode, self._start_s = workspace, mode, 0.0
        self._cleaning: Result | None = None
        self._reason, self._per_row = "", 0.0
        self.feed, self._behind = feed or Feed(workspace.jobs), Feed(workspace.jobs)
        self.canvas, self.play = Canvas(), PlayButton()
        self.montage = choice("Montage", [REFERENTIAL], lambda _: self.draw())
        self.sensitivity = choice("Sensitivity", [], lambda _: self._set_sensitivity())
        self.time_base = choice("Time base", list(_PAGES), lambda _: self.draw())
        self.time_base.setCurrentText("10 s")
        self._time = named("Time", QScrollBar(Qt.Orientation.Horizontal))
        self._rows = named("Channels", QScrollBar())
        self.play.setToolTip(tip(_KEYS))
        lines = row(self.canvas, self._rows, spacing=0)
        paper = column(lines, self._time, margin=4, spacing=0, grow=lines)
        self.navigator = Navigator(workspace)
        self.navigator.hide()
        self.navigator.strip.time_clicked.connect(self._centre_on)
        self.navigator.outline_arrived.connect(self.draw)
        self.standby = Standby(frame(paper, "card"))
        self.filters, self.ruler = FilterMenu(), QPushButton("Ruler")
        self.ruler.setCheckable(True)
        self.ruler.setToolTip(tip("Drag over a wave to measure it. Shift-drag always does."))
        self.ruler.toggled.connect(self._use_ruler)
        self.filters.changed.connect(self._use_filters)
        boxes = (self.montage, self.sensitivity, self.time_base)
        for box in boxes:
            box.setToolTip(box.accessibleName())
        self._controls = frame(row(self.play, *boxes, self.filters, self.ruler, None))
        parts = (self._controls, self.standby, self.navigator)
        self.setLayout(column(*parts, grow=self.standby, spacing=6))
        self._controls.setVisible(mode != "cursor")
        self._time.setVisible(mode != "cursor")
        self._time.valueChanged.connect(lambda tenths: self.go_to(tenths / 10))
        self.play.ticked.connect(self._advance)
        for signal in (self._rows.valueChanged, workspace.channel_selected):
            signal.connect(self.draw)
        for source in (self.feed, self._behind):
            source.arrived.connect(self._arrived)
        if mode != "both":
            self.canvas.name_clicked.connect(workspace.select_channel)
        if mode == "cursor":
            workspace.cursor_moved.connect(self.draw)
            self.canvas.time_clicked.connect(workspace.move_cursor)

    def follow_subject(self, cleaning: Result | str = "") -> None:
        subject, snapshot = self._workspace.subject, self._workspace.snapshot
        self._cleaning = cleaning if isinstance(cleaning, Result) else None
        self._reason = cleaning if isinstance(cleaning, str) else ""
        if self._mode != "cursor":
            self.navigator.follow_subject()
        if subject is None or snapshot is None:
            self.feed.follow(None, None)
            return self.draw()
        source = (subject.id, subject.path, subject.stamp, subject.options)
        as_recorded = self.feed if self._mode == "recorded" else self._behind
        make_reader = None if self._mode == "cursor" else lambda: partial(recorded_chunk, subject)
        if as_recorded.follow(source, make_reader):
            self._start_s, self._per_row = 0.0, 0.0
        if self._cleaning:
            is_new = self.feed.follow(
                (source, snapshot.path_of(subject, CLEANING)),
                lambda: partial(cleaned_chunk, snapshot.task(subject, CLEANING)),
            )
            if is_new and not self._start_s:
                self._start_s = int(self._cleaning.facts.get("pieces", [[0]])[0][0])
        elif self._mode != "recorded":
            self.feed.follow(None, None)
        return self.draw()

    def go_to(self, start_s: float) -> None:
        self._start_s = start_s
        self.draw()

    def _centre_on(self, time_s: float) -> None:
        self.go_to(round(time_s - _PAGES[self.time_base.currentText()] / 2))

    def draw(self) -> None:
        if not self.isVisible():
            return
        length_s, cursor_s = _PAGES[self.time_base.currentText()], self._workspace.cursor_s
        if self._mode == "cursor" and not 0 <= cursor_s - self._start_s <= length_s:
            self._start_s = cursor_s - 1
        for feed in (self.feed, self._behind):
            feed.want(self._start_s, length_s)
        chunk = self.feed.chunk
        self._controls.setEnabled(chunk is not None)
        self.standby.explain("" if chunk else self._reason or self.feed.problem or "Reading…")
        if chunk is None:
            return
        first, last = chunk.limits
        self._start_s = max(first, min(self._start_s, last - length_s))
        traces = traces_of(chunk.channels, self.montage.currentText())
        shown = min(len(traces), self.canvas.rows_that_fit())
        tenths = [10 * seconds for seconds in (first, last - length_s, length_s, self._start_s)]
        _set_range(self._time, *tenths)
        _set_range(self._rows, 0, len(traces) - shown, shown, self._rows.value())
        self._rows.setVisible(shown < len(traces))
        in_sight = traces[self._rows.value() :][:shown]
        page = Page(self._start_s, length_s, in_sight, per_row=self._per_row or 1)
        page.unit, page.gaps_s, page.selected = _unit(chunk), chunk.gaps_s, self._workspace.channel
        page.samples = self._samples(chunk, page, self.montage.currentText() == AVERAGE)
        page.cursor_s = cursor_s if self._mode == "cursor" else None
        if self._cleaning:
            page.rejected = self._cleaning.facts["rejected"]
            page.bad = self._cleaning.facts["bad_channels"]
            page.before = self._before(chunk, page, self._cleaning.facts["reference"])
        page.pieces_s, page.analysed_s = chunk.pieces_s, self.navigator.strip.contents.used
        page.marks = self._marks_on(page)
        self.canvas.show_page(page)
        self.navigator.strip.show_page(page.start_s, min(page.start_s + length_s, last))

    def _marks_on(self, page: Page) -> list[Mark]:
        marks = self.navigator.outline.marks if self.navigator.outline else []
        first, last = (
            bisect_left(marks, time_s, key=lambda entry: entry[0].start_s)
            for time_s in (page.start_s, page.start_s + page.length_s)
        )
        return [mark for mark, _ in marks[first:last]]

    def _before(self, cleaned: TraceChunk, page: Page, reference: str) -> TraceSamples | None:
        """The same traces as recorded, against the average where cleaning changed the reference."""
        chunk = self._behind.chunk
        if chunk is None or reference == "csd":
            return None
        at = {channel.name: n for n, channel in enumerate(chunk.channels)}
        row_of = [at.get(channel.name) for channel in cleaned.channels]
        if None in row_of:
            return None
        same = replace(chunk, channels=cleaned.channels)
        averaged = reference != "as-recorded" or self.montage.currentText() == AVERAGE
        return self._samples(same, page, averaged, row_of)

    def _samples(
        self, chunk: TraceChunk, page: Page, averaged: bool, order: object = slice(None)
    ) -> TraceSamples | None:
        start = max(0, int((page.start_s - chunk.start_s) * chunk.sfreq))
        stop = max(0, int((page.start_s + page.length_s - chunk.start_s) * chunk.sfreq) + 2)
        data = chunk.data[order, start:stop]  # type: ignore[index]
        if data.shape[1] < 2 or not page.traces:
            return None
        good = [n for n in main_rows(chunk.channels) if chunk.channels[n].name not in page.bad]
        values = derived(data, page.traces, good if averaged else ())
        for samples, trace in zip(values, page.traces, strict=True):
            samples /= page.per_row if trace.to_scale else 2 * np.abs(samples).max() or 1
        return TraceSamples(values, chunk.start_s + start / chunk.sfreq, chunk.sfreq)

    def _arrived(self) -> None:
        if chunk := self.feed.chunk:
            offer(self.montage, montages_for(chunk.channels), self.montage.currentText())
            if not self._per_row or _unit(chunk) not in self.sensitivity.currentText().split():
                self._per_row = _fitting_sensitivity(chunk)
                steps = [f"{step:g} {_unit(chunk)} / row" for step in _SENSITIVITIES]
                offer(self.sensitivity, steps, steps[_SENSITIVITIES.index(self._per_row)])
        self.draw()

    def _use_filters(self, filters: DisplayFilters) -> None:
        for feed in (self.feed, self._behind):
            feed.use_filters(filters)
        self.draw()

    def _use_ruler(self, is_on: bool) -> None:
        self.canvas.measures, self.canvas.ruler = is_on, None
        self.canvas.update()

    def _set_sensitivity(self) -> None:
        self._per_row = _SENSITIVITIES[self.sensitivity.currentIndex()]
        self.draw()

    def _advance(self, seconds: float) -> None:
        wanted = self._start_s + seconds
        self.go_to(wanted)
        self.play.setChecked(self._start_s == wanted)

    def _step(self, box: QComboBox, by: int) -> None:
        box.setCurrentIndex(max(0, min(box.currentIndex() + by, box.count() - 1)))
        self._set_sensitivity()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        page_s = self.canvas.page.length_s
        moves: dict[Qt.Key, float] = {_Key.Key_Left: -1, _Key.Key_Right: 1}
        moves |= {_Key.Key_PageUp: -page_s, _Key.Key_PageDown: page_s}
        moves |= {_Key.Key_Home: -1e9, _Key.Key_End: 1e9}
        steps = {_Key.Key_Up: (self.sensitivity, -1), _Key.Key_Down: (self.sensitivity, 1)}
        steps |= {_Key.Key_Plus: (self.time_base, -1), _Key.Key_Minus: (self.time_base, 1)}
        if (key := _Key(event.key())) in moves:
            self.go_to(self._start_s + moves[key])
        elif key in steps:
            self._step(*steps[key])
        elif key == _Key.Key_Space:
            self.play.toggle()
        else:
            event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turns = -(event.angleDelta().y() or event.angleDelta().x()) / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._step(self.time_base, int(np.sign(turns)))
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._rows.setValue(self._rows.value() + 3 * int(np.sign(turns)))
        else:
            self.go_to(self._start_s + turns * self.canvas.page.length_s / 10)

    def resizeEvent(self, _: QResizeEvent) -> None:
        self.draw()

    def showEvent(self, _: object) -> None:
        self.draw()


def _unit(chunk: TraceChunk) -> str:
    rows = main_rows(chunk.channels)
    return chunk.channels[rows[0]].unit if rows else ""


def _fitting_sensitivity(chunk: TraceChunk) -> float:
    data = chunk.data[main_rows(chunk.channels) or slice(None)]
    has_signal = data.any(axis=0)
    data = (data[:, has_signal] if has_signal.any() else data)[:, : int(20 * chunk.sfreq)]
    seconds = np.array_split(data, max(1, int(data.shape[1] / chunk.sfreq)), axis=1)
    wanted = 6 * float(np.median([second.std(axis=1) for second in seconds])) or 50
    return min(_SENSITIVITIES, key=lambda step: abs(np.log(step / wanted)))


def _set_range(bar: QScrollBar, low: float, high: float, page: float, value: float) -> None:
    with QSignalBlocker(bar):
        bar.setRange(round(low), round(max(low, high)))
        bar.setPageStep(round(page))
        bar.setValue(round(value))
