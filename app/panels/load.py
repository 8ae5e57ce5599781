"""Load: the traces as recorded, what was read and assumed, and the participants."""

from collections import Counter

from schizogui.base.text import duration, listed
from schizogui.electrodes.channel import Kind
from schizogui.io.recording import Header
from schizogui.study.running.steps import MOVED

from ..dialogs.anatomy import AnatomyDialog
from ..dialogs.files import folder_to_use
from ..dialogs.reading import ReadingDialog
from ..plots.traces import Traces
from ..state.intake import Intake
from ..state.workspace import Workspace
from ..widgets.basics import button, column, label, show_text, tip
from ..widgets.notice import Notice
from .panel import Panel
from .participants import Participants

_KINDS: dict[Kind, str] = {
    "eeg": "EEG", "bipolar": "bipolar EEG", "mag": "magnetometers", "grad": "gradiometers",
    "ref_meg": "reference sensors", "eog": "EOG", "ecg": "ECG", "emg": "EMG", "other": "other",
}  # fmt: skip
# In pixels. A small screen scrolls, rather than show only a part of a routine montage.
_ROOM_FOR_MONTAGE = 240


class LoadPanel(Panel):
    def __init__(self, workspace: Workspace, intake: Intake) -> None:
        super().__init__(workspace)
        self._intake = intake
        self.traces, self.participants = Traces(workspace, "recorded"), Participants(workspace)
        self.traces.canvas.setMinimumHeight(_ROOM_FOR_MONTAGE)
        self.pages = self.tabs({"Traces": self.traces, "Participants": self.participants})
        self.facts, self.notes = label(), Notice(most=10)
        self._file = label(role="muted")
        self._relink = button("Find the moved files…", self._ask_where, "primary")
        of_reading = "Say what the file does not."
        self._buttons = [
            button("Rate, unit and channels…", self._ask_how_to_read, meaning=of_reading),
            button("Own MRI and empty room…", self._ask_anatomy, meaning="For source imaging."),
        ]
        read = (label("What was read", "heading"), self._file, self.facts, self.notes)
        overview = button("See the overview", lambda: workspace.step_wanted.emit("Analyze"))
        self.arrange(column(self.pages), *read, self._relink, overview, *self._buttons)

    def refresh(self) -> None:
        subject, study = self.workspace.subject, self.workspace.study
        if self.participants.isVisible():
            self.participants.refresh()
        problem = subject.problem if subject else "Drop a recording on the window."
        self.traces.follow_subject(problem)
        has_moved = bool(subject and study and subject.id in study.moved)
        self._relink.setVisible(has_moved)
        for action in self._buttons:
            action.setEnabled(subject is not None)
        # A zero-width space lets a long file name wrap.
        self._file.setText("\u200b".join(subject.file.name) if subject else "")
        self._file.setToolTip(tip(subject.path if subject else ""))
        summary = subject.summary if subject else None
        show_text(self.facts, _facts(summary.header) if summary else "")
        flags = study.snapshot.reading_flags(subject) if subject and study else []
        self.notes.show_flags([*flags, *self.workspace.cautions()], MOVED if has_moved else "")

    def show_page(self, time_s: float) -> None:
        self.pages.setCurrentIndex(0)
        # First, since turning to another subject goes back to the start.
        self.refresh()
        self.traces.show_moment(time_s)

    def _ask_how_to_read(self) -> None:
        if subject := self.workspace.subject:
            ReadingDialog(self, self.workspace, subject).open()

    def _ask_anatomy(self) -> None:
        if subject := self.workspace.subject:
            AnatomyDialog(self, self.workspace, subject).open()

    def _ask_where(self) -> None:
        if folder := folder_to_use(self, "Where are the recordings now?"):
            self._intake.relink(folder)


def _facts(header: Header) -> str:
    kinds = Counter(channel.kind for channel in header.channels)
    electrodes = [channel for channel in header.channels if channel.kind == "eeg"]
    renamed = [f"{c.label} → {c.name}" for c in electrodes if c.label != c.name]
    kind_of_file = f"Simulated {header.format}" if header.simulated else header.format
    lines = [
        f"{kind_of_file}, {header.sfreq:g} Hz, {duration(header.duration_s)}",
        "Channels: "
        + ", ".join(f"{kinds[kind]} {name}" for kind, name in _KINDS.items() if kinds[kind]),
        f"Renamed: {listed(renamed, 3)}" if renamed else "",
    ]
    return "\n".join(filter(None, lines))
