"""Train a model in the background: its cross-validated result first, its permutations behind it."""

from PySide6.QtCore import QObject, Signal

from schizogui.classify.fitting import Problem
from schizogui.classify.model import Model
from schizogui.study.group_jobs import start_permutations, train_study
from schizogui.study.study import Study

from .workspace import Workspace


class Training(QObject):
    state_changed = Signal()
    trained = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._jobs = workspace, workspace.jobs
        self._running = 0

    @property
    def is_busy(self) -> bool:
        return self._running > 0

    def start(self) -> None:
        if study := self._workspace.study:
            job = self._jobs.helpers.submit(train_study, study.folder)
            self._jobs.then(job, lambda found: self._validated(study, *found))
            self._count(+1)
            self._jobs.show("Training", [job], lambda: self._count(-1))

    def use(self, model: Model | None) -> None:
        if study := self._workspace.study:
            self._use(study, model)

    def _use(self, study: Study, model: Model | None) -> None:
        if study is self._workspace.study:
            self._jobs.then(
                self._jobs.writer.submit(study.use_model, model), lambda _: self._workspace.update()
            )

    def _validated(self, study: Study, model: Model, problem: Problem) -> None:
        self._use(study, model)
        self.trained.emit()
        if not (jobs := start_permutations(self._jobs.helpers, problem)):
            return

        def ended() -> None:
            self._count(-1)
            errors = [job.exception() for job in jobs if not job.cancelled()]
            if error := next(filter(None, errors), None):
                self._workspace.report(error)
            # The user may have cancelled, or turned to another model in the meantime.
            elif len(errors) == len(jobs) and study.now.model.fitted == model.fitted:
                self._use(
                    study, model.with_permutations([auc for job in jobs for auc in job.result()])
                )

        self._count(+1)
        self._jobs.show("Permutations", jobs, ended)

    def _count(self, change: int) -> None:
        self._running += change
        self.state_changed.emit()
