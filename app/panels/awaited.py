"""A page that shows the raw traces, the step and the progress until its result is there."""

from PySide6.QtWidgets import QProgressBar, QWidget

from schizogui.study.running.steps_left import progress_of

from ..plots.traces import Traces
from ..state.workspace import UNDER_WAY, Workspace
from ..widgets.basics import column, frame, label, row
from ..widgets.notice import Standby


class Progress(QWidget):
    """Which of the selected subject's steps is under way."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.text, self.bar = label(role="heading", wrap=False), QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress of this recording")
        self.bar.setFixedWidth(220)
        self.setLayout(row(self.bar, self.text, None))
        for signal in (workspace.subject_changed, workspace.selected, workspace.changed):
            signal.connect(self._refresh)

    def showEvent(self, _: object) -> None:
        self._refresh()

    def _refresh(self) -> None:
        snapshot, subject = self._workspace.snapshot, self._workspace.subject
        if self.isVisible() and snapshot and subject:
            doing, done, count = progress_of(snapshot, subject)
            self.text.setText(f"{doing}… {done} of {count} steps are done.")
            self.bar.setRange(0, count)
            self.bar.setValue(done)


class Awaited(Standby):
    def __init__(self, workspace: Workspace, content: QWidget, *remedies: QWidget) -> None:
        super().__init__(content, *remedies)
        self._workspace = workspace
        self.progress = Progress(workspace)
        self.progress.setParent(self)
        self.progress.hide()
        self.traces: Traces | None = None

    def explain(self, reason: str) -> None:
        super().explain(reason)
        if reason != UNDER_WAY:
            return
        if self.traces is None:
            self.traces = Traces(self._workspace, "recorded")
            self.addWidget(frame(column(self.progress, self.traces, grow=self.traces)))
            self.progress.show()
        self.setCurrentIndex(2)
        self.traces.follow_subject()
