"""One subject's prediction, and what pushed it."""

from functools import partial

from PySide6.QtWidgets import QWidget

from schizogui.base.errors import SchizoGUIError
from schizogui.base.text import NO_DIAGNOSIS
from schizogui.classify.prediction import Prediction, no_prediction
from schizogui.figures import model_figures
from schizogui.study.running.runner import first_failure

from ..plots.card import FigureCard
from ..plots.figure_grid import FigureGrid
from ..state.workspace import Workspace
from ..widgets.basics import column, frame, label, row
from ..widgets.notice import Notice
from .awaited import Awaited


def current_prediction(workspace: Workspace) -> Prediction | None:
    study, subject = workspace.study, workspace.subject
    if study is None or subject is None:
        return None
    try:
        failure = first_failure(study, subject, study.snapshot.model_pipeline)
        return no_prediction(str(failure)) if failure else study.snapshot.prediction(subject)
    except SchizoGUIError as error:
        return no_prediction(str(error))


class PredictionPage(Awaited):
    def __init__(self, workspace: Workspace) -> None:
        self.headline, self.probability = label(role="title"), label()
        self.accuracy, self.warnings = label(role="muted"), Notice(most=6)
        self._chart = FigureCard(workspace, is_table=False)
        self._chart.setMinimumHeight(210)
        words = (self.headline, self.probability, self.warnings, self.accuracy)
        notice = label(NO_DIAGNOSIS, "heading")
        verdict = frame(column(*words, notice, None, margin=12, spacing=6), "card")
        top = row(verdict, self._chart, spacing=6)
        top.setStretch(0, 1)
        top.setStretch(1, 1)
        self._why = label(
            "What pushed it, strongest first. Boxes hold the middle half of each group.", "muted"
        )
        header: QWidget = frame(column(top, self._why, spacing=8))
        header.setContentsMargins(0, 0, 0, 4)
        self.grid = FigureGrid(workspace, 190, header)
        super().__init__(workspace, self.grid)

    def show_prediction(self, prediction: Prediction | None) -> None:
        workspace = self._workspace
        snapshot, subject = workspace.snapshot, workspace.subject
        if prediction is None or snapshot is None or subject is None:
            return self.explain(
                workspace.waiting_text() if subject else "Drop a recording on the window."
            )
        self.explain("")
        model, chance = snapshot.model_for(subject), prediction.probability
        lines = model_figures.prediction_lines(model, prediction, snapshot.description.prevalence)
        self.headline.setText(model_figures.headline(prediction))
        self.probability.setText("" if chance is None else lines[0])
        self.accuracy.setText(f"{model_figures.record_text(model)} {prediction.checked}")
        self.warnings.show_flags(prediction.flags)
        for widget in (self._chart, self._why):
            widget.setVisible(chance is not None)
        self._chart.show_figure(model_figures.probability_chart(model, prediction))
        chart_of = partial(model_figures.contribution_chart, model)
        return self.grid.show_figures(list(map(chart_of, prediction.contributions)))
