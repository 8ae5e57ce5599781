"""One subject's prediction, and what pushed it."""

from PySide6.QtWidgets import QWidget

from schizogui.base.errors import SchizoGUIError
from schizogui.base.text import NO_DIAGNOSIS
from schizogui.classify.prediction import Prediction, no_prediction
from schizogui.figures import model_figures
from schizogui.figures.charts.spec import Figure
from schizogui.study.running.runner import failure_of

from ..plots.card import Card
from ..plots.figure_grid import FigureGrid
from ..state.workspace import Workspace
from ..widgets.basics import column, frame, label, row
from ..widgets.notice import Notice
from .awaited import Awaited


def current_prediction(workspace: Workspace) -> Prediction | None:
    study, subject = workspace.study, workspace.subject
    if study is None or subject is None:
        return None
    pipeline = study.snapshot.model_pipeline
    try:
        failure = next(
            filter(None, (failure_of(study, subject, s, pipeline) for s in pipeline.steps)), None
        )
        return no_prediction(str(failure)) if failure else study.snapshot.prediction(subject)
    except SchizoGUIError as error:
        return no_prediction(str(error))


class PredictionPage(Awaited):
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.headline, self.probability = label(role="title"), label()
        self.accuracy, self.warnings = label(role="muted"), Notice(most=6)
        self._chart = Card(workspace, is_table=False)
        self._chart.setMinimumHeight(210)
        words = column(
            self.headline,
            self.probability,
            self.warnings,
            self.accuracy,
            label(NO_DIAGNOSIS, "heading"),
            None,
            margin=12,
            spacing=6,
        )
        verdict = frame(words, "card")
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
        workspace, snapshot, subject = (
            self._workspace,
            self._workspace.snapshot,
            self._workspace.subject,
        )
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
        contributions: list[Figure] = [
            model_figures.contribution_chart(model, contribution)
            for contribution in prediction.contributions
        ]
        return self.grid.show_figures(contributions)
