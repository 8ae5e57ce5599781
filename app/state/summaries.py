"""Each subject's progress, quality and prediction, read in the background when first shown."""

from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from schizogui.analyses.cleaning import CLEANING
from schizogui.base.errors import SchizoGUIError
from schizogui.classify.prediction import Prediction
from schizogui.study.running.runner import first_failure
from schizogui.study.store.study import Study

from .workspace import Workspace


class SubjectStatus(NamedTuple):
    share_done: float = 0.0
    quality: str = ""
    prediction: Prediction | None = None
    problem: str = ""


def summarise(study: Study, subject_id: str) -> SubjectStatus:
    snapshot = study.snapshot
    subject = snapshot.subjects.get(subject_id)
    if subject is None or subject.summary is None:
        return SubjectStatus(problem=subject.problem if subject else "")
    pipelines = (snapshot.pipeline, snapshot.model_pipeline)
    paths = [snapshot.path_of(subject, step, each) for each in pipelines for step in each.steps]
    done = sum(path.exists() for path in paths) / len(paths)
    failure = first_failure(study, subject, *pipelines) or ""
    try:
        cleaning = snapshot.result(subject, CLEANING, arrays=False)
        verdict = cleaning.facts.get("quality", {}).get("verdict", "poor") if cleaning else ""
        return SubjectStatus(done, verdict, snapshot.prediction(subject), str(failure))
    except SchizoGUIError as error:
        return SubjectStatus(problem=str(error))


class Summaries(QObject):
    ready = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._known: dict[str, SubjectStatus] = {}
        # The batch that last took each subject; one that is missing has to be read again.
        self._asked: dict[str, list[str]] = {}
        self._batch: list[str] = []
        # Reading waits until the paint is over, or each cell would have to win the GIL from it.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._read)
        workspace.changed.connect(self._forget_all)
        workspace.subject_changed.connect(self._outdate)
        workspace.run.state_changed.connect(self._asked.clear)

    def of(self, subject_id: str) -> SubjectStatus:
        if subject_id not in self._asked:
            self._asked[subject_id] = self._batch
            self._batch.append(subject_id)
            self._timer.start()
        return self._known.get(subject_id, SubjectStatus())

    def _read(self) -> None:
        study, jobs = self._workspace.study, self._workspace.jobs
        batch, self._batch = self._batch, []
        if study and not jobs.is_closed:
            request = jobs.reader.submit(lambda: {id_: summarise(study, id_) for id_ in batch})
            jobs.then(request, lambda summaries: self._keep(batch, summaries))

    def _keep(self, batch: list[str], summaries: dict[str, SubjectStatus]) -> None:
        for subject_id, summary in summaries.items():
            if self._asked.get(subject_id) is batch:
                self._known[subject_id] = summary
            self.ready.emit(subject_id)

    def _outdate(self, subject_id: str) -> None:
        self._asked.pop(subject_id, None)
        self.ready.emit(subject_id)

    def _forget_all(self) -> None:
        self._known.clear()
        self._asked.clear()
