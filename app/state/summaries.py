"""Each subject's progress, quality and prediction, read in the background when first shown."""

from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from schizogui.analyses.cleaning import CLEANING
from schizogui.base.errors import SchizoGUIError
from schizogui.classify.prediction import Prediction
from schizogui.study.runner import failure_of
from schizogui.study.study import Study

from .workspace import Workspace


class Summary(NamedTuple):
    share_done: float = 0.0
    quality: str = ""
    prediction: Prediction | None = None
    problem: str = ""


def summarise(study: Study, subject_id: str) -> Summary:
    now = study.now
    subject = now.subjects.get(subject_id)
    if subject is None or subject.survey is None:
        return Summary(problem=subject.problem if subject else "")
    steps = [(step, own) for own in (now.pipeline, now.model_pipeline) for step in own.steps]
    done = sum(now.path_of(subject, *step).exists() for step in steps) / len(steps)
    failure = next(filter(None, (failure_of(study, subject, *step) for step in steps)), "")
    try:
        cleaning = now.result(subject, CLEANING, arrays=False)
        verdict = cleaning.facts.get("quality", {}).get("verdict", "poor") if cleaning else ""
        return Summary(done, verdict, now.prediction(subject), str(failure))
    except SchizoGUIError as error:
        return Summary(problem=str(error))


class Summaries(QObject):
    ready = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._known: dict[str, Summary] = {}
        # The newest request for each subject; one that is missing has to be made again.
        self._asked: dict[str, object] = {}
        workspace.changed.connect(self._forget_all)
        workspace.subject_changed.connect(self._outdate)
        workspace.run.state_changed.connect(self._asked.clear)

    def of(self, subject_id: str) -> Summary:
        study, jobs = self._workspace.study, self._workspace.jobs
        if study and subject_id not in self._asked:
            request = self._asked[subject_id] = jobs.reader.submit(summarise, study, subject_id)
            jobs.then(request, lambda summary: self._keep(subject_id, request, summary))
        return self._known.get(subject_id, Summary())

    def _keep(self, subject_id: str, request: object, summary: Summary) -> None:
        if self._asked.get(subject_id) is request:
            self._known[subject_id] = summary
        self.ready.emit(subject_id)

    def _outdate(self, subject_id: str) -> None:
        self._asked.pop(subject_id, None)
        self.ready.emit(subject_id)

    def _forget_all(self) -> None:
        self._known.clear()
        self._asked.clear()
