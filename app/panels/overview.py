"""Analyze's first page: one recording at a glance, its measures, and its follow-up."""

from functools import partial

from PySide6.QtWidgets import QStackedWidget, QWidget

from schizogui.analyses.cleaning import CLEANING
from schizogui.base.text import NO_DIAGNOSIS
from schizogui.figures.deviation_words import MEASURES_NOTE
from schizogui.figures.follow_up import DAY_TO_DAY
from schizogui.figures.model_figures import headline, prediction_lines
from schizogui.figures.overview import Overview, overview_in_study
from schizogui.stats.usual_range import FEWEST_CONTROLS
from schizogui.study.normative.controls import save_controls
from schizogui.study.store.saved_files import load_reference

from ..dialogs.files import file_to_save, files_to_open
from ..plots.figure_grid import FigureGrid
from ..state.workspace import Workspace
from ..widgets.basics import button, column, label, page_header, row, show_text
from ..widgets.notice import Notice, Standby
from .awaited import Awaited
from .prediction import current_prediction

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
        self.answer, self.reference, self.change = label(), label(role="muted"), label()
        self.follow_up_flags = Notice(most=2)
        self.quality = FigureGrid(workspace, 215, _heading(self.answer, self.reference))
        self.measure_flags = Notice(most=2)
        note = _heading(label(MEASURES_NOTE, "muted"), self.measure_flags)
        self.measures = FigureGrid(workspace, header=note)
        words = _heading(self.change, label(DAY_TO_DAY, "muted"), self.follow_up_flags)
        self.follow_up = FigureGrid(workspace, 230, words, least_width=190)
        self.visits = Standby(self.follow_up)
        for page in (self.quality, self.measures, self.visits):
            self.pages.addWidget(page)
        self.side = OverviewSide(workspace)

    def load(self) -> None:
        workspace = self._workspace
        snapshot, subject = workspace.snapshot, workspace.subject
        workspace.jobs.forget(self)
        self.side.show_prediction()
        steps = snapshot.pipeline.steps if snapshot else ()
        results = [workspace.result(step) for step in _NEEDED if step in steps]
        waiting = next((result for result in results if result == workspace.waiting_text()), "")
        reason = results[0] if isinstance(results[0], str) else str(waiting)
        if reason or workspace.subject_id != self._shown_id:
            self._clear(reason or "Comparing it with healthy people…")
        if snapshot and subject and not reason:
            job = workspace.jobs.helpers.submit(overview_in_study, snapshot.folder, subject.id)
            workspace.jobs.latest(self, job, self._show, lambda error: self._clear(str(error)))

    def _clear(self, reason: str) -> None:
        self.overview = self._shown_id = None
        self.side.show_quality(None)
        self.explain(reason)

    def _show(self, overview: Overview) -> None:
        self.overview, self._shown_id = overview, self._workspace.subject_id
        self.explain("")
        self.side.show_quality(overview)
        self.answer.setText("\n".join(f"•  {sentence}" for sentence in overview.sentences))
        show_text(self.reference, overview.reference)
        self.quality.show_figures([*overview.charts, *filter(None, [overview.bands])])
        self.measure_flags.show_flags(overview.measure_flags)
        tables = (overview.measures, overview.by_electrode)
        self.measures.show_figures([table for table in tables if table.rows])
        self.visits.explain("" if overview.follow_up else _NO_VISITS)
        if follow_up := overview.follow_up:
            self.change.setText(follow_up.sentence)
            self.follow_up_flags.show_flags(follow_up.flags)
            self.follow_up.show_figures(follow_up.figures)


class OverviewSide(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.verdict, self.quality, self.flags = label(role="heading"), label(), Notice(most=2)
        self.headline, self.meaning = label(role="heading"), label()
        self.record = label(role="muted")
        self.warnings = Notice(most=1)
        self._bundled = button("Use the bundled reference", lambda: workspace.use_reference(None))
        meaning = f"Saved controls, for this and new studies with under {FEWEST_CONTROLS}."
        self.open = button("Open…", self._open, meaning=meaning)
        self.save = button("Save these…", self._save, meaning="This study's controls.")
        quality = (self.verdict, self.quality, self.flags)
        prediction = (self.headline, self.meaning, self.record, self.warnings, label(NO_DIAGNOSIS))
        controls = (label("Controls to compare with", "heading"), row(self.open, self.save))
        self.setLayout(column(*quality, *prediction, *controls, self._bundled, spacing=6))

    def show_quality(self, overview: Overview | None) -> None:
        self.verdict.setText(f"Quality: {overview.verdict if overview else 'not known yet'}")
        self.quality.setText(f"{overview.quality}\nUsed: {overview.minutes}" if overview else "")
        self.flags.show_flags(overview.flags if overview else [])

    def show_prediction(self) -> None:
        snapshot, subject = self._workspace.snapshot, self._workspace.subject
        prediction, lines = current_prediction(self._workspace), []
        if snapshot and subject and prediction:
            model = snapshot.model_for(subject)
            lines = prediction_lines(model, prediction, snapshot.description.prevalence)
        verdict = headline(prediction) if prediction else "not run yet"
        self.headline.setText(f"Classifier: {verdict}")
        for widget, text in zip((self.meaning, self.record), (*lines, "", ""), strict=False):
            show_text(widget, text)
        flags = prediction.flags if prediction else []
        self.warnings.show_flags([flag for flag in flags if flag.severity != "no result"])
        self._bundled.setVisible(bool(snapshot and snapshot.description.reference))

    def _open(self) -> None:
        jobs = self._workspace.jobs
        for path in files_to_open(self, "Open saved controls", "References (*.json)")[:1]:
            jobs.then(jobs.writer.submit(load_reference, path), self._workspace.use_reference)

    def _save(self) -> None:
        workspace, snapshot = self._workspace, self._workspace.snapshot
        if snapshot and (path := file_to_save(self, "Save the controls", "controls", ".json")):

            def save() -> None:
                job = workspace.jobs.helpers.submit(save_controls, snapshot.folder, path)
                workspace.tell_saved(path, job)
                workspace.jobs.show("Saving the controls", [job])

            workspace.run.when_done(save)
