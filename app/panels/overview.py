"""Analyze's first page: one recording at a glance, its measures, and its follow-up."""

import textwrap
from functools import partial

from PySide6.QtWidgets import QStackedWidget, QWidget

from schizogui.analyses.cleaning import CLEANING
from schizogui.analyses.screening import SCREEN
from schizogui.base.errors import InputError
from schizogui.base.text import NO_DIAGNOSIS
from schizogui.figures.follow_up import DAY_TO_DAY
from schizogui.figures.model_figures import short_verdict
from schizogui.figures.overview import Overview, overview_in_study
from schizogui.figures.particulars import particulars
from schizogui.stats.usual_range import FEWEST_CONTROLS
from schizogui.study.normative.controls import require_enough_controls, save_controls
from schizogui.study.store.saved_files import load_reference

from ..dialogs.files import file_to_save, files_to_open
from ..dialogs.note import NoteDialog
from ..plots.figure_grid import FigureGrid
from ..preferences import viewing
from ..state.workspace import Workspace
from ..widgets.basics import button, column, label, page_header, row, show_text
from ..widgets.notice import Notice, Standby
from .awaited import Awaited
from .prediction import current_prediction
from .story import Story

VIEWS = ("At a glance", "Measures", "Follow-up")
_NO_VISITS = (
    "A follow-up needs two or more recordings of one person. Give them the same person, with "
    "Edit… above the list. If their files hold no date, type it as the visit."
)
_heading = partial(page_header, margin=10, spacing=4, gap=6)
# The sentences would be wrong without these.
_NEEDED = (CLEANING, "rhythms", "irasa")


class OverviewPage(Awaited):
    def __init__(self, workspace: Workspace) -> None:
        self.pages = QStackedWidget()
        super().__init__(workspace, self.pages)
        self.overview: Overview | None = None
        self._shown_id: str | None = None
        self.story, self.change = Story(workspace), label()
        self.follow_up_flags = Notice(most=2)
        self.quality = FigureGrid(workspace, 215, _heading(self.story))
        self._measures_note, self.measure_flags = label(role="muted"), Notice(most=2)
        note = _heading(self._measures_note, self.measure_flags)
        self.measures = FigureGrid(workspace, header=note)
        words = _heading(self.change, label(DAY_TO_DAY, "muted"), self.follow_up_flags)
        self.follow_up = FigureGrid(workspace, 230, words, least_width=190)
        self.visits = Standby(self.follow_up)
        for page in (self.quality, self.measures, self.visits):
            self.pages.addWidget(page)
        self.side = OverviewSide(workspace)
        viewing().changed.connect(self._tell_again)

    def _tell_again(self) -> None:
        if self.overview:
            self.story.show_overview(self.overview)

    def load(self) -> None:
        workspace = self._workspace
        snapshot, subject = workspace.snapshot, workspace.subject
        workspace.jobs.forget(self)
        self.side.refresh()
        steps = snapshot.pipeline.steps if snapshot else ()
        results = [workspace.result(step) for step in _NEEDED if step in steps]
        waiting = next((result for result in results if result == workspace.waiting_text()), "")
        # What the screen found is shown even where there is nothing to clean.
        is_cleaned = snapshot and subject and snapshot.path_of(subject, CLEANING).exists()
        reason = results[0] if isinstance(results[0], str) and not is_cleaned else str(waiting)
        if workspace.result(SCREEN) == workspace.waiting_text() and not (
            subject and subject.is_earlier
        ):
            reason = reason or workspace.waiting_text()
        if reason or workspace.subject_id != self._shown_id:
            self._clear(reason or "Comparing it with healthy people…")
        if snapshot and subject and not reason:
            job = workspace.jobs.helpers.submit(overview_in_study, snapshot.folder, subject.id)
            workspace.jobs.latest(self, job, self._show, lambda error: self._clear(str(error)))

    def _clear(self, reason: str) -> None:
        self.overview = self._shown_id = None
        self.explain(reason)

    def _show(self, overview: Overview) -> None:
        self.overview, self._shown_id = overview, self._workspace.subject_id
        self.explain("")
        self.story.show_overview(overview)
        self.story.classifier.setText(self._verdict())
        self._measures_note.setText(overview.measures_note.strip())
        self.quality.show_figures([*overview.charts, *filter(None, [overview.bands])])
        self.measure_flags.show_flags(overview.measure_flags)
        tables = (overview.measures, overview.by_electrode)
        self.measures.show_figures([table for table in tables if table.rows])
        self.visits.explain("" if overview.follow_up else _NO_VISITS)
        if follow_up := overview.follow_up:
            self.change.setText(follow_up.sentence)
            self.follow_up_flags.show_flags(follow_up.flags)
            self.follow_up.show_figures(follow_up.figures)

    def _verdict(self) -> str:
        snapshot, subject = self._workspace.snapshot, self._workspace.subject
        if snapshot and subject and (prediction := current_prediction(self._workspace)):
            return " ".join(short_verdict(snapshot.model_for(subject), prediction))
        return "It has not been run yet."


class OverviewSide(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.particulars, self.impression = label(), label(role="muted")
        self.edit = button("Edit, and write the impression…", self._edit, meaning="Ctrl+N")
        self._bundled = button("Use the bundled reference", lambda: workspace.use_reference(None))
        meaning = f"Saved controls, for this and new studies with under {FEWEST_CONTROLS}."
        self.open = button("Open…", self._open, meaning=meaning)
        self.save = button("Save these…", self._save, meaning="This study's controls.")
        report = (label("For the report", "heading"), self.particulars, self.impression, self.edit)
        controls = (label("Controls to compare with", "heading"), row(self.open, self.save))
        self.setLayout(column(*report, *controls, self._bundled, label(NO_DIAGNOSIS, "muted")))

    def refresh(self) -> None:
        snapshot, subject = self._workspace.snapshot, self._workspace.subject
        about = particulars(subject) if subject else {}
        self.particulars.setText("\n".join(f"{name}: {text}" for name, text in about.items()))
        show_text(self.impression, textwrap.shorten(subject.note, 400) if subject else "")
        self.edit.setEnabled(subject is not None)
        self._bundled.setVisible(bool(snapshot and snapshot.description.reference))

    def _edit(self) -> None:
        if subject := self._workspace.subject:
            NoteDialog(self, self._workspace, subject).open()

    def _open(self) -> None:
        jobs = self._workspace.jobs
        for path in files_to_open(self, "Open saved controls", "References (*.json)")[:1]:
            jobs.then(jobs.writer.submit(load_reference, path), self._workspace.use_reference)

    def _save(self) -> None:
        workspace, snapshot = self._workspace, self._workspace.snapshot
        try:
            if snapshot:
                require_enough_controls(snapshot)
        except InputError as error:
            workspace.report(error)
            return
        if snapshot and (path := file_to_save(self, "Save the controls", "controls", ".json")):

            def save() -> None:
                job = workspace.jobs.helpers.submit(save_controls, snapshot.folder, path)
                workspace.tell_saved(path, job)
                workspace.jobs.show("Saving the controls", [job])

            workspace.run.when_done(save)
