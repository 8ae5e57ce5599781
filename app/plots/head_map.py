"""A head from above, with the electrodes that were placed and the sites that are still free."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from schizogui.electrodes.channel import Channel
from schizogui.electrodes.sites import TEN_TWENTY

from ..theme import colour
from ..widgets.basics import tip

Place = tuple[float, float]
# In radii of the head. Dense nets reach below its outline.
_REACH, _CLICK_REACH = 1.18, 0.09
_MOST_LABELLED = 75


class HeadMap(QWidget):
    site_clicked = Signal(str)
    channel_clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(380, 340)
        self.setMouseTracking(True)
        self.setAccessibleName("Head map")
        self.placed: dict[int, tuple[str, Place]] = {}
        self.free: dict[str, Place] = {}
        self._selected, self._hovered = -1, ""

    def show_channels(self, channels: Sequence[Channel], sites: Mapping[str, Place]) -> None:
        self.placed = {
            row: (channel.name, channel.xy)
            for row, channel in enumerate(channels)
            if channel.xy and channel.kind != "other"
        }
        taken = {name for name, _ in self.placed.values()}
        is_dense = len(self.placed) > _MOST_LABELLED
        self.free = {} if is_dense else {s: xy for s, xy in sites.items() if s not in taken}
        self.update()

    def select(self, row: int) -> None:
        self._selected = row
        self.update()

    def point_of(self, place: Place) -> QPointF:
        radius = self._radius()
        return QRectF(self.rect()).center() + QPointF(place[0] * radius, -place[1] * radius)

    def _radius(self) -> float:
        reaches = [abs(coordinate) + 0.08 for _, xy in self.placed.values() for coordinate in xy]
        return min(self.width(), self.height()) / 2 / max([_REACH, *reaches])

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint_head(painter)
        font = painter.font()
        font.setPixelSize(9)
        painter.setFont(font)
        is_dense = len(self.placed) > _MOST_LABELLED
        size = self._radius() * (0.025 if is_dense else 0.075)
        for site, place in self.free.items():
            is_named = site in TEN_TWENTY or site == self._hovered
            painter.setBrush(colour("selected" if site == self._hovered else "paper"))
            painter.setPen(colour("muted", 0.6))
            dot_size = size if is_named else size / 3
            self._paint_dot(painter, place, dot_size, site * is_named, "muted")
        for row, (name, place) in self.placed.items():
            painter.setBrush(colour("accent"))
            is_selected = row == self._selected
            painter.setPen(QPen(colour("ink"), 2.5) if is_selected else QPen(Qt.PenStyle.NoPen))
            self._paint_dot(painter, place, size, "" if is_dense else name.split()[0], "paper")

    def _paint_head(self, painter: QPainter) -> None:
        radius = self._radius()
        painter.setPen(QPen(colour("muted"), 1.5))
        painter.setBrush(colour("paper"))
        nose = [self.point_of(place) for place in ((-0.12, 0.98), (0, 1.13), (0.12, 0.98))]
        painter.drawPolygon(QPolygonF(nose))
        for side in (-1, 1):
            painter.drawEllipse(self.point_of((1.02 * side, 0)), 0.06 * radius, 0.16 * radius)
            painter.drawText(self.point_of((0.92 * side - 0.03, 0.85)), "LR"[side > 0])
        painter.drawEllipse(self.point_of((0, 0)), radius, radius)

    def _paint_dot(self, painter: QPainter, place: Place, size: float, text: str, ink: str) -> None:
        centre = self.point_of(place)
        painter.drawEllipse(centre, size, size)
        painter.setPen(colour(ink))
        box = QRectF(centre.x() - 30, centre.y() - 10, 60, 20)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _under(self, event: QMouseEvent) -> int | str | None:
        """The row of a placed channel, or the name of a free site."""
        places: dict[int | str, Place] = {row: xy for row, (_, xy) in self.placed.items()}
        places.update(self.free.items())
        pointer = event.position()
        away = {key: (self.point_of(xy) - pointer).manhattanLength() for key, xy in places.items()}
        nearest = min(away, key=lambda key: away[key], default=None)
        is_near = nearest is not None and away[nearest] < 1.3 * _CLICK_REACH * self._radius()
        return nearest if is_near else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        found = self._under(event)
        self._hovered = found if isinstance(found, str) else ""
        self.setToolTip(tip(self.placed[found][0] if isinstance(found, int) else self._hovered))
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        found = self._under(event)
        if isinstance(found, str):
            self.site_clicked.emit(found)
        elif found is not None:
            self.channel_clicked.emit(found)
