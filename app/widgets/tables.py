"""Tables: one look, and a model over rows that are only turned into text when seen."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from .basics import tip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole


class RowsModel(QAbstractTableModel):
    def __init__(self, cell: Callable[[Any, int], str]) -> None:
        super().__init__()
        self.headings: Sequence[str] = ()
        self.rows: Sequence[Any] = ()
        self._cell = cell

    def show(self, headings: Sequence[str], rows: Sequence[Any]) -> None:
        self.beginResetModel()
        self.headings, self.rows = headings, rows
        self.endResetModel()

    def rowCount(self, _: Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, _: Index | None = None) -> int:
        return len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        is_heading = orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole
        return self.headings[section] if is_heading else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in (Role.DisplayRole, Role.EditRole, Role.ToolTipRole):
            return None
        text = self._cell(self.rows[index.row()], index.column())
        return tip(text) if role == Role.ToolTipRole else text


def table_view(name: str, model: QAbstractTableModel) -> QTableView:
    view = QTableView()
    model.setParent(view)
    view.setAccessibleName(name)
    view.setModel(model)
    view.setShowGrid(False)
    view.setWordWrap(False)
    view.setTabKeyNavigation(False)
    view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    view.verticalHeader().hide()
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 9)
    header = view.horizontalHeader()
    header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    header.setHighlightSections(False)
    header.setResizeContentsPrecision(20)
    return view


def fit_columns(view: QTableView) -> None:
    header = view.horizontalHeader()
    header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
    for column in range(header.count()):
        view.setColumnWidth(
            column, max(view.sizeHintForColumn(column), header.sectionSizeHint(column)) + 12
        )
    if header.count():
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)


def selected_rows_at(view: QTableView, model: RowsModel, index: Index) -> list[Any]:
    """The edited cell's row, and those of the other selected cells in its column."""
    chosen = [cell.row() for cell in view.selectedIndexes() if cell.column() == index.column()]
    return [model.rows[at] for at in (sorted(chosen) if index.row() in chosen else [index.row()])]
