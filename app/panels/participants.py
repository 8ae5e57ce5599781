"""Every subject's group and clinical columns, to read and to edit."""

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QInputDialog, QWidget

from schizogui.people.words import column_name
from schizogui.study.store.details import OWN_FIELDS, by_person, detail

from ..state.workspace import Workspace
from ..widgets.basics import button, column, label, row
from ..widgets.tables import EditableRows, Index, selected_rows_at, table_view


class Participants(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._added = workspace, ["age", "sex"]
        # From the first entry until the user turns to another page.
        self._keeps_order = False
        self.model = EditableRows(self._text, self._edit)
        self.view = table_view("Participants", self.model)
        self.view.setAlternatingRowColors(True)
        hint = label(
            "Type to change the selected cells of a column, or drop a table on the window.", "muted"
        )
        top = row(hint, button("Add a column…", self._add_column), grow=hint)
        self.setLayout(column(top, self.view))

    def refresh(self) -> None:
        subjects = self._workspace.subjects
        clinical = [name for subject in subjects.values() for name in subject.clinical]
        headings = list(dict.fromkeys([*OWN_FIELDS, *clinical, *self._added]))
        ids = [subject.id for recordings in by_person(subjects.values()) for subject in recordings]
        # What is typed changes both orders, and the next entry would land in another's cell.
        is_as_shown = set(ids) == set(self.model.rows) and set(headings) <= set(self.model.headings)
        is_changed = (headings, ids) != (self.model.headings, self.model.rows)
        if is_changed and not (is_as_shown and self._keeps_order):
            self.model.show(headings, ids)
            self.view.resizeColumnsToContents()
            for at in range(len(headings)):
                self.view.setColumnWidth(at, max(70, self.view.columnWidth(at) + 12))
        self.view.viewport().update()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        # Unless the whole window was only minimised.
        self._keeps_order &= event.spontaneous()

    def _text(self, subject_id: str, at: int) -> str:
        subject = self._workspace.subjects.get(subject_id)
        value = detail(subject, self.model.headings[at]) if subject else ""
        return value if isinstance(value, str) else f"{value:.10g}"

    def _edit(self, index: Index, text: str) -> bool:
        subjects, heading = self._workspace.subjects, self.model.headings[index.column()]
        self._keeps_order = True
        chosen = selected_rows_at(self.view, self.model, index)
        ids = [self.model.rows[index.row()]] if heading == "name" else chosen
        if not subjects or all(text == self._text(id_, index.column()) for id_ in ids):
            return False
        others = {other.name.casefold() for other in subjects.values() if other.id not in ids}
        if heading == "name" and (not text or text.casefold() in others):
            self._workspace.told.emit(["Every subject needs a name of its own."])
        else:
            self._workspace.set_details([subjects[id_] for id_ in ids], {heading: text})
        return True

    def _add_column(self) -> None:
        if name := column_name(QInputDialog.getText(self, "Add a column", "Its name:")[0]):
            self._added.append(name)
            if snapshot := self._workspace.snapshot:
                kept = (*snapshot.description.kept_columns, name)
                self._workspace.describe("a new column", kept_columns=kept)
            self.refresh()
