"""Choose an amplifier's stream, and say what it does not."""

from collections.abc import Callable

from PySide6.QtWidgets import QListWidget, QWidget

from schizogui.base.errors import InputError
from schizogui.io.recording import Header, ReadOptions
from schizogui.live.lsl import HOW_TO_START, StreamEntry, eeg_streams

from ..state.jobs import Jobs
from ..state.live import LiveSession
from ..widgets.basics import button, column, label, row
from .form import FormDialog
from .reading import ReadingForm, what_is_unsaid

_ABOUT = (
    "These are the EEG streams that Lab Streaming Layer finds on this computer and its network. "
    "SchizoGUI looks only when you ask, and sends no signal anywhere."
)


class StreamsDialog(FormDialog):
    """`connect` gets None for the simulated signal."""

    def __init__(
        self, parent: QWidget, jobs: Jobs, connect: Callable[[StreamEntry | None], None]
    ) -> None:
        super().__init__(parent, "Record from an amplifier", _ABOUT)
        self._jobs, self._connect, self.entries = jobs, connect, list[StreamEntry]()
        self.list, self.note = QListWidget(), label(role="muted")
        self.list.setAccessibleName("Streams")
        self.list.itemDoubleClicked.connect(self.accept)
        self.again = button("Look again", self.look)
        self.simulated = button("Try it without an amplifier", self._simulate)
        self.form.addRow(column(self.list, self.note, row(self.again, self.simulated, None)))
        for action in (self.again, self.simulated):
            action.setAutoDefault(False)
        self.finished.connect(lambda: jobs.forget(self))

    def look(self) -> None:
        self.note.setText("Looking…")
        job = self._jobs.helpers.submit(eeg_streams)
        self._jobs.latest(self, job, self.show_streams, lambda error: self.note.setText(str(error)))

    def show_streams(self, entries: list[StreamEntry]) -> None:
        self.entries = entries
        self.list.clear()
        self.list.addItems(list(map(str, entries)))
        # Of several, one may be the next room's.
        self.list.setCurrentRow(0 if len(entries) == 1 else -1)
        self.note.setText("" if entries else f"No EEG stream was found. {HOW_TO_START}")
        self.adjustSize()

    def apply(self) -> None:
        if not self.list.selectedItems():
            raise InputError("Choose a stream first.")
        self._connect(self.entries[self.list.currentRow()])

    def _simulate(self) -> None:
        self.reject()
        self._connect(None)


class StreamReadingDialog(ReadingForm):
    """`reconnect` is called for another rate, which holds from the first sample on."""

    def __init__(
        self,
        parent: QWidget,
        jobs: Jobs,
        session: LiveSession,
        header: Header,
        reconnect: Callable[[ReadOptions], None],
    ) -> None:
        why = what_is_unsaid("The stream", header.unknown).replace("read The", "read the")
        self._session, self._reconnect = session, reconnect
        # The sample's file has the labels as EDF holds them.
        labels = [channel.label for channel in header.channels]
        self._labels = dict(zip(session.sample_labels, labels, strict=False))
        in_file = {shown: label for label, shown in self._labels.items()}
        rename = {in_file[label]: name for label, name in session.options.rename.items()}
        options = session.options.changed(rename=rename)
        super().__init__(parent, jobs, why, session.sample_path, header, options)
        self.rate.setEnabled(True)
        self.rate.setPlaceholderText(f"{header.sfreq:g}, from the stream")

    def apply(self) -> None:
        options = self._options()
        rename = {self._labels.get(label, label): name for label, name in options.rename.items()}
        if options.sfreq == self._session.options.sfreq:
            self._session.use_options(options.changed(rename=rename))
        else:
            self._reconnect(options.changed(rename=rename))
