"""Train, validate and adapt models in the background."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from schizogui.classify.fitting import Problem
from schizogui.classify.model import Model
from schizogui.classify.site_check import latest
from schizogui.study.running.model_jobs import (
    Checked,
    adapt_to_study,
    check_study,
    train_study,
    with_slow_tests,
)
from schizogui.study.store.study import Study

from .workspace import Workspace

T = TypeVar("T")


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
        """The cross-validated result comes first, and the slow tests behind it."""
        if study := self._workspace.study:
            job = self._jobs.helpers.submit(train_study, study.folder, self._jobs.helpers.size)
            self._follow("Training", job, lambda found: self._cross_validated(study, *found))

    def validate(self, pair: tuple[str, str]) -> None:
        def keep(found: Checked) -> None:
            if study and study is self._workspace.study:
                checks = latest([*study.snapshot.description.checks, found.check])
                self._workspace.describe("validation", checks=checks)

        if study := self._workspace.study:
            job = self._jobs.helpers.submit(check_study, study.folder, study.snapshot.model, pair)
            self._follow("Validating", job, keep)

    def adapt(self, pair: tuple[str, str]) -> None:
        def use(model: Model) -> None:
            self._use(study, model)
            self.trained.emit()
            self._workspace.told.emit(["The study now uses the adapted model. Save… keeps a copy."])

        if study := self._workspace.study:
            model = study.snapshot.model
            job = self._jobs.helpers.submit(adapt_to_study, study.folder, model, pair)
            self._follow("Adapting", job, use)

    def use(self, model: Model | None) -> None:
        self._use(self._workspace.study, model)

    def _use(self, study: Study | None, model: Model | None) -> None:
        if study and study is self._workspace.study:
            self._workspace.choose("model", model)

    def _cross_validated(self, study: Study, model: Model, problem: Problem) -> None:
        def replace_if_in_use(name: str) -> None:
            # The user may have turned to another model in the meantime.
            if (
                study is self._workspace.study
                and study.snapshot.model.fit_digest == model.fit_digest
            ):
                self._workspace.write_in_background(lambda: study.describe(model=name))

        def complete(tested: Model) -> None:
            if study is self._workspace.study:
                # Behind the choice of the untested one, which is saved by the same writer.
                self._jobs.then(self._jobs.writer.submit(study.keep, tested), replace_if_in_use)

        self._use(study, model)
        self.trained.emit()
        job = self._jobs.helpers.submit(with_slow_tests, model, problem, self._jobs.helpers.size)
        self._follow("Testing the model", job, complete)

    def _follow(self, label: str, job: Future[T], done: Callable[[T], object]) -> None:
        self._jobs.then(job, done)
        self._count(+1)
        self._jobs.show(label, [job], lambda: self._count(-1))

    def _count(self, change: int) -> None:
        self._running += change
        self.state_changed.emit()
