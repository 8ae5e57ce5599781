"""Every subject's group and clinical columns, to read and to edit."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QInputDialog, QWidget

from schizogui.io.groups import known_group
from schizogui.io.participants import column_name
from schizogui.io.text import to_number

from ..state.workspace import Workspace
from ..widgets.basics import button, column, label, row
from ..widgets.tables import Index, RowsModel, table_view

_OWN = ("name", "group", "person", "site")


class _Model(RowsModel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(self._text)
        self._workspace = workspace

    def _text(self, subject_id: str, at: int) -> str:
        subject = self._workspace.now.subjects.get(subject_id) if self._workspace.now else None
        if subject is None:
            return ""
        value = (
            getattr(subject, _OWN[at])
            if at < len(_OWN)
            else subject.clinical.get(self.headings[at], "")
        )
        return value if isinstance(value, str) else f"{value:.10g}"

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        now, text, heading = self._workspace.now, str(value).strip(), self.headings[index.column()]
        if now is None or text == self._text(self.rows[index.row()], index.column()):
            return False
        subject = now.subjects[self.rows[index.row()]]
        others = {other.name.casefold() for other in now.subjects.values() if other is not subject}
        if heading == "name" and (not text or text.casefold() in others):
            self._workspace.told.emit(["Every subject needs a name of its own."])
        elif heading in _OWN:
            self._workspace.edit(
                heading, subject, **{heading: (heading == "group" and known_group(text)) or text}
            )
        else:
            number = to_number(text.replace(",", "."))
            entry = {heading: text if number is None else number} if text else {}
            kept = {name: own for name, own in subject.clinical.items() if name != heading}
            self._workspace.edit(heading, subject, clinical=kept | entry)
        return True


class Participants(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._added = workspace, ["age", "sex"]
        self.model = _Model(workspace)
        self.view = table_view("Participants", self.model)
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
        self.view.setAlternatingRowColors(True)
        hint = label(
            "Type in a cell to change it, or drop a CSV, TSV or XLSX table on the window.", "muted"
        )
        top = row(hint, button("Add a column…", self._add_column))
        top.setStretch(0, 1)
        self.setLayout(column(top, self.view))

    def refresh(self) -> None:
        subjects = self._workspace.now.subjects if self._workspace.now else {}
        clinical = [name for subject in subjects.values() for name in subject.clinical]
        headings = list(dict.fromkeys([*_OWN, *clinical, *self._added]))
        if (headings, list(subjects)) != (self.model.headings, self.model.rows):
            self.model.show(headings, list(subjects))
            self.view.resizeColumnsToContents()
            for at in range(len(headings)):
                self.view.setColumnWidth(at, max(70, self.view.columnWidth(at) + 12))
        self.view.viewport().update()

    def _add_column(self) -> None:
        if name := column_name(QInputDialog.getText(self, "Add a column", "Its name:")[0]):
            self._added.append(name)
            self.refresh()
