"""Classify: the subject's prediction, the model's card and validation, and training."""

from PySide6.QtWidgets import QCheckBox

from schizogui.analyses.registry import analyses
from schizogui.base.errors import InputError
from schizogui.base.frozen import Frozen, option
from schizogui.classify.recipe import RACZ_2020, Recipe
from schizogui.figures.model_figures import card_sections, validation_figures, verdict_text
from schizogui.report.model_report import write_model_report
from schizogui.study.store.saved_files import load_model
from schizogui.study.store.snapshot import Snapshot

from ..dialogs.confirm import confirm
from ..dialogs.files import file_to_save, files_to_open
from ..plots.figure_grid import FigureGrid
from ..preferences import paper_size
from ..state.training import Training
from ..state.workspace import Workspace
from ..widgets.basics import button, clear, column, frame, label, row, scrolled
from ..widgets.settings_form import SettingsForm
from .panel import Panel
from .prediction import PredictionPage, current_prediction
from .site_check import SiteCheckPage


class _Prevalence(Frozen):
    percent: float = option(
        1.0, "Prevalence (%)", "How many of those tested are of the second group.", gt=0, lt=100
    )


class ClassifyPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.training = Training(workspace)
        self.prediction, self._card = PredictionPage(workspace), column(margin=18)
        self.verdict = label()
        header = frame(column(frame(column(self.verdict, margin=12), "card")))
        header.setContentsMargins(0, 0, 0, 4)
        self.validation = FigureGrid(workspace, 270, header)
        self.site_check = SiteCheckPage(workspace, self.training)
        self.pages = self.tabs(
            {
                "Prediction": self.prediction,
                "Validation": self.validation,
                "Model card": frame(column(scrolled(self._card)), "card"),
                "At this site": self.site_check,
            }
        )
        self._name, self._why_not = label(), label(role="muted")
        self.prevalence = SettingsForm(_Prevalence)
        self.form = SettingsForm(Recipe, hidden=("analyses",))
        self.prevalence.edited.connect(
            lambda chosen: workspace.describe("prevalence", prevalence=chosen.percent / 100)
        )
        self.form.edited.connect(self._use_recipe)
        self._ticks = {name: QCheckBox(analysis.title) for name, analysis in analyses().items()}
        for tick in self._ticks.values():
            tick.clicked.connect(self._choose_analyses)
        self.train = button("Train on this study", self.training.start, "primary")
        self._bundled = button("Use the bundled model", self._use_bundled)
        self.validate = button("Validate on this study", self._validate)
        self.training.state_changed.connect(self.outdate)
        self.training.trained.connect(lambda: self.pages.setCurrentIndex(1))
        files = row(
            button("Open…", self._open), button("Save…", self._save), button("PDF…", self._export)
        )
        model = (label("Model", "heading"), self._name, files, self._bundled, self.validate)
        training = (label("Train your own", "heading"), self.train, self._why_not, self.form)
        ticks = column(*self._ticks.values(), spacing=3)
        of_racz = "That paper's 21 features, forest and folds."
        recipes = row(
            button("Automatic", lambda: self._use_recipe(Recipe())),
            button("Racz 2020", self._use_racz, meaning=of_racz),
        )
        self.arrange(column(self.pages), *model, self.prevalence, *training, ticks, recipes)

    def refresh(self) -> None:
        if (snapshot := self.workspace.snapshot) is None:
            return
        recipe, model = snapshot.description.recipe, snapshot.model
        self._name.setText(model.card.name)
        self._bundled.setVisible(bool(snapshot.description.model))
        self.prevalence.show_value(_Prevalence(percent=100 * snapshot.description.prevalence))
        self.form.show_value(recipe)
        for name, tick in self._ticks.items():
            tick.setVisible(name in snapshot.settings.analyses)
            tick.setChecked(not recipe.analyses or name in recipe.analyses)
        self._why_not.setText(self._obstacle(snapshot))
        self._why_not.setVisible(bool(self._why_not.text()))
        self.train.setEnabled(not self._why_not.text())
        if self.prediction.isVisible():
            prediction = current_prediction(self.workspace)
            subject_id, is_busy = self.workspace.subject_id, self.workspace.run.is_busy
            state = (subject_id, repr(prediction), snapshot.description, is_busy)
            if self.is_new(self.prediction, state):
                self.prediction.show_prediction(prediction)
        if self.validation.isVisible() and self.is_new(self.validation, model.card):
            self.verdict.setText(verdict_text(model))
            self.validation.show_figures(validation_figures(model))
        self.site_check.show_study(snapshot, self._busy_text())
        if self.is_new(self._card, model.card):
            clear(self._card)
            self._card.addWidget(label(model.card.name, "title"))
            for heading, text in card_sections(model):
                self._card.addWidget(label(heading, "heading"))
                self._card.addWidget(label(text))
            self._card.addStretch(1)

    def _obstacle(self, snapshot: Snapshot) -> str:
        try:
            snapshot.pair()
        except InputError as error:
            return str(error).replace("(--pair A,B)", "in Compare")
        return self._busy_text()

    def _busy_text(self) -> str:
        if self.workspace.run.is_busy:
            return "This can start when the analyses have finished."
        return "A model is being trained or tested." if self.training.is_busy else ""

    def _validate(self) -> None:
        """Its page says why not, where it cannot start."""
        self.pages.setCurrentIndex(3)
        self.site_check.validate.click()

    def _use_bundled(self) -> None:
        detail = "Undo brings it back while the study is open. To keep it, cancel and press Save…"
        if confirm(self, "Put the study's own model aside?", detail):
            self.training.use(None)

    def _use_recipe(self, recipe: Frozen) -> None:
        self.workspace.describe("training settings", recipe=recipe)

    def _use_racz(self) -> None:
        self._use_recipe(RACZ_2020)
        if snapshot := self.workspace.snapshot:
            needed = [*snapshot.settings.analyses, *RACZ_2020.analyses]
            self.workspace.change_settings(analyses=needed)

    def _choose_analyses(self) -> None:
        if snapshot := self.workspace.snapshot:
            ticked = [name for name in snapshot.settings.analyses if self._ticks[name].isChecked()]
            self._use_recipe(snapshot.description.recipe.changed(analyses=ticked))
            self.outdate()

    def _open(self) -> None:
        jobs = self.workspace.jobs
        for path in files_to_open(self, "Open a model", "Models (*.json)")[:1]:
            jobs.then(jobs.writer.submit(load_model, path), self.training.use)

    def _save(self) -> None:
        jobs, snapshot = self.workspace.jobs, self.workspace.snapshot
        if snapshot and (path := file_to_save(self, "Save the model", "model", ".json")):
            self.workspace.tell_saved(path, jobs.writer.submit(snapshot.model.save, path))

    def _export(self) -> None:
        jobs, snapshot = self.workspace.jobs, self.workspace.snapshot
        if snapshot and (path := file_to_save(self, "Export the model's report", "model", ".pdf")):
            job = jobs.helpers.submit(write_model_report, snapshot.model, path, paper_size())
            jobs.then(job, lambda _: self.workspace.told.emit([f"Saved {path.name}."]))
            jobs.show("Writing the report", [job])
