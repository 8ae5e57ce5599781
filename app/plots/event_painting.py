"""Paints marks and the screen's findings over a page of traces."""

import re
from collections.abc import Callable, Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from ..theme import colour
from .events import COLOURS, Event

_TAG_HEIGHT, _MOST_LANES, _WIDEST_TAG = 17, 2, 520
_LEAST_BAND = 6


def paint_findings(
    painter: QPainter,
    area: QRectF,
    events: Sequence[Event],
    x_of: Callable[[float], float],
    rows: Sequence[tuple[str, QRectF]],
) -> None:
    """A tint behind the traces of a finding's electrodes, and a bar for as long as it lasts."""
    for event in events:
        if event.source == "finding":
            left, role = x_of(event.start_s), COLOURS[event.source]
            band = QRectF(left, 0, max(x_of(event.stop_s) - left, _LEAST_BAND), area.height())
            for name, line in rows:
                if {name, *re.split("[-–]", name)} & set(event.electrodes):
                    painter.fillRect(band & line, colour(role, 0.1))
            for top in (0, area.bottom() - 3):
                painter.fillRect(QRectF(left, top, band.width(), 3), colour(role))


def paint_tags(
    painter: QPainter, area: QRectF, events: Sequence[Event], x_of: Callable[[float], float]
) -> None:
    """A tag goes after its line, else before it, else lower. A crowd goes without words."""
    metrics, taken, named = painter.fontMetrics(), list[QRectF](), set[str]()
    for event in events:
        if event.source != "finding":
            line = QRectF(x_of(event.start_s), 0, 1, area.height())
            painter.fillRect(line, colour(COLOURS[event.source], 0.7))
    for event in events:
        if event.source == "finding":
            if event.text in named:
                continue
            named.add(event.text)
        text = " ".join(event.text.split())
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, _WIDEST_TAG)
        width = metrics.horizontalAdvance(text) + 10
        x = x_of(event.start_s)
        lefts = [max(area.left(), min(left, area.right() - width)) for left in (x, x - width)]
        tops = [lane * (_TAG_HEIGHT + 1) for lane in range(_MOST_LANES)]
        places = (QRectF(left, top, width, _TAG_HEIGHT) for top in tops for left in lefts)
        if box := next((box for box in places if not any(map(box.intersects, taken))), None):
            taken.append(box)
            painter.fillRect(box, colour(COLOURS[event.source], 0.9))
            painter.setPen(colour("paper"))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
