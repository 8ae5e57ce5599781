"""Paints one page of traces. It holds no data beyond that page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shiboken6
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF, QRegion
from PySide6.QtWidgets import QToolTip, QWidget

from schizogui.base.arrays import Array
from schizogui.base.text import clock
from schizogui.electrodes.montages import Trace
from schizogui.io.annotations.events import Mark
from schizogui.preprocess.timeline import Seconds

from ..theme import colour
from ..widgets.basics import tip
from .ruler import Ruler, paint_ruler

_AXIS_HEIGHT, _RIGHT = 20, 8
_CHAIN_GAP = 0.7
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
    marks: Sequence[Mark] = ()
    bad: dict[str, str] = field(default_factory=dict)
    selected: str = ""
    cursor_s: float | None = None

    @property
    def baselines(self) -> Array:
        """Of each trace, in rows from the top."""
        gaps = [n > 0 and trace.starts_chain for n, trace in enumerate(self.traces)]
        return np.cumsum(1 + _CHAIN_GAP * np.array(gaps))


class Canvas(QWidget):
    name_clicked = Signal(str)
    time_clicked = Signal(float)
    dragged = Signal(float, float)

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

    def rows_that_fit(self) -> int:
        return max(1, (self.height() - _AXIS_HEIGHT) // 10 - 1)

    def _area(self) -> QRectF:
        widths = [self.fontMetrics().horizontalAdvance(trace.name) for trace in self.page.traces]
        left = min(max(widths, default=0), 130) + 14
        return QRectF(left, 0, self.width() - left - _RIGHT, self.height() - _AXIS_HEIGHT)

    def _row_height(self) -> float:
        return (self.height() - _AXIS_HEIGHT) / float(self.page.baselines.max(initial=0) + 1)

    def _x(self, area: QRectF, time_s: float | Array) -> Array:
        share = (time_s - self.page.start_s) / self.page.length_s
        return np.asarray(area.left() + share * area.width())

    def _time_at(self, x: float) -> float:
        area = self._area()
        share = min(max((x - area.left()) / area.width(), 0), 1)
        return self.page.start_s + share * self.page.length_s

    def _row_at(self, y: float) -> int:
        return int(np.abs(self.page.baselines - y / self._row_height()).argmin())

    def paintEvent(self, _: QPaintEvent) -> None:
        page, area = self.page, self._area()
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
            if page.before:
                self._paint_samples(painter, area, page.before, faint=True)
            if page.samples:
                if page.pieces_s is not None:
                    painter.setClipRegion(self._region(area, page.pieces_s))
                self._paint_samples(painter, area, page.samples, faint=False)
                painter.setClipRect(area)
            self._paint_marks(painter, area)
            lines = [(at, "error") for at in page.gaps_s] + [(page.cursor_s, "ink")]
            for at, role in lines:
                if at is not None and 0 <= at - page.start_s <= page.length_s:
                    x = float(self._x(area, at))
                    painter.fillRect(QRectF(x - 1, 0, 2, area.height()), colour(role))
            if page.samples:
                self._paint_scale(painter, area)
            if self.ruler:
                ends = [
                    QPointF(float(self._x(area, at)), rows * self._row_height())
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

    def _paint_marks(self, painter: QPainter, area: QRectF) -> None:
        free_from = 0.0
        for mark in self.page.marks:
            x = float(self._x(area, mark.start_s))
            painter.fillRect(QRectF(x, 0, 1, area.height()), colour("good", 0.7))
            text = f"{mark.text[:60]} ({', '.join(mark.channels)})".removesuffix(" ()")
            left = max(x, free_from)
            # A few marks at one time stand side by side; a crowd of them goes without words.
            if left - x < 200:
                box = QRectF(left, 0, self.fontMetrics().horizontalAdvance(text) + 10, 17)
                painter.fillRect(box, colour("good"))
                painter.setPen(colour("paper"))
                painter.drawText(box, _Align.AlignCenter, text)
                free_from = box.right() + 2

    def _paint_grid(self, painter: QPainter, area: QRectF) -> None:
        page = self.page
        labelled = next((s for s in (1, 2, 5, 10, 30) if s / page.length_s * area.width() > 64), 60)
        for second in range(math.ceil(page.start_s), int(page.start_s + page.length_s) + 1):
            x = round(float(self._x(area, second)))
            painter.setPen(colour("faint"))
            painter.drawLine(x, 0, x, int(area.bottom()))
            if second % labelled == 0 and x < area.right() - 12:
                box = QRectF(x - 40, area.bottom(), 80, _AXIS_HEIGHT)
                painter.setPen(colour("muted"))
                painter.drawText(box, _Align.AlignCenter, clock(second))

    def _paint_names(self, painter: QPainter, area: QRectF) -> None:
        height, font = self._row_height(), self.font()
        font.setPixelSize(round(min(self.fontInfo().pixelSize(), height - 1)))
        for n, trace in zip(self.page.baselines, self.page.traces, strict=True):
            line = QRectF(0, (n - 0.5) * height, self.width(), height)
            is_bad = trace.name in self.page.bad
            if is_bad or trace.name == self.page.selected:
                painter.fillRect(line, colour("warning_fill" if is_bad else "selected"))
            font.setStrikeOut(is_bad)
            painter.setFont(font)
            painter.setPen(colour(_SIDE_COLOURS[trace.side] if trace.to_scale else "muted"))
            name = self.fontMetrics().elidedText(trace.name, Qt.TextElideMode.ElideMiddle, 132)
            line.setRight(area.left() - 6)
            painter.drawText(line, _Align.AlignRight | _Align.AlignVCenter, name)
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
            # Negative is up, as clinicians read EEG; and y runs down the screen.
            points[:, 1] = (n + np.clip(row, -4, 4)) * height
            role = _SIDE_COLOURS[trace.side] if trace.to_scale else "muted"
            painter.setPen(QPen(colour("muted", 0.45) if faint else colour(role), 0))
            painter.drawPolyline(line)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _paint_scale(self, painter: QPainter, area: QRectF) -> None:
        text, height = f"{self.page.per_row:g} {self.page.unit}, − up", self._row_height()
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
            self.ruler, self._drag = None, [self._time_at(place.x())] * 2

    def _ruler_end(self, place: QPointF) -> tuple[float, float]:
        return self._time_at(place.x()), place.y() / self._row_height()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.ruler and self._is_measuring:
            self.ruler.end = self._ruler_end(event.position())
            self.update()
        if self._drag and self.marks_spans:
            self._drag[1] = self._time_at(event.position().x())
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
        page, time_s = self.page, self._time_at(place.x())
        if page.samples is None or not page.traces:
            return ""
        n, at = self._row_at(place.y()), round((time_s - page.samples.start_s) * page.samples.sfreq)
        trace = page.traces[n]
        text = f"{trace.name} at {time_s:.2f} s"
        if trace.to_scale and 0 <= at < page.samples.values.shape[1]:
            text += f": {page.samples.values[n, at] * page.per_row:.1f} {page.unit}"
        return f"{text}\nBad: {page.bad[trace.name]}" if trace.name in page.bad else text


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
