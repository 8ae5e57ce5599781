"""Keep recordings out of statistics and training, with the reason."""

from PySide6.QtWidgets import QLineEdit, QWidget

from schizogui.base.errors import InputError
from schizogui.base.text import listed
from schizogui.study.store.subject import Subject

from ..state.workspace import Workspace
from .form import FormDialog


class ExclusionDialog(FormDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, subjects: list[Subject]) -> None:
        super().__init__(
            parent,
            "Exclude",
            f"{listed((subject.name for subject in subjects), 4)} will be left out of statistics "
            "and training. The cohort's report gives the reason.",
        )
        self._workspace, self._subjects = workspace, subjects
        self.reason = QLineEdit(subjects[0].excluded)
        self.form.addRow("Reason", self.reason)

    def apply(self) -> None:
        if not (reason := self.reason.text().strip()):
            raise InputError("Give a reason.")
        self._workspace.edit_all("exclusion", self._subjects, excluded=reason)
