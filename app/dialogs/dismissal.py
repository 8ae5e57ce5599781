"""Dismiss one of the screen's findings."""

from PySide6.QtWidgets import QLineEdit, QWidget

from schizogui.screening.findings import Finding
from schizogui.screening.words import sentence_of
from schizogui.study.store.subject import Subject

from ..state.workspace import Workspace
from .form import FormDialog


class DismissalDialog(FormDialog):
    def __init__(
        self, parent: QWidget, workspace: Workspace, subject: Subject, finding: Finding
    ) -> None:
        then = "The report will say that you dismissed it, and give your reason."
        super().__init__(parent, "Dismiss a finding", f"{sentence_of(finding)}\n\n{then}")
        self._workspace, self._subject, self._finding = workspace, subject, finding
        self.reason = QLineEdit(placeholderText="optional")
        self.form.addRow("Reason", self.reason)

    def apply(self) -> None:
        dismissed = self._subject.dismissed | {self._finding.key: self.reason.text().strip()}
        self._workspace.edit("dismissal", self._subject, dismissed=dismissed)
