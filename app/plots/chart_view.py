"""Draw one chart with pyqtgraph, with values on hover and clicks that select."""

import html
from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QCursor, QMouseEvent, QPainter, QPolygonF, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsPolygonItem, QToolTip

from schizogui.electrodes.sites import with_old_names
from schizogui.figures.charts.spec import Area, Axis, Chart, Layer, Line, Picture, Points, cell_text

from ..preferences import uses_old_names
from ..theme import colour
from ..widgets.basics import tip

pg.setConfigOptions(antialias=True, imageAxisOrder="row-major")
_REACH_PIXELS = 14
_MANY_POINTS = 1200


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Writes its labels upright where a matrix has too many to fit side by side."""

    upright = False

    def updateAutoSIPrefix(self) -> None:
        """Never: it would multiply the tick labels by 1,000 and say so nowhere."""

    def drawPicture(self, painter: QPainter, axis: Any, ticks: Any, texts: Any) -> None:
        super().drawPicture(painter, axis, ticks, [] if self.upright else texts)
        for box, _, text in texts if self.upright else ():
            painter.save()
            painter.translate(box.center().x(), box.top())
            painter.rotate(-90)
            to_the_right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(QRectF(-60, -8, 60, 16), to_the_right, text)
            painter.restore()


class ChartView(pg.PlotWidget):  # type: ignore[misc]
    chart: Chart | None = None
    _scale, _uses_old_names = 1.0, False
    # What kind of thing was clicked, and its name.
    picked = Signal(str, str)
    time_picked = Signal(float)

    def __init__(self) -> None:
        axes = {side: _Axis(side) for side in ("bottom", "left")}
        super().__init__(axisItems=axes, enableMenu=False)
        self._cursor = pg.InfiniteLine(movable=False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self.scene().sigMouseMoved.connect(self._hover)
        self.scene().sigMouseClicked.connect(self._click)

    def show_chart(self, chart: Chart) -> None:
        self._uses_old_names = uses_old_names()
        previous, self.chart, plot = self.chart, chart, self.plotItem
        plot.clear()
        self._scale = self._fitting_scale()
        self._fit_margins(chart)
        self.setBackground(colour("paper"))
        for order, layer in enumerate(chart.layers):
            for item in _items(layer, self._scale, self._shown):
                item.setZValue(order)
                plot.addItem(item)
        if chart.timed:
            self._cursor.setPen(pg.mkPen(colour("ink"), width=2))
            self._cursor.setZValue(len(chart.layers))
            plot.addItem(self._cursor, ignoreBounds=True)
        is_matrix = chart.is_map and chart.y.ticks
        self.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, not is_matrix)
        for side, axis in (("bottom", chart.x), ("left", chart.y)):
            self._show_axis(side, axis, chart)
        axes = (chart.x, chart.y, chart.is_map)
        if previous is None or (previous.x, previous.y, previous.is_map) != axes:
            plot.setAspectLocked(chart.is_map and not chart.y.ticks)
            plot.setMouseEnabled(not chart.is_map, not (chart.is_map or chart.timed))
            plot.hideButtons()
        self.reset_zoom()

    def _shown(self, text: str) -> str:
        """Elsewhere than on maps, P7 may be a person."""
        is_of_sites = self.chart and (self.chart.is_map or self.chart.selects == "channel")
        return with_old_names(text) if is_of_sites and self._uses_old_names else text

    def _fitting_scale(self) -> float:
        """A head's nodes and edges shrink with it."""
        is_head = self.chart and self.chart.selects == "channel"
        scale = min(self.width(), self.height()) / 320
        return round(min(max(scale, 0.7), 1.3), 1) if is_head else 1.0

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self.chart and self._scale != self._fitting_scale():
            self.show_chart(self.chart)
        elif self.chart:
            self._fit_margins(self.chart)

    def _fit_margins(self, chart: Chart) -> None:
        """A matrix is kept square by margins: a locked aspect would part it from its labels."""
        if not (chart.is_map and chart.y.ticks):
            self.plotItem.setContentsMargins(*((0,) * 4 if chart.is_map else (0, 7, 12, 0)))
            return
        across, down = _matrix_axes(chart)
        wider = (self.viewport().width() - across) - (self.viewport().height() - down)
        beside, above = max(wider, 0) / 2, max(-wider, 0) / 2
        self.plotItem.setContentsMargins(beside, above, beside, above)

    def reset_zoom(self) -> None:
        if self.chart:
            x, y = self.chart.x.limits, self.chart.y.limits
            self.plotItem.enableAutoRange(x=x is None, y=y is None)
            if x or y:
                self.plotItem.setRange(xRange=x, yRange=y, padding=0)

    def move_cursor(self, time_s: float) -> None:
        self._cursor.setPos(time_s)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """The wheel scrolls the page, and zooms only with Ctrl."""
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            event.ignore()

    def mouseDoubleClickEvent(self, _: QMouseEvent) -> None:
        self.reset_zoom()

    def _show_axis(self, side: str, axis: Axis, chart: Chart) -> None:
        item, font = self.plotItem.getAxis(side), self.font()
        self.plotItem.showAxis(side, not chart.is_map or bool(axis.ticks))
        if not item.isVisible():
            return
        font.setPointSizeF(font.pointSizeF() * (0.75 if chart.is_map else 0.9))
        item.upright = chart.is_map and side == "bottom"
        item.setPen(colour("faint"))
        item.setTextPen(colour("muted"))
        item.setStyle(
            tickFont=font, tickLength=4, maxTickLevel=0, maxTextLevel=0, hideOverlappingLabels=False
        )
        item.setTicks(
            None if axis.ticks is None else [[(at, self._shown(text)) for at, text in axis.ticks]]
        )
        size = f"{self.font().pointSizeF() * 0.9:.1f}pt"
        item.setLabel(html.escape(axis.label), color=colour("muted").name(), **{"font-size": size})
        item.showLabel(bool(axis.label))
        if side == "bottom":
            item.setHeight(_matrix_axes(chart)[1] if chart.is_map else None)
        else:
            item.setWidth(_matrix_axes(chart)[0] if chart.is_map else None)

    def found_at(self, place: QPointF) -> tuple[str, str]:
        """The text to show for a scene position, and the name of what is there."""
        box = self.plotItem.vb
        if self.chart is None or not box.sceneBoundingRect().contains(place):
            return "", ""
        at, (width, height) = box.mapSceneToView(place), box.viewPixelSize()
        best, found = float(_REACH_PIXELS), ("", "")
        for layer in self.chart.layers:
            if isinstance(layer, Picture) and layer.entry is not None:
                found = _picture_text(layer, at), ""
            is_data = not self.chart.is_map or (isinstance(layer, Points) and bool(layer.tips))
            if isinstance(layer, Line | Points) and len(layer.x) and is_data:
                x, y = np.asarray(layer.x), np.asarray(layer.y)
                away = np.hypot((x - at.x()) / width, (y - at.y()) / height)
                n = int(np.nan_to_num(away, nan=np.inf).argmin())
                if away[n] < best:
                    best, found = away[n], _point_text(self.chart, layer, n)
        return found

    def _hover(self, place: QPointF) -> None:
        QToolTip.showText(QCursor.pos(), tip(self._shown(self.found_at(place)[0])), self)

    def _click(self, event: Any) -> None:
        if self.chart is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if self.chart.timed:
            self.time_picked.emit(self.plotItem.vb.mapSceneToView(event.scenePos()).x())
        elif name := self.found_at(event.scenePos())[1]:
            self.picked.emit(self.chart.selects, name)


def _matrix_axes(chart: Chart) -> tuple[int, int]:
    """The pixels that a matrix's labels take, at its left and below it."""
    longest = max((len(text) for _, text in chart.y.ticks or ()), default=0)
    size = 12 + 6 * min(longest, 9)
    return size + 16 * bool(chart.y.label), size + 16 * bool(chart.x.label)


def _point_text(chart: Chart, layer: Line | Points, n: int) -> tuple[str, str]:
    if isinstance(layer, Points) and layer.tips:
        return layer.tips[n], layer.names[n] if layer.names else ""
    values = ((chart.x, float(layer.x[n])), (chart.y, float(layer.y[n])))
    lines = [
        f"{axis.label}: {cell_text(10**v if axis.log else v)}" for axis, v in values if axis.label
    ]
    return "\n".join(filter(None, [layer.label, *lines])), ""


def _picture_text(layer: Picture, at: QPointF) -> str:
    left, right, bottom, top = layer.extent
    down, across = (top - at.y()) / (top - bottom), (at.x() - left) / (right - left)
    if layer.entry is None or not (0 <= down < 1 and 0 <= across < 1):
        return ""
    n = layer.entry[int(down * layer.entry.shape[0]), int(across * layer.entry.shape[1])]
    if n < 0:
        return ""
    return f"{layer.names[n]}: {cell_text(float(layer.values[n]))}".removesuffix(": –")


def _items(layer: Layer, scale: float, shown: Callable[[str], str]) -> list[Any]:
    if isinstance(layer, Picture):
        left, right, bottom, top = layer.extent
        pixels = np.ascontiguousarray(layer.pixels[::-1])
        image = pg.ImageItem(pixels, levels=None, autoLevels=False)
        image.setRect(left, bottom, right - left, top - bottom)
        return [image]
    x, y, ink = np.asarray(layer.x, float), np.asarray(layer.y, float), colour(layer.colour)
    if not np.isfinite(x + y).any():
        return []
    if isinstance(layer, Line):
        # Qt strokes anything wider than one pixel many times more slowly.
        width = 1 if len(x) > _MANY_POINTS else layer.width * scale
        pen = pg.mkPen(ink, width=width, dash=[4, 3] if layer.dashed else None)
        return [pg.PlotCurveItem(x, y, pen=pen, connect="finite")]
    if isinstance(layer, Area):
        known = np.isfinite(x + y)
        area = QGraphicsPolygonItem(QPolygonF(list(map(QPointF, x[known], y[known]))))
        area.setPen(Qt.PenStyle.NoPen)
        area.setBrush(colour(layer.colour, layer.opacity))
        return [area]
    if isinstance(layer, Points):
        is_ring = layer.shape == "ring"
        pen = pg.mkPen(ink, width=1.4) if is_ring else pg.mkPen(colour("paper"), width=0.6)
        symbol, brush = "t1" if layer.shape == "triangle" else "o", None if is_ring else ink
        size = layer.size * scale
        if not size:
            return []
        return [pg.ScatterPlotItem(x, y, size=size, pen=pen, symbol=symbol, brush=brush)]
    texts = list(map(shown, layer.texts))
    return [_Texts(x, y, texts, ink, 12 if layer.is_large else 9 * scale)]


class _Texts(pg.GraphicsObject):  # type: ignore[misc]
    """Many small labels as one item; one item each would make playback slow."""

    def __init__(self, x: Any, y: Any, texts: list[str], ink: Any, size: float) -> None:
        super().__init__()
        self._size = max(7, round(size))
        self._places = [QPointF(*at) for at in zip(x, y, strict=True)]
        self._texts, self._ink = texts, ink

    def boundingRect(self) -> QRectF:
        return QPolygonF(self._places).boundingRect().adjusted(-0.2, -0.2, 0.2, 0.2)

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels, font = painter.transform(), painter.font()
        font.setPixelSize(self._size)
        painter.resetTransform()
        painter.setFont(font)
        painter.setPen(self._ink)
        for place, text in zip(map(to_pixels.map, self._places), self._texts, strict=True):
            box = QRectF(place.x() - 99, place.y() - 30, 198, 60)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
