"""A chart's legend or colour bar, in one line above it."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from schizogui.figures.charts.spec import Area, Chart, ColourBar, Line, Points, cell_text

from ..theme import colour

_SWATCH, _GAP = 20, 12


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._bar: ColourBar | None = None
        self._layers: list[Line | Area | Points] = []

    def show_chart(self, chart: Chart) -> None:
        self._bar = chart.bar
        drawn = [layer for layer in chart.layers if isinstance(layer, Line | Area | Points)]
        self._layers = [layer for layer in drawn if layer.label]
        self.setVisible(bool(self._bar or self._layers))
        self._fit()
        self.update()

    def resizeEvent(self, _: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        line = self.fontMetrics().height()
        lowest = max((place.y() for place in self._places()), default=line / 2)
        self.setFixedHeight(round(lowest + line / 2 + 1))

    def _places(self) -> list[QPointF]:
        metrics, places, x, y = self.fontMetrics(), [], 0, self.fontMetrics().height() / 2
        for layer in self._layers:
            width = _SWATCH + 4 + metrics.horizontalAdvance(layer.label)
            if x and x + width > self.width():
                x, y = 0, y + metrics.height()
            places.append(QPointF(x, y))
            x += width + _GAP
        return places

    def paintEvent(self, _: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._bar:
                self._paint_bar(painter, self._bar)
            for layer, place in zip(self._layers, self._places(), strict=True):
                _paint_swatch(painter, layer, place)
                self._write(painter, place + QPointF(_SWATCH + 4, 0), layer.label)

    def _write(self, painter: QPainter, place: QPointF, text: str) -> int:
        painter.setPen(colour("muted"))
        box = QRectF(place.x(), place.y() - 20, 2000, 40)
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)
        return self.fontMetrics().horizontalAdvance(text)

    def _paint_bar(self, painter: QPainter, bar: ColourBar) -> None:
        middle, high = self.height() / 2, f"{cell_text(bar.high)} {bar.label}"
        left = self._write(painter, QPointF(0, middle), cell_text(bar.low)) + 5
        room = self.width() - left - 6 - self.fontMetrics().horizontalAdvance(high)
        width, colours = max(20, min(110, room)), bar.colours.tobytes()
        ramp = QImage(colours, 256, 1, QImage.Format.Format_RGB888)
        painter.drawImage(QRectF(left, middle - 4, width, 8), ramp)
        self._write(painter, QPointF(left + width + 5, middle), high)


def _paint_swatch(painter: QPainter, layer: Line | Area | Points, place: QPointF) -> None:
    ink, centre = colour(layer.colour), place + QPointF(_SWATCH / 2, 0)
    painter.setPen(QPen(ink, 2 if isinstance(layer, Line) else 1.2))
    painter.setBrush(ink)
    if isinstance(layer, Line):
        if layer.dashed:
            painter.setPen(QPen(ink, 2, Qt.PenStyle.DashLine))
        painter.drawLine(place, place + QPointF(_SWATCH, 0))
    elif isinstance(layer, Area):
        swatch = QRectF(place.x(), place.y() - 4, _SWATCH, 8)
        painter.fillRect(swatch, colour(layer.colour, layer.opacity))
    elif layer.shape == "triangle":
        painter.drawPolygon([centre + QPointF(*at) for at in ((-4, 3), (4, 3), (0, -4))])
    else:
        painter.setBrush(colour("paper") if layer.shape == "ring" else ink)
        painter.drawEllipse(centre, 3.5, 3.5)
