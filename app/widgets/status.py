"""The status bar: what is running, how far it is, and Cancel."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from schizogui.base.text import DISCLAIMER

from ..state.workspace import Workspace
from .basics import button, label


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._text, self._bar = label(role="muted", wrap=False), QProgressBar(textVisible=False)
        self._text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._text.setMinimumHeight(24)
        self._bar.setFixedWidth(160)
        self._bar.setAccessibleName("Progress")
        self.cancel = button("Cancel", workspace.jobs.cancel_all, "link")
        self.resume = button("Resume", lambda: workspace.update(afresh=True), "link")
        self.addWidget(self._text, 1)
        for widget in (self._bar, self.cancel, self.resume, label(DISCLAIMER, "muted", wrap=False)):
            self.addPermanentWidget(widget)
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self._timer = QTimer(self, interval=200)
        changes = (workspace.jobs.activities_changed, workspace.run.state_changed)
        for signal in (self._timer.timeout, *changes):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        activities = self._workspace.jobs.activities
        is_paused = self._workspace.run.is_paused and self._workspace.study is not None
        self._bar.setVisible(bool(activities))
        self.cancel.setVisible(bool(activities))
        self.resume.setVisible(is_paused and not activities)
        if not activities:
            self._timer.stop()
            self._text.setText("Cancelled. What had finished is saved." if is_paused else "")
            return
        self._timer.start()
        self._text.setText(" · ".join(activity.describe() for activity in activities))
        share = activities[-1].share()
        self._bar.setRange(0, 0 if share is None else 1000)
        self._bar.setValue(round(1000 * (share or 0)))
