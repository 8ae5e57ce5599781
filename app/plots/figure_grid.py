"""A page of figures that fills the room it has, and scrolls when there are too many."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from schizogui.figures.charts.gallery import is_row_of_heads
from schizogui.figures.charts.spec import Figure, Table

from ..state.workspace import Workspace
from .card import FigureCard, table_height

_GAP = 6
_ROW_HEIGHT = 215


class FigureGrid(QScrollArea):
    """It places its cards itself: a layout would let wrapped captions decide every row's height."""

    def __init__(
        self,
        workspace: Workspace,
        least_height: int = 255,
        header: QWidget | None = None,
        least_width: int = 245,
    ) -> None:
        super().__init__()
        self._workspace, self._least_height, self._header = workspace, least_height, header
        self._least_width = least_width
        self.figures: Sequence[Figure] = ()
        self.cards: list[FigureCard] = []
        self._contents = QWidget()
        self._contents.setObjectName("contents")
        if header:
            header.setParent(self._contents)
        self.setWidget(self._contents)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._places: list[tuple[int, int, int, int]] = []
        self._drawn = 0
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._draw_next)
        if header:
            header.installEventFilter(self)

    def show_figures(self, figures: Sequence[Figure]) -> None:
        """Cards are reused, and filled one at a time so that the window never stalls."""
        self.figures, self._drawn = figures, 0
        pairs = zip(self.cards, figures, strict=False)
        alike = [card.is_table == isinstance(figure, Table) for card, figure in pairs]
        kept = [*alike, False].index(False)
        for card in self.cards[kept:]:
            card.hide()
            card.deleteLater()
        del self.cards[kept:]
        self._arrange()
        self._draw_next()

    @property
    def is_drawn(self) -> bool:
        return self._drawn == len(self.figures)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # The header's height is known only once Qt has laid out its new words.
        if event.type() == QEvent.Type.LayoutRequest and watched is self._header:
            QTimer.singleShot(0, self, self._arrange)
        return super().eventFilter(watched, event)

    def _draw_next(self) -> None:
        if self.is_drawn:
            return
        n, figure = self._drawn, self.figures[self._drawn]
        if n == len(self.cards):
            card = FigureCard(self._workspace, isinstance(figure, Table))
            card.setParent(self._contents)
            card.setGeometry(*self._places[n])
            self.cards.append(card)
        self.cards[n].show_figure(figure)
        self.cards[n].show()
        self._drawn += 1
        self._timer.start()

    def _arrange(self) -> None:
        # Room for the scroll bar is always kept, so that its coming and going moves nothing.
        width, top = self.width() - self.verticalScrollBar().sizeHint().width(), 0
        if self._header:
            top = max(self._header.heightForWidth(width), self._header.minimumSizeHint().height())
            self._header.setGeometry(0, 0, width, top)
        lines = self._lines(width)
        fixed = [
            max((table_height(self, f) for f in line if isinstance(f, Table)), default=0)
            for line in lines
        ]
        # Long tables wait below the fold, rather than squeeze the charts.
        room = self.height() - top - min(sum(fixed), self.height() // 3)
        spare = (room + _GAP) // max(1, fixed.count(0)) - _GAP
        self._places = []
        for line, height in zip(lines, fixed, strict=True):
            edges = [n * (width + _GAP) // len(line) for n in range(len(line) + 1)]
            if is_row_of_heads(line[0]):
                height = min(max(spare, _ROW_HEIGHT), _ROW_HEIGHT + width // 12)
            height = height or max(self._least_height, min(spare, int(1.3 * edges[1])))
            for left, right in pairwise(edges):
                self._places.append((left, top, right - left - _GAP, height))
            top += height + _GAP
        self._contents.resize(width, top - _GAP)
        for card, place in zip(self.cards, self._places, strict=False):
            card.setGeometry(*place)

    def _lines(self, width: int) -> list[list[Figure]]:
        """As few lines as hold the figures, of even length."""
        lines: list[list[Figure]] = []
        for _, run in groupby(self.figures, lambda f: (isinstance(f, Table), is_row_of_heads(f))):
            alike = list(run)
            wanted = sum(_least_width(figure, self._least_width) for figure in alike)
            fitting = max(1, min(4, width * len(alike) // wanted))
            is_tall = self.height() > 2 * self._least_height
            is_square = is_tall and len(alike) == len(self.figures) == 4
            count = math.ceil(len(alike) / (2 if is_square else fitting))
            edges = [n * len(alike) // count for n in range(count + 1)]
            lines += [alike[start:stop] for start, stop in pairwise(edges)]
        return lines


def _least_width(figure: Figure, usual: int) -> int:
    if isinstance(figure, Table):
        return 380 if len(figure.headings) <= 3 else 900
    if is_row_of_heads(figure):
        return 900
    return 195 if figure.bar and figure.selects else usual
