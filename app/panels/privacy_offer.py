"""Offers to remove columns that may identify people, which an older study can hold."""

from PySide6.QtWidgets import QFrame

from schizogui.study.store import adding

from ..state.workspace import Workspace
from ..widgets.basics import button, label, row


class PrivacyOffer(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setProperty("role", "warning")
        self._workspace, self._text = workspace, label()
        self.names: list[str] = []
        self.remove = button("Remove them", self._remove, "link", "This cannot be undone.")
        self.keep = button("Keep them", self._keep, "link")
        self.setLayout(row(self._text, self.remove, self.keep, margin=7, grow=self._text))
        self.hide()
        workspace.study_changed.connect(self._look)

    def _look(self) -> None:
        self.hide()
        if study := self._workspace.study:
            jobs = self._workspace.jobs
            job = jobs.reader.submit(adding.personal_columns, study.snapshot)
            jobs.then(job, lambda names: study is self._workspace.study and self._offer(names))

    def _offer(self, names: list[str]) -> bool:
        self.names = names
        self._text.setText(adding.personal_columns_text(names))
        self.setVisible(bool(names))
        return bool(names)

    def _remove(self) -> None:
        self.hide()
        if study := self._workspace.study:
            # No earlier step may bring them back.
            self._workspace.history.clear()
            self._workspace.write_in_background(adding.remove_columns, study, self.names)

    def _keep(self) -> None:
        self.hide()
        if snapshot := self._workspace.snapshot:
            kept = (*snapshot.description.kept_columns, *self.names)
            self._workspace.describe("keeping columns", kept_columns=kept)
