"""Opens the live view in the window, and adds what it recorded to the study."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from schizogui.io.recording import ReadOptions

from .preferences import preferences
from .state.intake import Intake
from .state.workspace import Workspace

if TYPE_CHECKING:
    from schizogui.live.lsl import StreamEntry

    from .panels.live import LivePanel
    from .state.live import LiveSession


class LiveRecording(QObject):
    # `panel` has come or gone.
    changed = Signal()

    def __init__(self, parent: QWidget, workspace: Workspace, intake: Intake) -> None:
        super().__init__(parent)
        self._parent, self._workspace, self._intake = parent, workspace, intake
        self.panel: LivePanel | None = None

    def choose_stream(self) -> None:
        from .dialogs.streams import StreamsDialog

        dialog = StreamsDialog(self._parent, self._workspace.jobs, self.connect_to)
        dialog.open()
        dialog.look()

    def connect_to(self, entry: "StreamEntry | None", options: ReadOptions | None = None) -> None:
        """None is the simulated signal."""
        from .panels.live import LivePanel
        from .state.live import LiveSession

        self.close()
        session = LiveSession(self._workspace.jobs, entry, options or ReadOptions())
        session.ended.connect(lambda path, lines: self._ended(session, path, lines))
        self.panel = LivePanel(self._workspace, session)
        self.panel.reconnect_wanted.connect(lambda answers: self.connect_to(entry, answers))
        self.changed.emit()

    def close(self) -> None:
        if self.panel:
            if not self.panel.session.is_over:
                self.panel.session.close()
            self.panel.hide()
            self.panel.deleteLater()
            self.panel = None

    def add_to_study(self, path: Path, options: ReadOptions | None = None) -> None:
        preferences().remove("unfinished_recording")
        self._intake.add_recorded(path, options or ReadOptions())

    def _ended(self, session: "LiveSession", path: Path | None, lines: list[str]) -> None:
        self.close()
        self.changed.emit()
        if path:
            if session.entry is None:
                # Simulated data stays out of real studies.
                self._workspace.adopt(None)
            # Names and the unit are in the file by now, but it has no room for positions.
            self.add_to_study(path, ReadOptions(layout=session.options.layout))
            lines = [*lines, f"The recording is in {path}."]
        if lines:
            self._workspace.told.emit(lines)
