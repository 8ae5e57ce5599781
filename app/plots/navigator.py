"""The events and the strip under the traces, and what the user can say about the states."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, Signal
from PySide6.QtWidgets import QMenu, QWidget

from schizogui.analyses.cleaning import CLEANING
from schizogui.analyses.result import Result
from schizogui.base.errors import SchizoGUIError
from schizogui.base.text import clock
from schizogui.io.annotations.blocks import painted
from schizogui.io.annotations.events import STATES, TITLES, Block, State
from schizogui.preprocess.part import corrected_blocks
from schizogui.screening.findings import Finding
from schizogui.study.running.steps import open_hints
from schizogui.study.store.subject import Subject
from schizogui.study.viewing.outline import Outline, outline_of

from ..dialogs.marks import MarksDialog
from ..preferences import shows_clock_time, viewing
from ..state.workspace import Workspace
from ..widgets.basics import button, column, label, row
from .event_bar import EventBar
from .events import Event, Events, file_event
from .strip import Contents, Strip

# Reading a longer recording through would keep its traces waiting.
_QUICK_S = 3600
Marking = tuple[float, float, State | None]


class Navigator(QWidget):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._source: object = None
        self.outline: Outline | None = None
        self._subject_id: str | None = None
        self._file_events: list[Event] = []
        self.strip, self.menu, self.event_bar = Strip(), QMenu(self), EventBar(workspace)
        self.summary = label(role="muted")
        self.accept_hints = button(
            "Mark as suggested", self._accept_hints, "link", "Leaves out the dashed stretches."
        )
        self.mark_page = button(
            "State of this page…", lambda: self._offer(*self.strip.page_s), "link"
        )
        self.meanings = button("Meaning of marks…", self._ask_meanings, "link")
        links = (self.accept_hints, self.mark_page, self.meanings)
        below = row(self.summary, *links, grow=self.summary)
        self.setLayout(column(self.event_bar, self.strip, below, spacing=1))
        self.strip.dragged.connect(self._offer)
        self.strip.resized.connect(self._resize)
        for signal in (workspace.changed, viewing().changed):
            signal.connect(self.refresh)
        workspace.subject_changed.connect(self._subject_changed)

    def refresh(self) -> None:
        """Marks and findings change without the traces doing so."""
        if self.isVisible() and self._subject_id == self._workspace.subject_id:
            self.follow_subject()
            self.changed.emit()

    def _subject_changed(self, subject_id: str) -> None:
        if subject_id == self._subject_id:
            self.refresh()

    @property
    def time_text(self) -> Callable[[float], str]:
        wall_clock = self.outline.wall_clock if self.outline else None
        return wall_clock.text if wall_clock and shows_clock_time() else clock

    def follow_subject(self) -> None:
        subject = self._workspace.subject
        self._subject_id = self._workspace.subject_id
        self.setVisible(bool(subject and subject.summary))
        self._follow_file(subject)
        if subject is None or subject.summary is None:
            self.event_bar.show_events(Events())
            return
        header, cleaning = subject.summary.header, self._cleaning(subject)
        blocks = corrected_blocks(header, subject.corrections)
        # A hint is news only where the time would otherwise pass for eyes-closed rest.
        known = [(*b[:2], None) for b in blocks if b.state not in ("eyes-closed", "rest")]
        hints = painted([*open_hints(subject), *known], header.duration_s)
        hints = [hint for hint in hints if hint.stop_s - hint.start_s >= 10]
        used, rejected = (cleaning.facts.get(name, ()) for name in ("pieces", "rejected"))
        events = Events(self._file_events, subject.marks, self._findings(subject))
        self.event_bar.time_text = self.time_text
        self.event_bar.show_events(events)
        contents = Contents(
            header.duration_s, blocks, hints, used, rejected, events.everything, self.time_text
        )
        self.strip.show_recording(contents, self.outline)
        self.summary.setText(_summary(cleaning))
        self.accept_hints.setVisible(bool(hints))
        self.meanings.setVisible(bool(self.outline and self.outline.marks))

    def _cleaning(self, subject: Subject) -> Result:
        snapshot = self._workspace.snapshot
        try:
            return (snapshot.brief_result(subject, CLEANING) if snapshot else None) or Result()
        except SchizoGUIError:
            # Preprocess reports it, and has it made again.
            return Result()

    def _findings(self, subject: Subject) -> list[Finding]:
        snapshot = self._workspace.snapshot
        try:
            return snapshot.review(subject).open if snapshot else []
        except SchizoGUIError:
            # The Overview reports it.
            return []

    def _follow_file(self, subject: Subject | None) -> None:
        source = subject and (subject.id, subject.path, subject.stamp, subject.options)
        jobs = self._workspace.jobs
        if source == self._source:
            return
        self._source, self.outline, self._file_events = None, None, []
        jobs.forget(self)
        if subject and subject.summary:
            self._source = source
            pool = jobs.viewer if subject.summary.header.duration_s < _QUICK_S else jobs.helpers
            # The traces already say why a file cannot be read.
            jobs.latest(self, pool.submit(outline_of, subject), self._keep, lambda _: None)

    def _keep(self, outline: Outline) -> None:
        self.outline = outline
        self._file_events = [file_event(mark) for mark, _ in outline.marks]
        self.follow_subject()
        self.changed.emit()

    def _offer(self, start_s: float, stop_s: float) -> None:
        self.menu.clear()
        span = "–".join(map(self.time_text, (start_s, stop_s)))
        self.menu.addAction(f"Mark {span} as").setEnabled(False)
        for state in (*STATES, None):
            title = TITLES[state].capitalize() if state else "Unmarked"
            self.menu.addAction(title, partial(self._mark, [(start_s, stop_s, state)]))
        self.menu.popup(self.strip.mapToGlobal(QPoint(round(self.strip.x_of(stop_s)), 0)))

    def _resize(self, block: Block, start_s: float, stop_s: float) -> None:
        """What a block gives up goes to its neighbour, if one touches it."""
        blocks = self.strip.contents.blocks
        before = next((b.state for b in blocks if b.stop_s == block.start_s), None)
        after = next((b.state for b in blocks if b.start_s == block.stop_s), None)
        markings = [
            (block.start_s, min(start_s, block.stop_s), before),
            (max(stop_s, block.start_s), block.stop_s, after),
            (start_s, stop_s, block.state),
        ]
        self._mark([marking for marking in markings if marking[0] < marking[1]])

    def _accept_hints(self) -> None:
        self._mark(list(self.strip.contents.hints))

    def _mark(self, markings: list[Marking]) -> None:
        if subject := self._workspace.subject:
            added = [(round(start, 3), round(stop, 3), state) for start, stop, state in markings]
            corrections = subject.corrections.changed(blocks=[*subject.corrections.blocks, *added])
            self._workspace.edit("marking a block", subject, corrections=corrections)

    def _ask_meanings(self) -> None:
        if self.outline:
            MarksDialog(self, self._workspace, self.outline).open()


def _summary(cleaning: Result) -> str:
    if "pieces" not in cleaning.facts:
        return cleaning.skipped
    used, part = clock(cleaning.facts["quality"]["usable_s"]), cleaning.facts["part"]
    return f"Green: {used} of {part} is analysed. Orange is rejected."
