"""One figure with its title, key and caption, and a menu that exports it."""

from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFrame, QMenu, QSizePolicy, QWidget

from schizogui.base.files import write_atomic
from schizogui.figures.charts.spec import Chart, Figure, Table, cell_text
from schizogui.report.figure_files import write_figure

from ..dialogs.files import file_to_save
from ..preferences import viewing
from ..state.workspace import Workspace
from ..theme import theme
from ..widgets.basics import button, column, label, row, show_text, tip
from ..widgets.tables import RowsModel, fit_columns, table_view
from .legend import Legend

if TYPE_CHECKING:
    from .chart_view import ChartView

_MOST_ROWS = 22
_HOW_TO_ZOOM = "Drag to pan, Ctrl+wheel to zoom, double-click to reset."


class FigureCard(QFrame):
    def __init__(self, workspace: Workspace, is_table: bool) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.is_table, self._workspace = is_table, workspace
        self.figure: Figure = Table("", (), ())
        self._title, self._caption, self._key = label(role="heading"), label(role="muted"), Legend()
        self._export = button("⋯", self._offer_exports, "link", "Export as PNG, SVG or CSV")
        self._export.setAccessibleName("Export this figure")
        self._rows = RowsModel(lambda cells, at: cell_text(cells[at]))
        self.body: Any = table_view("Table", self._rows) if is_table else self._chart_view()
        self.body.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        heading = row(self._title, self._export, grow=self._title)
        heading.setAlignment(self._export, Qt.AlignmentFlag.AlignTop)
        parts = (heading, self._key, self.body, self._caption)
        self.setLayout(column(*parts, margin=9, spacing=3, grow=self.body))
        theme().changed.connect(self._redraw)
        viewing().changed.connect(self._redraw)

    def show_figure(self, figure: Figure) -> None:
        self.figure = figure
        self._title.setText(figure.title)
        show_text(self._caption, getattr(figure, "caption", ""))
        self.setAccessibleName(figure.title)
        if isinstance(figure, Chart):
            self._key.show_chart(figure)
            self.body.show_chart(figure)
            self._title.setToolTip("" if figure.is_map else tip(_HOW_TO_ZOOM))
            self._follow_cursor()
        else:
            self._key.hide()
            self._rows.show(figure.headings, figure.rows)
            fit_columns(self.body)

    def save(self, path: Path) -> None:
        workspace = self._workspace
        if workspace.snapshot:
            workspace.snapshot.refuse_to_overwrite(path)
        if path.suffix.lower() != ".png":
            job: Future[None] = workspace.jobs.helpers.submit(write_figure, self.figure, path)
        else:
            self._export.hide()
            picture = self.grab().toImage()
            self._export.show()
            job = workspace.jobs.writer.submit(save_picture, picture, path)
        workspace.tell_saved(path, job)

    def _chart_view(self) -> "ChartView":
        from .chart_view import ChartView

        view = ChartView()
        view.picked.connect(self._pick)
        view.time_picked.connect(self._workspace.move_cursor)
        self._workspace.cursor_moved.connect(self._follow_cursor)
        return view

    def _follow_cursor(self) -> None:
        if isinstance(self.figure, Chart) and self.figure.timed:
            self.body.move_cursor(self._workspace.cursor_s)

    def _pick(self, kind: str, name: str) -> None:
        workspace = self._workspace
        if kind == "channel":
            workspace.select_channel("" if name == workspace.channel else name)
        elif workspace.snapshot:
            ids = (subject.id for subject in workspace.subjects.values() if subject.name == name)
            workspace.select(next(ids, None))
            workspace.step_wanted.emit("Analyze")

    def _redraw(self) -> None:
        if isinstance(self.figure, Chart):
            self.show_figure(self.figure)

    def _offer_exports(self) -> None:
        def ask(ending: str) -> None:
            if path := file_to_save(self, "Export the figure", self.figure.title, ending):
                self.save(path)

        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for ending in (".png", ".csv") if self.is_table else (".png", ".svg", ".csv"):
            menu.addAction(f"Export as {ending[1:].upper()}…", partial(ask, ending))
        menu.popup(self._export.mapToGlobal(self._export.rect().bottomLeft()))


def table_height(parent: QWidget, table: Table) -> int:
    """Of a card that shows all of a short table, or a page of a long one."""
    return (parent.fontMetrics().height() + 9) * (min(len(table.rows), _MOST_ROWS) + 2) + 28


def save_picture(picture: QImage, path: Path) -> None:
    content = QBuffer()
    picture.save(content, "PNG")  # type: ignore[call-overload]
    write_atomic(path, bytes(content.data().data()))
