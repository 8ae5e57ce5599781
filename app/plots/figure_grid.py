"""A page of figures that fills the room it has, and scrolls when there are too many."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise

from PySide6.QtCore import QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from schizogui.report.charts.spec import Chart, Figure, Table

from ..state.workspace import Workspace
from .card import Card

# Every row is cut into this many cells, which any count of cards up to six divides.
_CELLS = 60


class FigureGrid(QScrollArea):
    def __init__(
        self, workspace: Workspace, least_height: int = 255, header: QWidget | None = None
    ) -> None:
        super().__init__()
        self._workspace, self._least_height = workspace, least_height
        self.figures: Sequence[Figure] = ()
        self.cards: list[Card] = []
        self._grid, contents = QGridLayout(), QWidget()
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(0)
        if header:
            self._grid.addWidget(header, 0, 0, 1, _CELLS)
        for cell in range(_CELLS):
            self._grid.setColumnStretch(cell, 1)
        contents.setObjectName("contents")
        contents.setLayout(self._grid)
        self.setWidget(contents)
        self.setWidgetResizable(True)
        self._places: list[tuple[int, int, int]] = []
        self._drawn = 0
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._draw_next)

    def show_figures(self, figures: Sequence[Figure]) -> None:
        """Cards are reused, and filled one at a time so that the window never stalls."""
        self.figures, self._drawn = figures, 0
        kept = 0
        while kept < min(len(figures), len(self.cards)) and self.cards[kept].is_table == isinstance(
            figures[kept], Table
        ):
            kept += 1
        for card in self.cards[kept:]:
            self._grid.removeWidget(card)
            card.hide()
            card.deleteLater()
        del self.cards[kept:]
        self._arrange(force=True)
        self._draw_next()

    @property
    def is_drawn(self) -> bool:
        return self._drawn == len(self.figures)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _draw_next(self) -> None:
        if self.is_drawn:
            return
        n, figure = self._drawn, self.figures[self._drawn]
        if n == len(self.cards):
            self.cards.append(Card(self._workspace, isinstance(figure, Table)))
            self._place(n)
        self.cards[n].show_figure(figure)
        self._drawn += 1
        self._timer.start()

    def _arrange(self, force: bool = False) -> None:
        places, lines = [], self._lines()
        for at, line in enumerate(lines, 1):
            places += [(at, n * _CELLS // len(line), _CELLS // len(line)) for n in range(len(line))]
        if places == self._places and not force:
            return
        self._places = places
        for at in range(1, max(self._grid.rowCount(), len(lines) + 2)):
            has_chart = at <= len(lines) and any(
                isinstance(figure, Chart) for figure in lines[at - 1]
            )
            only_tables = at == len(lines) + 1 and not any(
                isinstance(f, Chart) for f in self.figures
            )
            self._grid.setRowStretch(at, int(has_chart or only_tables))
            self._grid.setRowMinimumHeight(at, self._least_height if has_chart else 0)
        for n in range(len(self.cards)):
            self._place(n)

    def _lines(self) -> list[Sequence[Figure]]:
        """As few lines as hold the figures, of even length."""
        lines: list[list[Figure]] = []
        for _, run in groupby(self.figures, lambda figure: isinstance(figure, Table)):
            own = list(run)
            fitting = max(1, min(4, int(self.width() / (sum(map(_least_width, own)) / len(own)))))
            count = math.ceil(len(own) / (2 if len(own) == 4 and self.height() > 480 else fitting))
            edges = [n * len(own) // count for n in range(count + 1)]
            lines += [own[start:stop] for start, stop in pairwise(edges)]
        return list(lines)

    def _place(self, n: int) -> None:
        at, first, span = self._places[n]
        self._grid.addWidget(self.cards[n], at, first, 1, span)


def _least_width(figure: Figure) -> int:
    if isinstance(figure, Table):
        return 380 if len(figure.headings) <= 3 else 900
    return 190 if figure.bar and figure.selects else 245
