"""Measures the height and width of a wave between two points on the traces."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from ..theme import colour


@dataclass
class Ruler:
    """Each end is a time in seconds, and a height in rows."""

    start: tuple[float, float]
    end: tuple[float, float]

    def reading(self, per_row: float, unit: str) -> str:
        seconds = abs(self.end[0] - self.start[0])
        size = abs(self.end[1] - self.start[1]) * per_row
        parts = [f"{size:,.{0 if size >= 10 else 1}f} {unit}"] if unit else []
        parts.append(f"{1000 * seconds:,.0f} ms")
        return " · ".join(parts + ([f"{1 / seconds:.1f} Hz"] if seconds >= 0.001 else []))


def paint_ruler(painter: QPainter, box: QRectF, text: str, area: QRectF) -> None:
    painter.setPen(QPen(colour("ink"), 1.2, Qt.PenStyle.DashLine))
    painter.fillRect(box, colour("accent", 0.12))
    painter.drawRect(box)
    tag = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 12, 20)
    left = max(area.left(), min(box.left(), area.right() - tag.width()))
    top = box.top() - 24 if box.top() > 24 else box.bottom() + 4
    tag.moveTopLeft(QPointF(left, top))
    painter.fillRect(tag, colour("ink"))
    painter.setPen(colour("paper"))
    painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)
