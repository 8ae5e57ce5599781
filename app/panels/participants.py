"""Every subject's group and clinical columns, to read and to edit."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QInputDialog, QWidget

from schizogui.people.words import column_name
from schizogui.study.store.details import OWN_FIELDS, by_person, detail

from ..state.workspace import Workspace
from ..widgets.basics import button, column, label, row
from ..widgets.tables import Index, RowsModel, selected_rows_at, table_view


class _Model(RowsModel):
    def __init__(self, workspace: Workspace, chosen: Callable[[Index], list[str]]) -> None:
        super().__init__(self._text)
        self._workspace, self._chosen = workspace, chosen

    def _text(self, subject_id: str, at: int) -> str:
        subject = (
            self._workspace.snapshot.subjects.get(subject_id) if self._workspace.snapshot else None
        )
        value = detail(subject, self.headings[at]) if subject else ""
        return value if isinstance(value, str) else f"{value:.10g}"

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        snapshot, text, heading = (
            self._workspace.snapshot,
            str(value).strip(),
            self.headings[index.column()],
        )
        ids = [self.rows[index.row()]] if heading == "name" else self._chosen(index)
        if snapshot is None or all(text == self._text(id_, index.column()) for id_ in ids):
            return False
        others = {
            other.name.casefold() for other in snapshot.subjects.values() if other.id not in ids
        }
        if heading == "name" and (not text or text.casefold() in others):
            self._workspace.told.emit(["Every subject needs a name of its own."])
        else:
            self._workspace.set_details([snapshot.subjects[id_] for id_ in ids], {heading: text})
        return True


class Participants(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._added = workspace, ["age", "sex"]
        self.model: _Model = _Model(
            workspace, lambda at: selected_rows_at(self.view, self.model, at)
        )
        self.view = table_view("Participants", self.model)
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.view.setAlternatingRowColors(True)
        hint = label(
            "Type to change the selected cells of a column, or drop a table on the window.", "muted"
        )
        top = row(hint, button("Add a column…", self._add_column))
        top.setStretch(0, 1)
        self.setLayout(column(top, self.view))

    def refresh(self) -> None:
        subjects = self._workspace.snapshot.subjects if self._workspace.snapshot else {}
        clinical = [name for subject in subjects.values() for name in subject.clinical]
        headings = list(dict.fromkeys([*OWN_FIELDS, *clinical, *self._added]))
        ids = [subject.id for recordings in by_person(subjects.values()) for subject in recordings]
        if (headings, ids) != (self.model.headings, self.model.rows):
            self.model.show(headings, ids)
            self.view.resizeColumnsToContents()
            for at in range(len(headings)):
                self.view.setColumnWidth(at, max(70, self.view.columnWidth(at) + 12))
        self.view.viewport().update()

    def _add_column(self) -> None:
        if name := column_name(QInputDialog.getText(self, "Add a column", "Its name:")[0]):
            self._added.append(name)
            if snapshot := self._workspace.snapshot:
                kept = (*snapshot.description.kept_columns, name)
                self._workspace.describe("a new column", kept_columns=kept)
            self.refresh()
