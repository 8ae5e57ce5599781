"""Paints the whole recording in one strip: spectrogram, states, what was analysed, and events."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QToolTip, QWidget

from schizogui.base.text import clock
from schizogui.figures.charts.scales import colour_bar
from schizogui.figures.part_figures import SHORT_TITLES, STATE_COLOURS
from schizogui.io.annotations.events import TITLES, Block
from schizogui.preprocess.timeline import Seconds
from schizogui.study.viewing.outline import SHOWN_HZ, Outline

from ..theme import colour, theme
from ..widgets.basics import tip
from .events import COLOURS, Event

# Each lane's top and height.
_SPECTROGRAM, _STATES, _USED, _EVENTS, _AXIS = (2, 36), (40, 15), (57, 10), (69, 10), (80, 15)
_LEFT, _RIGHT, _GRIP = 58, 8, 4
_EVENTS_NAMED = 4
_DECIBELS = (-12.0, 22.0)
_Align = Qt.AlignmentFlag


@dataclass(frozen=True)
class Contents:
    duration_s: float = 0.0
    blocks: Sequence[Block] = ()
    hints: Sequence[Block] = ()
    used: Sequence[Seconds] = ()
    rejected: Sequence[Seconds] = ()
    events: Sequence[Event] = ()
    time_text: Callable[[float], str] = clock


class Strip(QWidget):
    time_clicked = Signal(float)
    dragged = Signal(float, float)
    # With the block, and its new start and stop.
    resized = Signal(object, float, float)

    def __init__(self) -> None:
        super().__init__()
        self.contents, self._pressed_x = Contents(), 0.0
        self.outline: Outline | None = None
        self.page_s: Seconds = (0.0, 0.0)
        self._drag: list[float] = []
        self._held: Block | None = None
        # All but the page's frame, which moves at every frame of playback.
        self._picture: QPixmap | None = None
        self.setAccessibleName("Whole recording")
        self.setFixedHeight(sum(_AXIS))
        self.setMouseTracking(True)
        theme().changed.connect(self._outdate)

    def show_recording(self, contents: Contents, outline: Outline | None) -> None:
        if contents != self.contents or outline is not self.outline:
            self.contents, self.outline = contents, outline
            self._outdate()

    def show_page(self, start_s: float, stop_s: float) -> None:
        self.page_s = (start_s, stop_s)
        self.update()

    def x_of(self, time_s: float) -> float:
        return _LEFT + time_s / (self.contents.duration_s or 1) * (self.width() - _LEFT - _RIGHT)

    def _time_at(self, x: float) -> float:
        share = (x - _LEFT) / (self.width() - _LEFT - _RIGHT)
        return min(max(share, 0), 1) * self.contents.duration_s

    def _box(self, start_s: float, stop_s: float, lane: tuple[int, int]) -> QRectF:
        left = self.x_of(start_s)
        return QRectF(left, lane[0], max(self.x_of(stop_s) - left, 1), lane[1])

    def _outdate(self) -> None:
        self._picture = None
        self.update()

    def resizeEvent(self, _: object) -> None:
        self._outdate()

    def paintEvent(self, _: QPaintEvent) -> None:
        if self._picture is None:
            self._picture = self._painted()
        everything = (0, sum(_EVENTS))
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            if self._drag:
                painter.fillRect(self._box(*self._dragged_s(), everything), colour("ink", 0.25))
            painter.setPen(QPen(colour("ink"), 1.5))
            painter.drawRect(self._box(*self.page_s, (1, everything[1])))

    def _painted(self) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatio())
        picture.setDevicePixelRatio(self.devicePixelRatio())
        picture.fill(colour("paper"))
        font = self.font()
        font.setPixelSize(11)
        with QPainter(picture) as painter:
            painter.setFont(font)
            self._paint_frame(painter)
            self._paint_outline(painter)
            self._paint_states(painter)
            self._paint_events(painter)
            for spans, role in ((self.contents.used, "green"), (self.contents.rejected, "second")):
                for start_s, stop_s in spans:
                    painter.fillRect(self._box(start_s, stop_s, _USED), colour(role))
        return picture

    def _paint_frame(self, painter: QPainter) -> None:
        duration_s = self.contents.duration_s
        painter.setPen(colour("muted"))
        band = "{:g}–{:g} Hz".format(*SHOWN_HZ)
        names = {_SPECTROGRAM: band, _STATES: "State", _USED: "Analysed", _EVENTS: "Events"}
        for lane, name in names.items():
            painter.fillRect(self._box(0, duration_s, lane), colour("window"))
            place = QRectF(0, lane[0] - 2, _LEFT - 5, lane[1] + 4)
            painter.drawText(place, _Align.AlignRight | _Align.AlignVCenter, name)
        steps = (5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600)
        time_text = self.contents.time_text
        room = painter.fontMetrics().horizontalAdvance(time_text(duration_s))
        step = next((s for s in steps if self.x_of(s) - _LEFT > room + 30), 86400)
        for second in range(0, int(duration_s) + 1, step):
            if (x := self.x_of(second)) < self.width() - room / 2:
                place = QRectF(x - room, _AXIS[0], 2 * room, _AXIS[1])
                painter.drawText(place, _Align.AlignCenter, time_text(second))

    def _paint_outline(self, painter: QPainter) -> None:
        if self.outline is None:
            return
        pixels = colour_bar(_DECIBELS, "").paint(self.outline.spectrogram[::-1])
        height, width, _ = pixels.shape
        image = QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self._box(0, self.contents.duration_s, _SPECTROGRAM), image)

    def _paint_events(self, painter: QPainter) -> None:
        # Thousands of triggers fall on a few hundred pixels.
        places = dict.fromkeys(
            (round(self.x_of(event.start_s)), round(self.x_of(event.stop_s)), event.source)
            for event in self.contents.events
        )
        for left, right, source in places:
            width = max(right - left, 1 if source == "file" else 3)
            painter.fillRect(QRectF(left, _EVENTS[0], width, _EVENTS[1]), colour(COLOURS[source]))

    def _paint_states(self, painter: QPainter) -> None:
        def name(box: QRectF, text: str, role: str) -> None:
            if painter.fontMetrics().horizontalAdvance(text) < box.width() - 2:
                painter.setPen(colour(role))
                painter.drawText(box, _Align.AlignCenter, text)

        for start_s, stop_s, state in self.contents.blocks:
            role, opacity = STATE_COLOURS[state]
            box = self._box(start_s, stop_s, _STATES)
            painter.fillRect(box, colour(role, opacity))
            name(box, SHORT_TITLES[state], "paper" if opacity > 0.6 else "ink")
        for start_s, stop_s, state in self.contents.hints:
            box = self._box(start_s, stop_s, _STATES)
            painter.fillRect(box, colour("warning_fill"))
            painter.setPen(QPen(colour("warning"), 1, Qt.PenStyle.DashLine))
            painter.drawRect(box.adjusted(0, 0, -1, -1))
            name(box, f"{SHORT_TITLES[state]}?", "warning")

    def _edge_at(self, place: QPointF) -> tuple[Block, float] | None:
        """The block whose edge is there, and its other edge."""
        if not _STATES[0] <= place.y() <= sum(_STATES):
            return None
        time_s = self._time_at(place.x())
        # Where two blocks meet, the one under the pointer comes first.
        blocks = sorted(self.contents.blocks, key=lambda b: not b.start_s <= time_s <= b.stop_s)
        for block in blocks:
            for edge_s, other_s in (block[:2], block[1::-1]):
                if abs(self.x_of(edge_s) - place.x()) <= _GRIP:
                    return block, other_s
        return None

    def _dragged_s(self) -> Seconds:
        return min(self._drag), max(self._drag)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.contents.duration_s:
            time_s, self._pressed_x = self._time_at(event.position().x()), event.position().x()
            self._held, from_s = self._edge_at(event.position()) or (None, time_s)
            self._drag = [from_s, time_s]

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag[1] = self._time_at(event.position().x())
            self.update()
        else:
            shapes = Qt.CursorShape
            on_edge = self._edge_at(event.position())
            self.setCursor(shapes.SplitHCursor if on_edge else shapes.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._drag:
            return
        self._drag[1] = time_s = self._time_at(event.position().x())
        span, self._drag = self._dragged_s(), []
        self.update()
        if abs(event.position().x() - self._pressed_x) < _GRIP:
            self.time_clicked.emit(time_s)
        elif self._held:
            self.resized.emit(self._held, *span)
        else:
            self.dragged.emit(*span)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tip(self.describe(event.pos().x())), self)
            return True
        return super().event(event)

    def describe(self, x: float) -> str:
        time_s, contents = self._time_at(x), self.contents

        def holds(span: Sequence[float] | Block) -> bool:
            return span[0] <= time_s <= span[1]

        states = [TITLES[block.state] for block in filter(holds, contents.blocks)]
        states += [f"looks like {TITLES[hint.state]}" for hint in filter(holds, contents.hints)]
        fate = "analysed" if any(map(holds, contents.used)) else "not analysed"
        fate = "rejected" if any(map(holds, contents.rejected)) else fate
        from_s, to_s = self._time_at(x - _GRIP), self._time_at(x + _GRIP)
        near = [
            e.text for e in reversed(contents.events) if e.start_s <= to_s and e.stop_s >= from_s
        ]
        named = "".join(f"{text}\n" for text in list(dict.fromkeys(near))[:_EVENTS_NAMED])
        return (
            f"{contents.time_text(time_s)}: {', '.join([*states, fate])}.\n{named}"
            "Brighter is more power at the back of the head. Click to go there. Drag to mark a "
            "block, or drag a block's edge to move it."
        )
