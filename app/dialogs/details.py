"""Give several recordings one group, person, visit or site."""

from PySide6.QtWidgets import QLineEdit, QWidget

from schizogui.base.text import counted
from schizogui.study.store.subject import Subject

from ..state.workspace import Workspace
from .form import FormDialog


class DetailsDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, subjects: list[Subject]) -> None:
        what = counted(len(subjects), "recording")
        super().__init__(parent, "Edit", f"What you change here changes for {what}.")
        self._workspace, self._subjects = workspace, subjects
        self.fields: dict[str, QLineEdit] = {}
        for name in ("group", "person", "visit", "site"):
            values = {getattr(subject, name) for subject in subjects}
            line = self.fields[name] = QLineEdit(min(values) if len(values) == 1 else "")
            line.setPlaceholderText("several" if len(values) > 1 else "none")
            self.form.addRow(name.capitalize(), line)

    def apply(self) -> None:
        changed = {
            name: line.text().strip() for name, line in self.fields.items() if line.isModified()
        }
        self._workspace.set_details(self._subjects, changed)
