"""Compare's list of the people who are up for review, with a way to leave them out."""

from PySide6.QtWidgets import QFrame

from schizogui.study.running.group_jobs import review_flag, up_for_review_in_study

from ..state.workspace import Workspace
from ..widgets.basics import button, label, row, tip


class UpForReview(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setProperty("role", "warning")
        self._workspace, self._revision = workspace, -1
        self._reasons: dict[str, str] = {}
        self.text = label()
        meaning = "Excludes them from statistics and training. Undo takes them back."
        self.leave_out = button("Leave them out", self._leave_out, "link", meaning)
        self.setLayout(row(self.text, self.leave_out, margin=7, grow=self.text))
        self.hide()

    def refresh(self) -> None:
        workspace = self._workspace
        if workspace.snapshot is None or self._revision == workspace.revision:
            return
        self.hide()
        workspace.jobs.forget(self)
        if not workspace.run.is_busy:
            self._revision = workspace.revision
            job = workspace.jobs.helpers.submit(up_for_review_in_study, workspace.snapshot.folder)
            workspace.jobs.latest(self, job, self._show, workspace.report)

    def _show(self, reasons: dict[str, str]) -> None:
        subjects = self._workspace.subjects
        self._reasons = {id_: why for id_, why in reasons.items() if id_ in subjects}
        names = [subjects[id_].name for id_ in self._reasons]
        self.text.setText(review_flag(names).text)
        lines = [f"{name}: {why}" for name, why in zip(names, self._reasons.values(), strict=True)]
        self.setToolTip(tip("\n".join(lines[:40])))
        self.setVisible(bool(names))

    def _leave_out(self) -> None:
        changes = {id_: {"excluded": why} for id_, why in self._reasons.items()}
        self._workspace.edit_each("exclusion", changes)
