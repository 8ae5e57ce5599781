"""The live view: check the electrodes, record until enough is clean, and hand the file on."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QProgressBar, QWidget

from schizogui.base.text import duration
from schizogui.figures.live_figures import contact_chart, contact_text, running_figures

from ..dialogs.files import folder_to_use
from ..dialogs.streams import StreamReadingDialog
from ..plots.card import FigureCard
from ..plots.figure_grid import FigureGrid
from ..plots.live_traces import LiveTraces
from ..preferences import new_recording_path, preferences, recordings_folder
from ..state.live import LiveSession
from ..state.workspace import Workspace
from ..widgets.basics import button, choice, column, frame, label, row, tip
from ..widgets.notice import Notice, Standby
from .panel import side_pane

_WANTED_S = {"30 s": 30, "1 min": 60, "2 min": 120, "3 min": 180, "5 min": 300, "10 min": 600}
# Each key's mark, and the seconds before it that the mark covers.
_KEYS = {
    "C": ("Eyes closed", 0),
    "O": ("Eyes open", 0),
    "M": ("Movement artefact", 2),
    "D": ("Drowsy", 0),
    "E": ("Event", 0),
}
_SILENT = "The stream has stopped. It is taken up again when it returns, with the gap marked."
_SIDE_WIDTH, _FIGURES_HEIGHT = 300, 205


class LivePanel(QWidget):
    # With the answers, among which is another rate.
    reconnect_wanted = Signal(object)

    def __init__(self, workspace: Workspace, session: LiveSession) -> None:
        super().__init__()
        self._workspace, self.session = workspace, session
        self.traces = LiveTraces(workspace, session)
        self.grid = FigureGrid(workspace, 180, least_width=200)
        self._figures = Standby(self.grid)
        self._figures.setFixedHeight(_FIGURES_HEIGHT)
        self._figures.explain("The spectrum, map and network follow in a few seconds.")
        self.notes = Notice(most=2)
        name = str(session.entry) if session.entry else "No amplifier: this signal is simulated."
        self.simulated = label("Simulated data", "tag", wrap=False)
        tags = [] if session.entry else [self.simulated]
        title = row(label(name, "heading", wrap=False), *tags, None)
        main = column(
            title, self.notes, self.traces, self._figures, margin=10, spacing=6, grow=self.traces
        )
        self.setLayout(row(main, self._side(), spacing=0, grow=main))
        session.connected.connect(self._ask_if_unclear)
        session.changed.connect(self._refresh)
        session.assessed.connect(self._show_quality)
        session.refused.connect(workspace.report)
        self._refresh()

    def _side(self) -> QWidget:
        self.contacts, self.head = label(), FigureCard(self._workspace, is_table=False)
        self.head.setFixedHeight(240)
        self.head.hide()
        self.names = button("Rate, unit and channels…", self._ask_how_to_read)
        self.wanted = choice("Clean signal wanted", list(_WANTED_S), lambda _: self._refresh())
        self.wanted.setCurrentText("3 min")
        self.start = button("Eyes are closed: start", self._start, "primary")
        self.bar, self.progress = QProgressBar(textVisible=False), label()
        self.bar.setAccessibleName("Clean seconds")
        self.stop = button("", self.session.stop)
        self._folder = button("Change the folder…", self._choose_folder, "link")
        marks = []
        for key, (text, length_s) in _KEYS.items():
            mark = partial(self.session.mark, text, length_s)
            marks.append(button(f"{text} ({key})", mark))
            QShortcut(key, marks[-1], mark, context=Qt.ShortcutContext.WindowShortcut)
        self._marks = frame(column(row(*marks[:2]), marks[2], row(*marks[3:]), spacing=4))
        side = column(
            *(label("1. Check the electrodes", "heading"), self.head, self.contacts, self.names),
            label("2. Record with closed eyes", "heading"),
            row(label("Clean signal wanted", wrap=False), self.wanted),
            *(self.start, self.bar, self.progress, self._marks, self.stop, self._folder, None),
            margin=12,
            spacing=6,
        )
        return side_pane(side, _SIDE_WIDTH)

    def _refresh(self) -> None:
        session, wanted_s = self.session, _WANTED_S[self.wanted.currentText()]
        is_recording, status = session.path is not None, session.status
        for control in (self.start, self.names, self._folder):
            control.setVisible(not is_recording)
            control.setEnabled(bool(session.sample_labels) and not session.is_stopping)
        for part in (self.bar, self.progress, self._marks):
            part.setVisible(is_recording)
        self._folder.setToolTip(tip(f"Recordings are saved in {recordings_folder()}"))
        self.stop.setText("Stop and analyse" if is_recording else "Leave without recording")
        self.stop.setEnabled(not session.is_stopping)
        self.bar.setRange(0, wanted_s)
        self.bar.setValue(min(int(session.clean_s), wanted_s))
        clean, recorded = (
            duration(int(seconds)) for seconds in (session.clean_s, status.recorded_s)
        )
        self.progress.setText(
            "Saving…" if session.is_stopping else f"{clean} clean, of {recorded}."
        )
        lines = [_SILENT] if status.is_silent else []
        lines += map(str, status.flags)
        if self.notes.lines != lines:
            self.notes.say(lines)
        if is_recording and session.clean_s >= wanted_s and not session.is_stopping:
            session.stop()

    def _show_quality(self) -> None:
        quality = self.session.quality
        self.contacts.setText(contact_text(quality))
        self.head.setVisible(any(channel.xy for channel in quality.channels))
        self.head.show_figure(contact_chart(quality))
        figures = running_figures(quality)
        self._figures.explain("" if figures else "The last seconds hold too little clean signal.")
        self.grid.show_figures(figures)

    def _start(self) -> None:
        path = new_recording_path(is_simulated=self.session.entry is None)
        # If the app does not live to hand it on, its next start offers it.
        preferences().setValue("unfinished_recording", str(path))
        self.session.start(path)
        self.session.mark(_KEYS["C"][0])
        self.traces.canvas.setFocus()

    def _ask_if_unclear(self) -> None:
        if self.session.header and self.session.header.unknown:
            self._ask_how_to_read()

    def _ask_how_to_read(self) -> None:
        if header := self.session.header:
            jobs, reconnect = self._workspace.jobs, self.reconnect_wanted.emit
            StreamReadingDialog(self, jobs, self.session, header, reconnect).open()

    def _choose_folder(self) -> None:
        if folder := folder_to_use(self, "Save recordings in"):
            preferences().setValue("recordings", str(folder))
