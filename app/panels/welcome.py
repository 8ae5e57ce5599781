"""The empty window: a drop target."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QWidget

from schizogui.base.files import resource

from ..preferences import recent_studies, study_title, unfinished_recording
from ..recording import LiveRecording
from ..state.intake import Intake
from ..widgets.basics import button, clear, column, frame, label, row

_SHOWN = 5


class Welcome(QWidget):
    def __init__(
        self,
        intake: Intake,
        recording: LiveRecording,
        open_files: Callable[[], None],
        open_folder: Callable[[], None],
    ) -> None:
        super().__init__()
        self._intake, self.recent = intake, column(spacing=2)
        icon = label()
        icon.setPixmap(QIcon(str(resource("icon.svg"))).pixmap(88))
        formats = (
            "Files, folders, zip archives and participant tables.\n"
            "EDF, BDF, BrainVision, EEGLAB, FIF, CTF, CSV and more. Nothing leaves this computer."
        )
        texts = [icon, label("Drop EEG or MEG recordings here", "hero"), label(formats, "muted")]
        for text in texts:
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.example = button(
            "Try an example", intake.try_example, meaning="A small simulated cohort."
        )
        opening = (button("Open…", open_files, "primary"), button("Open a folder…", open_folder))
        buttons = row(None, *opening, self.example, None)
        self.record = button("Record from an amplifier…", recording.choose_stream)
        self.simulate = button(
            "Try it without an amplifier",
            lambda: recording.connect_to(None),
            "link",
            "A simulated signal, with no network.",
        )
        self.unfinished = button(
            "Open the recording that was interrupted",
            lambda: self._open_unfinished(recording),
            "primary",
        )
        live = row(None, self.record, self.simulate, self.unfinished, None)
        target = column(None, *texts, buttons, live, row(None, self.recent, None), None, spacing=18)
        self.setLayout(column(frame(target, "drop"), margin=36))

    def _open_unfinished(self, recording: LiveRecording) -> None:
        if path := unfinished_recording():
            recording.add_to_study(path)

    def showEvent(self, _: QShowEvent) -> None:
        self.unfinished.setVisible(unfinished_recording() is not None)
        clear(self.recent)
        folders = recent_studies()[:_SHOWN]
        if folders:
            heading = label("Recent studies", "heading")
            self.recent.addWidget(heading, alignment=Qt.AlignmentFlag.AlignCenter)
        for folder in folders:
            reopen = partial(self._intake.add, [folder])
            self.recent.addWidget(button(study_title(folder), reopen, "link", str(folder)))
