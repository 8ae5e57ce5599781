"""Live traces with the clinical controls."""

from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QScrollBar, QWidget

from schizogui.analyses.cleaning import CLEANING
from schizogui.analyses.result import Result
from schizogui.electrodes.montages import AVERAGE, Trace
from schizogui.study.viewing.display_filters import DisplayFilters
from schizogui.study.viewing.trace_pages import TraceChunk, cleaned_chunk, recorded_chunk

from ..preferences import show_clock_time, shows_clock_time, uses_old_names, viewing
from ..state.workspace import Workspace
from ..widgets.basics import choice, column, frame, named, row, tip
from ..widgets.notice import Standby
from .canvas import Canvas, Page
from .events import Event
from .feed import Feed
from .filter_menu import FilterMenu
from .montage_choice import MontageChoice
from .navigator import Navigator
from .player import PlayButton
from .sensitivity import Sensitivity, unit_of
from .trace_samples import samples_before, samples_on

_PAGES = {f"{seconds} s": seconds for seconds in (1, 2, 5, 10, 15, 20, 30, 60)}
_KEYS = (
    "← → one second · Page Up/Down a page · ↑ ↓ sensitivity · + − time base · Space plays · "
    "Shift+↑ ↓ more channels · N and P next and previous event · M adds a mark"
)
_ROWS_A_STEP = 3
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
        self._reason, self._subject_id = "", ""
        self.feed, self._behind = feed or Feed(workspace.jobs), Feed(workspace.jobs)
        self.canvas, self.play = Canvas(), PlayButton()
        self._montages, self.sensitivity = MontageChoice(self), Sensitivity()
        self.montage, self.density = self._montages.montage, self._montages.density
        self.before = QCheckBox("Before cleaning, in grey")
        self.before.setChecked(True)
        self.time_base = choice("Time base", list(_PAGES), lambda _: self.draw())
        self.time_base.setCurrentText("10 s")
        self._time = named("Time", QScrollBar(Qt.Orientation.Horizontal))
        self._rows = named("Channels", QScrollBar())
        self.play.setToolTip(tip(_KEYS))
        lines = row(self.canvas, self._rows, spacing=0)
        paper = column(lines, self._time, margin=4, spacing=0, grow=lines)
        self.navigator = Navigator(workspace)
        self.navigator.hide()
        self.event_bar = self.navigator.event_bar
        self.standby = Standby(frame(paper, "card"))
        self.filters, self.ruler = FilterMenu(), QPushButton("Ruler")
        self.ruler.setCheckable(True)
        self.ruler.setToolTip(tip("Drag over a wave to measure it. Shift-drag always does."))
        self.ruler.toggled.connect(self._use_ruler)
        self.filters.changed.connect(self._use_filters)
        self.time_base.setToolTip("Time base")
        self.options, menu = QPushButton("More"), QMenu(self)
        self.options.setMenu(menu)
        menu.aboutToShow.connect(self._offer_clock_time)
        self.clock_time = menu.addAction("Clock time")
        self.clock_time.setCheckable(True)
        self.clock_time.triggered.connect(show_clock_time)
        menu.addAction("Your own montages…", self._montages.edit)
        boxes = (self.montage, self.density, self.sensitivity, self.time_base)
        buttons = (self.filters, self.ruler, self.options)
        self._controls = frame(row(self.play, *boxes, *buttons, None, spacing=6))
        parts = (self._controls, self.standby, self.navigator)
        self.setLayout(column(*parts, grow=self.standby, spacing=4))
        self._controls.setVisible(mode != "cursor")
        self._time.setVisible(mode != "cursor")
        self._connect()

    def _connect(self) -> None:
        workspace, mode = self._workspace, self._mode
        self._time.valueChanged.connect(lambda tenths: self.go_to(tenths / 10))
        self.play.ticked.connect(self._advance)
        self.navigator.strip.time_clicked.connect(lambda time_s: self._centre_on(round(time_s)))
        self.event_bar.moved.connect(self._centre_on)
        self.density.activated.connect(self._fit_rows)
        self.canvas.resized.connect(self._fit_rows)
        for part in (self._montages, self.sensitivity, self.navigator, viewing()):
            part.changed.connect(self.draw)
        for signal in (self._rows.valueChanged, self.before.toggled, workspace.channel_selected):
            signal.connect(self.draw)
        for source in (self.feed, self._behind):
            source.arrived.connect(self.draw)
        self.canvas.time_clicked.connect(self._point_at)
        self.canvas.time_double_clicked.connect(self._mark_at)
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
            self.sensitivity.start_afresh()
        if subject.id != self._subject_id:
            self._subject_id, self._start_s = subject.id, 0.0
            self.event_bar.current = self.event_bar.pointed_s = None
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

    def show_moment(self, time_s: float) -> None:
        """In the middle of the page, as soon as the traces are there."""
        self.play.setChecked(False)
        self.event_bar.point_at(time_s, reach_s=0.01)
        self._centre_on(time_s)

    def _centre_on(self, time_s: float) -> None:
        self.go_to(time_s - _PAGES[self.time_base.currentText()] / 2)
        self.canvas.setFocus()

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
        tenths = [10 * seconds for seconds in (first, last - length_s, length_s, self._start_s)]
        _set_range(self._time, *tenths)
        for part in (self.navigator.strip, self.event_bar):
            part.show_page(self._start_s, min(self._start_s + length_s, last))
        self.canvas.show_page(self._page_of(chunk, length_s))

    def _traces_in_sight(self, chunk: TraceChunk) -> list[Trace]:
        self._montages.follow(chunk.channels)
        found_at = {span.electrodes[0] for span in self.event_bar.events.spans if span.electrodes}
        traces = self._montages.traces({self._workspace.channel, *found_at})
        shown = self.canvas.rows_that_fit(len(traces))
        _set_range(self._rows, 0, len(traces) - shown, shown, self._rows.value())
        self._rows.setVisible(shown < len(traces))
        return traces[self._rows.value() :][:shown]

    def _page_of(self, chunk: TraceChunk, length_s: float) -> Page:
        page = Page(self._start_s, length_s, self._traces_in_sight(chunk), unit=unit_of(chunk))
        page.has_tags = bool(self.event_bar.events.stops)
        page.per_row = self.sensitivity.per_row(chunk, self.canvas.row_height_of(page))
        page.gaps_s, page.selected = chunk.gaps_s, self._workspace.channel
        averaged = self.montage.currentText() == AVERAGE
        page.samples = samples_on(page, chunk, averaged)
        page.cursor_s = self._workspace.cursor_s if self._mode == "cursor" else None
        if self._cleaning:
            facts, recorded = self._cleaning.facts, self._behind.chunk
            page.rejected, page.bad = facts["rejected"], facts["bad_channels"]
            if recorded and self.before.isChecked() and facts["reference"] != "csd":
                # Against the average too, where cleaning changed the reference.
                averaged |= facts["reference"] != "as-recorded"
                page.before = samples_before(page, chunk, recorded, averaged)
        page.pieces_s, page.analysed_s = chunk.pieces_s, self.navigator.strip.contents.used
        page.marks, page.pointed_s = self._marks_on(page), self.event_bar.pointed_s
        page.time_text, page.uses_old_names = self.navigator.time_text, uses_old_names()
        return page

    def _marks_on(self, page: Page) -> list[Event]:
        return self.event_bar.events.between(page.start_s, page.start_s + page.length_s)

    def _offer_clock_time(self) -> None:
        outline = self.navigator.outline
        is_known = bool(outline and outline.wall_clock)
        self.clock_time.setEnabled(is_known)
        self.clock_time.setChecked(is_known and shows_clock_time())
        self.clock_time.setText("Clock time" + ("" if is_known else " (no start time is known)"))

    def _fit_rows(self) -> None:
        self.sensitivity.fit_again()
        self.draw()

    def _point_at(self, time_s: float) -> None:
        if self.event_bar.isVisible():
            self.event_bar.point_at(time_s)
            self.draw()

    def _mark_at(self, time_s: float) -> None:
        if self.event_bar.isVisible():
            self._point_at(time_s)
            self.event_bar.edit_mark() if self.event_bar.mark else self.event_bar.add_mark()

    def _use_filters(self, filters: DisplayFilters) -> None:
        for feed in (self.feed, self._behind):
            feed.use_filters(filters)
        self.draw()

    def _use_ruler(self, is_on: bool) -> None:
        self.canvas.measures, self.canvas.ruler = is_on, None
        self.canvas.update()

    def _advance(self, seconds: float) -> None:
        wanted = self._start_s + seconds
        self.go_to(wanted)
        self.play.setChecked(self._start_s == wanted)

    def _step_time_base(self, by: int) -> None:
        self.time_base.setCurrentIndex(
            max(0, min(self.time_base.currentIndex() + by, len(_PAGES) - 1))
        )
        self.draw()

    def _scroll_rows(self, by: int) -> None:
        self._rows.setValue(self._rows.value() + _ROWS_A_STEP * by)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        page_s = self.canvas.page.length_s
        moves: dict[Qt.Key, float] = {_Key.Key_Left: -1, _Key.Key_Right: 1}
        moves |= {_Key.Key_PageUp: -page_s, _Key.Key_PageDown: page_s}
        moves |= {_Key.Key_Home: -1e9, _Key.Key_End: 1e9}
        is_shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        up_or_down = self._scroll_rows if is_shifted else self.sensitivity.step
        steps = {_Key.Key_Up: (up_or_down, -1), _Key.Key_Down: (up_or_down, 1)}
        steps |= {
            _Key.Key_Plus: (self._step_time_base, -1),
            _Key.Key_Minus: (self._step_time_base, 1),
        }
        is_plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if (key := _Key(event.key())) in moves:
            self.go_to(self._start_s + moves[key])
        elif key in steps:
            step, by = steps[key]
            step(by)
        elif key in self.event_bar.keys and is_plain and self.event_bar.isVisible():
            self.event_bar.keys[key]()
        elif key == _Key.Key_Space:
            self.play.toggle()
        else:
            event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        turns = -(event.angleDelta().y() or event.angleDelta().x()) / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._step_time_base(int(np.sign(turns)))
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._scroll_rows(int(np.sign(turns)))
        else:
            self.go_to(self._start_s + turns * self.canvas.page.length_s / 10)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        place = self.canvas.mapFromGlobal(event.globalPos())
        if self.event_bar.isVisible() and self.canvas.rect().contains(place):
            if event.reason() == QContextMenuEvent.Reason.Mouse:
                self._point_at(self.canvas.time_at(place.x()))
            self.event_bar.offer(event.globalPos())

    def showEvent(self, _: object) -> None:
        self.navigator.refresh()
        self.draw()


def _set_range(bar: QScrollBar, low: float, high: float, page: float, value: float) -> None:
    with QSignalBlocker(bar):
        bar.setRange(round(low), round(max(low, high)))
        bar.setPageStep(round(page))
        bar.setValue(round(value))
