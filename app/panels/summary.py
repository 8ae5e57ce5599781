"""Compare's first page: the answer in words, then its pictures."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from schizogui.figures.summary_figures import summary_figures, summary_method, summary_sentences
from schizogui.stats.finding import Comparison

from ..plots.figure_grid import FigureGrid
from ..state.workspace import Workspace
from ..widgets.basics import button, column, label, row


class SummaryPage(QWidget):
    def __init__(self, workspace: Workspace, show_table: Callable[[], object]) -> None:
        super().__init__()
        self.answer, self._method = label(role="heading"), label(role="muted")
        self.grid = FigureGrid(workspace, 300)
        self.table_link = button("All tests", show_table, "link")
        foot = row(self._method, self.table_link, grow=self._method)
        self.setLayout(column(self.answer, self.grid, foot, grow=self.grid, spacing=6))

    def show_comparison(self, comparison: Comparison) -> None:
        sentences = [*summary_sentences(comparison), *comparison.skipped.values()]
        self.answer.setText(" ".join(sentences))
        self._method.setText(summary_method(comparison))
        self.grid.show_figures(summary_figures(comparison))
