"""Paints one page of traces. It holds no data beyond that page."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import shiboken6
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF, QRegion
from PySide6.QtWidgets import QToolTip, QWidget

from schizogui.base.arrays import Array
from schizogui.base.text import clock
from schizogui.electrodes.montages import Trace
from schizogui.electrodes.sites import with_old_names
from schizogui.preprocess.timeline import Seconds

from ..theme import colour
from ..widgets.basics import tip
from .event_painting import paint_findings, paint_tags
from .events import Event
from .ruler import Ruler, paint_ruler

_AXIS_HEIGHT, _RIGHT = 20, 8
_CHAIN_GAP = 0.7
# In pixels: rows may be squeezed this far to show all, but get more room once they must scroll.
_TIGHTEST_ROW, _SCROLLED_ROW = 10, 18
# A trace is cut off this many rows from its baseline.
_FURTHEST_ROWS = 10
_SIDE_COLOURS = {-1: "accent", 0: "ink", 1: "purple"}
_Align = Qt.AlignmentFlag


@dataclass
class TraceSamples:
    # (traces, samples), in rows: 1 is the distance to the next trace.
    values: Array
    start_s: float
    sfreq: float


@dataclass
class Page:
    start_s: float = 0.0
    length_s: float = 10.0
    traces: list[Trace] = field(default_factory=list)
    samples: TraceSamples | None = None
    # Drawn faintly behind the samples.
    before: TraceSamples | None = None
    per_row: float = 1.0
    unit: str = ""
    rejected: list[list[float]] = field(default_factory=list)
    gaps_s: tuple[float, ...] = ()
    # Where `samples` holds any, if not everywhere; and the part that is analysed, once known.
    pieces_s: Sequence[Seconds] | None = None
    analysed_s: Sequence[Seconds] = ()
    marks: Sequence[Event] = ()
    # Whether the recording has any, for whose words a row is then kept free above the traces.
    has_tags: bool = False
    bad: dict[str, str] = field(default_factory=dict)
    selected: str = ""
    cursor_s: float | None = None
    # Where a new mark would go.
    pointed_s: float | None = None
    time_text: Callable[[float], str] = clock
    uses_old_names: bool = False

    @property
    def names(self) -> list[str]:
        """Of the traces, as they are shown."""
        return [with_old_names(t.name) if self.uses_old_names else t.name for t in self.traces]

    @property
    def baselines(self) -> Array:
        """Of each trace, in rows from the top."""
        gaps = [n > 0 and trace.starts_chain for n, trace in enumerate(self.traces)]
        return np.asarray(np.cumsum(1 + _CHAIN_GAP * np.array(gaps)) + self.has_tags)


class Canvas(QWidget):
    name_clicked = Signal(str)
    time_clicked = Signal(float)
    dragged = Signal(float, float)
    time_double_clicked = Signal(float)
    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.page = Page()
        self.marks_spans = self.measures = False
        self.ruler: Ruler | None = None
        self._is_measuring = False
        self._drag: list[float] = []
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Traces")
        self.setMinimumHeight(110)

    def show_page(self, page: Page) -> None:
        if (page.traces, page.per_row) != (self.page.traces, self.page.per_row):
            self.ruler = None
        self.page = page
        self.update()

    def rows_that_fit(self, count: int) -> int:
        room = self.height() - _AXIS_HEIGHT
        return count if count < room // _TIGHTEST_ROW else max(1, room // _SCROLLED_ROW - 1)

    def row_height_of(self, page: Page) -> float:
        return (self.height() - _AXIS_HEIGHT) / float(page.baselines.max(initial=0) + 1)

    def resizeEvent(self, _: object) -> None:
        self.resized.emit()

    def _area(self) -> QRectF:
        widths = [self.fontMetrics().horizontalAdvance(name) for name in self.page.names]
        left = min(max(widths, default=0), 130) + 14
        return QRectF(left, 0, self.width() - left - _RIGHT, self.height() - _AXIS_HEIGHT)

    def _row_height(self) -> float:
        return self.row_height_of(self.page)

    def _x(self, area: QRectF, time_s: float | Array) -> Array:
        share = (time_s - self.page.start_s) / self.page.length_s
        return np.asarray(area.left() + share * area.width())

    def time_at(self, x: float) -> float:
        area = self._area()
        share = min(max((x - area.left()) / area.width(), 0), 1)
        return self.page.start_s + share * self.page.length_s

    def _row_at(self, y: float) -> int:
        return int(np.abs(self.page.baselines - y / self._row_height()).argmin())

    def paintEvent(self, _: QPaintEvent) -> None:
        page, area = self.page, self._area()

        def x_of(time_s: float) -> float:
            return float(self._x(area, time_s))

        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour("paper"))
            self._paint_grid(painter, area)
            self._paint_names(painter, area)
            painter.setClipRect(area)
            if page.analysed_s:
                painter.setClipRegion(QRegion(area.toRect()) - self._region(area, page.analysed_s))
                painter.fillRect(area, colour("muted", 0.1))
                painter.setClipRect(area)
            spans = [(span, "warning") for span in page.rejected]
            for (start, stop), role in spans + ([(self._drag, "accent")] if self._drag else []):
                left, right = self._x(area, np.array([start, stop]))
                painter.fillRect(QRectF(left, 0, right - left, area.height()), colour(role, 0.18))
            rows = list(zip((trace.name for trace in page.traces), self._lines(), strict=True))
            paint_findings(painter, area, page.marks, x_of, rows)
            if page.before:
                self._paint_samples(painter, area, page.before, faint=True)
            if page.samples:
                if page.pieces_s is not None:
                    painter.setClipRegion(self._region(area, page.pieces_s))
                self._paint_samples(painter, area, page.samples, faint=False)
                painter.setClipRect(area)
            if page.pointed_s is not None:
                painter.setPen(QPen(colour("ink", 0.6), 1, Qt.PenStyle.DotLine))
                painter.drawLine(
                    QLineF(x_of(page.pointed_s), 0, x_of(page.pointed_s), area.bottom())
                )
            paint_tags(painter, area, page.marks, x_of)
            lines = [(at, "error") for at in page.gaps_s] + [(page.cursor_s, "ink")]
            for at, role in lines:
                if at is not None and 0 <= at - page.start_s <= page.length_s:
                    painter.fillRect(QRectF(x_of(at) - 1, 0, 2, area.height()), colour(role))
            if page.samples:
                self._paint_scale(painter, area)
            if self.ruler:
                ends = [
                    QPointF(x_of(at), rows * self._row_height())
                    for at, rows in (self.ruler.start, self.ruler.end)
                ]
                paint_ruler(painter, QRectF(*ends).normalized(), self.ruler_reading(), area)

    def ruler_reading(self) -> str:
        if self.ruler is None:
            return ""
        trace = self.page.traces[self._row_at(self.ruler.start[1] * self._row_height())]
        return self.ruler.reading(self.page.per_row, self.page.unit if trace.to_scale else "")

    def _region(self, area: QRectF, spans: Sequence[Seconds]) -> QRegion:
        region, first_s = QRegion(), self.page.start_s
        for span in spans:
            left, right = self._x(area, np.clip(span, first_s, first_s + self.page.length_s))
            if right > left:
                region += QRectF(left, 0, right - left, area.height()).toAlignedRect()
        return region

    def _lines(self) -> list[QRectF]:
        """Each trace's own row."""
        height = self._row_height()
        return [QRectF(0, (n - 0.5) * height, self.width(), height) for n in self.page.baselines]

    def _paint_grid(self, painter: QPainter, area: QRectF) -> None:
        page = self.page
        room = self.fontMetrics().horizontalAdvance(page.time_text(page.start_s + page.length_s))
        per_second = area.width() / page.length_s
        labelled = next((s for s in (1, 2, 5, 10, 30) if s * per_second > room + 24), 60)
        for second in range(math.ceil(page.start_s), int(page.start_s + page.length_s) + 1):
            x = round(float(self._x(area, second)))
            painter.setPen(colour("faint"))
            painter.drawLine(x, 0, x, int(area.bottom()))
            if second % labelled == 0 and room / 2 < x < self.width() - room / 2:
                box = QRectF(x - room, area.bottom(), 2 * room, _AXIS_HEIGHT)
                painter.setPen(colour("muted"))
                painter.drawText(box, _Align.AlignCenter, page.time_text(second))

    def _paint_names(self, painter: QPainter, area: QRectF) -> None:
        height, font = self._row_height(), self.font()
        font.setPixelSize(round(min(self.fontInfo().pixelSize(), height - 1)))
        for line, trace, name in zip(self._lines(), self.page.traces, self.page.names, strict=True):
            is_bad = trace.name in self.page.bad
            if is_bad or trace.name == self.page.selected:
                painter.fillRect(line, colour("warning_fill" if is_bad else "selected"))
            font.setStrikeOut(is_bad)
            painter.setFont(font)
            painter.setPen(colour(_SIDE_COLOURS[trace.side] if trace.to_scale else "muted"))
            text = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 132)
            line.setRight(area.left() - 6)
            painter.drawText(line, _Align.AlignRight | _Align.AlignVCenter, text)
        painter.setFont(self.font())

    def _paint_samples(
        self, painter: QPainter, area: QRectF, samples: TraceSamples, faint: bool
    ) -> None:
        pixels = area.width() * samples.values.shape[1] / (self.page.length_s * samples.sfreq)
        at, values = _thinned(samples.values, int(pixels))
        line = QPolygonF()
        line.resize(len(at))
        # The polygon's own memory, written by NumPy: a QPointF a sample is far too slow.
        memory = shiboken6.VoidPtr(line.data(), 16 * len(at), True)  # type: ignore[call-arg, arg-type]
        points = np.frombuffer(memory, float).reshape(-1, 2)  # type: ignore[call-overload]
        points[:, 0] = self._x(area, samples.start_s + at / samples.sfreq)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        height = self._row_height()
        for n, trace, row in zip(self.page.baselines, self.page.traces, values, strict=True):
            if faint and not trace.to_scale:
                continue
            # Negative is up, as clinicians read EEG; and y runs down the screen.
            points[:, 1] = (n + np.clip(row, -_FURTHEST_ROWS, _FURTHEST_ROWS)) * height
            role = _SIDE_COLOURS[trace.side] if trace.to_scale else "muted"
            painter.setPen(QPen(colour("muted", 0.45) if faint else colour(role), 0))
            painter.drawPolyline(line)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _paint_scale(self, painter: QPainter, area: QRectF) -> None:
        size = _round_size(self.page.per_row)
        text, height = (
            f"{size:g} {self.page.unit}, − up",
            self._row_height() * size / self.page.per_row,
        )
        width = self.fontMetrics().horizontalAdvance(text) + 18
        tall = max(height, 16) + 6
        box = QRectF(area.right() - width, area.bottom() - tall, width, tall)
        scale_bar = QRectF(box.left() + 4, box.center().y() - height / 2, 2, height)
        painter.fillRect(box, colour("paper", 0.9))
        painter.fillRect(scale_bar, colour("ink"))
        painter.setPen(colour("ink"))
        painter.drawText(box.adjusted(11, 0, 0, 0), _Align.AlignVCenter, text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place = event.position()
        if event.button() != Qt.MouseButton.LeftButton or not self.page.traces:
            return
        if place.x() < self._area().left():
            self.name_clicked.emit(self.page.traces[self._row_at(place.y())].name)
        elif self.measures or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.ruler, self._is_measuring = Ruler(*[self._ruler_end(place)] * 2), True
        else:
            self.ruler, self._drag = None, [self.time_at(place.x())] * 2

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        is_plain = event.button() == Qt.MouseButton.LeftButton and not self.measures
        if is_plain and event.position().x() >= self._area().left():
            self.time_double_clicked.emit(self.time_at(event.position().x()))
        else:
            self.mousePressEvent(event)

    def _ruler_end(self, place: QPointF) -> tuple[float, float]:
        return self.time_at(place.x()), place.y() / self._row_height()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.ruler and self._is_measuring:
            self.ruler.end = self._ruler_end(event.position())
            self.update()
        if self._drag and self.marks_spans:
            self._drag[1] = self.time_at(event.position().x())
            self.update()

    def mouseReleaseEvent(self, _: QMouseEvent) -> None:
        self._is_measuring = False
        if self.ruler and self.ruler.start == self.ruler.end:
            self.ruler = None
            self.update()
        if self._drag:
            (start, stop), self._drag = sorted(self._drag), []
            if stop - start > 0.01 * self.page.length_s:
                self.dragged.emit(start, stop)
            else:
                self.time_clicked.emit(start)
            self.update()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tip(self._describe(QPointF(event.pos()))), self)
            return True
        return super().event(event)

    def _describe(self, place: QPointF) -> str:
        page, time_s = self.page, self.time_at(place.x())
        if page.samples is None or not page.traces:
            return ""
        n, at = self._row_at(place.y()), round((time_s - page.samples.start_s) * page.samples.sfreq)
        trace = page.traces[n]
        text = f"{page.names[n]} at {time_s:.2f} s"
        if trace.to_scale and 0 <= at < page.samples.values.shape[1]:
            text += f": {page.samples.values[n, at] * page.per_row:.1f} {page.unit}"
        return f"{text}\nBad: {page.bad[trace.name]}" if trace.name in page.bad else text


def _round_size(size: float) -> float:
    """The nearest of 1, 2, 5, 10 and so on."""
    decade = 10.0 ** math.floor(math.log10(size))
    return min((step * decade for step in (1, 2, 5, 10)), key=lambda at: abs(math.log(at / size)))


def _thinned(values: Array, pixels: int) -> tuple[Array, Array]:
    """Sample numbers and values; past a few a pixel, each pixel's extremes, so no spike is lost."""
    step = values.shape[1] // max(pixels, 1)
    if step < 3:
        return np.arange(values.shape[1]), values
    whole = values[:, : values.shape[1] // step * step]
    # Reducing over the first axis is several times faster than over a short last one.
    parts = np.array([whole[:, offset::step] for offset in range(step)])
    extremes = np.stack([parts.min(axis=0), parts.max(axis=0)], axis=2).reshape(len(values), -1)
    return np.arange(extremes.shape[1]) * step / 2, extremes
