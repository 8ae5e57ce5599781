"""Write the note that page one of a subject's report carries."""

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from schizogui.study.store.subject import Subject

from ..state.workspace import Workspace
from ..widgets.basics import named
from .form import FormDialog


class NoteDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, subject: Subject) -> None:
        about = f"It stands on the first page of {subject.name}'s report."
        super().__init__(parent, "Clinician's note", about)
        self._workspace, self._subject = workspace, subject
        self.text = named("Note", QPlainTextEdit(subject.note, tabChangesFocus=True))
        self.form.addRow(self.text)

    def apply(self) -> None:
        self._workspace.edit("note", self._subject, note=self.text.toPlainText())
