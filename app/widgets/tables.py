"""Tables: one look, and a model over rows that are only turned into text when seen."""

from collections.abc import Callable, Container, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from .basics import named, tip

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

    def renew(self, rows: Sequence[Any]) -> None:
        """As many rows as before, which leaves the selection and an open editor alone."""
        self.rows = rows
        self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(self.headings) - 1))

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


class EditableRows(RowsModel):
    """`edit` gets the cell and what was typed, and says whether it took it."""

    def __init__(
        self,
        cell: Callable[[Any, int], str],
        edit: Callable[[Index, str], bool],
        columns: Container[int] | None = None,
    ) -> None:
        super().__init__(cell)
        self._edit, self._columns = edit, columns

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        is_editable = self._columns is None or index.column() in self._columns
        return flags | Qt.ItemFlag.ItemIsEditable if is_editable else flags

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        return self._edit(index, str(value).strip())


def table_view(name: str, model: QAbstractTableModel) -> QTableView:
    view = named(name, QTableView())
    model.setParent(view)
    view.setModel(model)
    view.setShowGrid(False)
    view.setWordWrap(False)
    view.setTabKeyNavigation(False)
    view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    if isinstance(model, EditableRows):
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
        view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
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
        width = max(view.sizeHintForColumn(column), header.sectionSizeHint(column))
        view.setColumnWidth(column, width + 12)
    if header.count():
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)


def selected_rows_at(view: QTableView, model: RowsModel, index: Index) -> list[Any]:
    """The edited cell's row, and those of the other selected cells in its column."""
    chosen = [cell.row() for cell in view.selectedIndexes() if cell.column() == index.column()]
    return [model.rows[at] for at in (sorted(chosen) if index.row() in chosen else [index.row()])]
