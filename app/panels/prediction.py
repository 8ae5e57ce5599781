"""One subject's prediction, what pushed it, and where the subject stands among controls."""

from PySide6.QtWidgets import QWidget

from schizogui.base.errors import SchizoGUIError
from schizogui.classify.prediction import Prediction, no_prediction
from schizogui.figures import model_figures
from schizogui.figures.charts.spec import Figure
from schizogui.study.runner import failure_of
from schizogui.study.standing import Standing, standings_in_study

from ..plots.card import Card
from ..plots.figure_grid import FigureGrid
from ..state.workspace import Workspace
from ..widgets.basics import column, frame, label, row
from ..widgets.notice import Notice, Standby

_NO_DIAGNOSIS = "This is a research tool. It cannot diagnose, or rule out, any condition."


def current_prediction(workspace: Workspace) -> Prediction | None:
    study, subject = workspace.study, workspace.subject
    if study is None or subject is None:
        return None
    pipeline = study.now.model_pipeline
    try:
        failure = next(
            filter(None, (failure_of(study, subject, s, pipeline) for s in pipeline.steps)), None
        )
        return no_prediction(str(failure)) if failure else study.now.prediction(subject)
    except SchizoGUIError as error:
        return no_prediction(str(error))


class PredictionPage(Standby):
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
            label(_NO_DIAGNOSIS, "heading"),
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
        super().__init__(self.grid)

    def show_prediction(self, prediction: Prediction | None) -> None:
        workspace, now, subject = self._workspace, self._workspace.now, self._workspace.subject
        workspace.jobs.forget(self)
        if prediction is None or now is None or subject is None:
            return self.explain(
                workspace.waiting_text() if subject else "Drop a recording on the window."
            )
        self.explain("")
        model, chance = now.model_for(subject), prediction.probability
        texts = [model_figures.probability_text(model, prediction)]
        texts += (
            []
            if chance is None
            else [model_figures.prevalence_text(model, chance, now.description.prevalence)]
        )
        self.headline.setText(model_figures.headline(prediction))
        self.probability.setText(" ".join(texts))
        self.accuracy.setText(f"{model_figures.accuracy_text(model)} {prediction.checked}")
        self.warnings.show_flags(prediction.flags)
        for widget in (self._chart, self._why):
            widget.setVisible(chance is not None)
        self._chart.show_figure(model_figures.probability_chart(model, prediction))
        pushes: list[Figure] = [model_figures.push_chart(model, push) for push in prediction.pushes]
        self.grid.show_figures(pushes)

        def add_standings(found: tuple[list[Standing], str]) -> None:
            self.grid.show_figures(
                [*pushes, *([model_figures.standing_table(*found)] if found[0] else [])]
            )

        job = workspace.jobs.helpers.submit(standings_in_study, now.folder, subject.id)
        return workspace.jobs.latest(self, job, add_standings)
