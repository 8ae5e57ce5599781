"""The main window: the subject list, the steps, and dropping."""

import importlib
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QFrame, QMainWindow, QSizePolicy, QSplitter, QStackedWidget, QTabBar

from schizogui.base.errors import SchizoGUIError

from .commands import Commands
from .dialogs.plan import PlanDialog
from .dialogs.reading import ReadingDialog, is_unclear
from .menus import Menus
from .panels.panel import STEPS, Panel
from .panels.privacy_offer import PrivacyOffer
from .panels.subject_list import SubjectList
from .panels.welcome import Welcome
from .preferences import preferences, study_title
from .recording import LiveRecording
from .screen_fit import fit_to_screen, scrolling_when_cramped
from .state.intake import Intake
from .state.workspace import Workspace
from .widgets.basics import button, column, frame, label, named, row, stacked
from .widgets.notice import Notice
from .widgets.status import StatusBar

_SAVED_SHOWS_MS = 6000
_USUAL_SIZE = QSize(1500, 920)
# In a narrower window the side pane is put away, behind a button.
_ROOM_FOR_SIDE = 1100


class MainWindow(QMainWindow):
    STEPS = STEPS

    def __init__(self) -> None:
        super().__init__()
        self.workspace = workspace = Workspace()
        self.intake = Intake(workspace)
        self.commands = Commands(self, workspace, self.intake)
        self._panels: dict[str, Panel] = {}
        self._asked_about: set[str] = set()
        self._shows_side, self._is_narrow = True, False
        self.recording = LiveRecording(self, workspace, self.intake)
        self.recording.changed.connect(self._refresh)
        self.welcome = Welcome(
            self.intake, self.recording, self.commands.open_files, self.commands.open_folder
        )
        self.subjects, self._stack = SubjectList(workspace), QStackedWidget()
        self.messages, self.errors = Notice("info", closable=True), Notice("error", closable=True)
        self.privacy = PrivacyOffer(workspace)
        self._halves = QSplitter(childrenCollapsible=False, handleWidth=1)
        self._halves.addWidget(self.subjects)
        self._halves.addWidget(self._stack)
        self._halves.setStretchFactor(1, 1)
        self._halves.setSizes([270, 1000])
        self._top, self._body = self._top_bar(), stacked(self.welcome, self._halves)
        notices = (self.errors, self.privacy, self.messages)
        self.overflow = scrolling_when_cramped(self._body)
        page = column(self._top, *notices, self.overflow, spacing=0, grow=self.overflow)
        self.setCentralWidget(frame(page))
        self.status = StatusBar(workspace)
        self.setStatusBar(self.status)
        self.menus = Menus(self)
        self.setAcceptDrops(True)
        self._restore_layout()
        for signal in (workspace.changed, workspace.selected, workspace.subject_changed):
            signal.connect(self._refresh)
        workspace.step_wanted.connect(self.turn_to)
        workspace.page_wanted.connect(self._show_page)
        workspace.told.connect(self._tell)
        workspace.failed.connect(self._show_error)
        workspace.run.state_changed.connect(self._ask_if_unclear)
        self.intake.in_doubt.connect(
            lambda proposal: PlanDialog(self, self.intake, proposal).open()
        )
        self._refresh()

    def _top_bar(self) -> QFrame:
        self.steps = named("Steps", QTabBar(expanding=False, usesScrollButtons=False))
        self.steps.setObjectName("steps")
        for step in self.STEPS:
            self.steps.addTab(step)
        self.steps.currentChanged.connect(lambda at: self.turn_to(self.STEPS[at]))
        self._name = label(role="heading", wrap=False)
        self.simulated = label("Simulated data", "tag", wrap=False)
        self._name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._name.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.simulated.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.export = button(
            "Export PDF", self.commands.export_subject, "primary", "This subject's report (Ctrl+E)."
        )
        about_side = "What was read, notes and settings (Ctrl+B)."
        self.show_side = button("Side pane", self.toggle_side_pane, "link", about_side)
        parts = (self.steps, self._name, self.simulated, self.show_side, self.export)
        box = row(*parts, spacing=12, grow=self._name)
        box.setContentsMargins(4, 0, 12, 0)
        return frame(box, "bar")

    def panel(self, step: str) -> Any:
        """Each is imported and built when first seen, which keeps the start quick."""
        if step not in self._panels:
            module = importlib.import_module(f"{__package__}.panels.{step.lower()}")
            given = (self.workspace, self.intake) if step == "Load" else (self.workspace,)
            self._panels[step] = getattr(module, f"{step}Panel")(*given)
            self._stack.addWidget(self._panels[step])
        return self._panels[step]

    def turn_to(self, step: str) -> None:
        self.steps.setCurrentIndex(self.STEPS.index(step))
        self.panel(step).side.setVisible(self._shows_side)
        self.show_side.setVisible(self._is_narrow or not self._shows_side)
        self._stack.setCurrentWidget(self.panel(step))

    def _show_page(self, time_s: float) -> None:
        self.turn_to("Load")
        self.panel("Load").show_page(time_s)

    def toggle_side_pane(self) -> None:
        self._shows_side = not self._shows_side
        self.turn_to(self.STEPS[self.steps.currentIndex()])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_paths(event):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _dropped_paths(event):
            # Never a move, which would let the file manager delete the recording.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self.messages.say([])
            self.intake.add(paths)

    def closeEvent(self, _: QCloseEvent) -> None:
        saved = preferences()
        saved.setValue("geometry", self.saveGeometry())
        saved.setValue("halves", self._halves.saveState())
        self.recording.close()
        self.workspace.close()

    def _restore_layout(self) -> None:
        saved = preferences()
        if saved.contains("geometry") and self.restoreGeometry(saved.value("geometry")):
            self._halves.restoreState(saved.value("halves"))
            fit_to_screen(self, self.normalGeometry())
        else:
            fit_to_screen(self, _USUAL_SIZE)

    def resizeEvent(self, _: object) -> None:
        if (is_narrow := self.width() < _ROOM_FOR_SIDE) != self._is_narrow:
            self._is_narrow, self._shows_side = is_narrow, not is_narrow
            if self._panels:
                self.turn_to(self.STEPS[self.steps.currentIndex()])

    def _refresh(self) -> None:
        study, subject = self.workspace.study, self.workspace.subject
        self.setWindowTitle(f"{study_title(study.folder)} – SchizoGUI" if study else "SchizoGUI")
        was_empty, live = self._body.currentWidget() is not self._halves, self.recording.panel
        self._top.setVisible(study is not None and live is None)
        if live and self._body.indexOf(live) < 0:
            self._body.addWidget(live)
        self._body.setCurrentWidget(live or (self._halves if study else self.welcome))
        if study and was_empty and not live:
            self.turn_to(self.STEPS[0])
        self._name.setText(subject.name if subject else "")
        self.export.setEnabled(subject is not None)
        summary = subject.summary if subject else None
        self.simulated.setVisible(bool(summary and summary.header.simulated))

    def _ask_if_unclear(self) -> None:
        """Once for each kind of file that the user has just added."""
        if self.workspace.run.is_busy or self.findChild(ReadingDialog) or self.recording.panel:
            return
        for subject in filter(None, map(self.workspace.subjects.get, self.intake.added)):
            if is_unclear(subject) and subject.id not in self._asked_about:
                dialog = ReadingDialog(self, self.workspace, subject)
                self._asked_about |= {subject.id, *(other.id for other in dialog.alike)}
                dialog.destroyed.connect(self._ask_if_unclear, Qt.ConnectionType.QueuedConnection)
                dialog.open()
                return

    def _tell(self, lines: list[str]) -> None:
        self.messages.say([*lines, *self.messages.lines][:200])
        if lines[0].startswith("Saved "):
            QTimer.singleShot(_SAVED_SHOWS_MS, self, lambda: self._take_back(lines))

    def _take_back(self, lines: list[str]) -> None:
        self.messages.say([line for line in self.messages.lines if line not in lines])

    def _show_error(self, error: SchizoGUIError) -> None:
        self.errors.say([str(error), *self.errors.lines][:200], getattr(error, "details", ""))


def _dropped_paths(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
