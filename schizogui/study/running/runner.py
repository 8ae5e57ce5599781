"""Bring a study up to date on any executor, doing only what has no stored result."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...analyses.cleaning import CLEANING
from ...analyses.screening import SCREEN
from ...analyses.signatures import READING
from ...base.errors import InputError, SchizoGUIError, Unanswered
from ...base.log import explained
from ...preprocess.settings import Harmonisation
from ..store.harmonisation import propose_harmonisation
from ..store.pipeline import Pipeline
from ..store.study import READ_ONLY_REMEDY, Study
from ..store.subject import Subject
from .pool import WorkerDied
from .steps import MOVED, execute, summarise_file

_TRIES = 2
_SLOWEST_BYTES_PER_S = 2**20


@dataclass(frozen=True)
class _Work:
    subject: Subject
    step: str
    pipeline: Pipeline | None = None
    # Where its result goes; reading has none.
    path: Path | None = None

    @property
    def identity(self) -> object:
        subject = self.subject
        return self.path or (subject.id, subject.stamp, subject.options.model_dump_json())


class Runner:
    """`run` blocks. Other threads may change the study and call `refresh`, or call `cancel`."""

    read_timeout_s = 120.0
    step_timeout_s = 3600.0

    def __init__(
        self,
        study: Study,
        executor: Executor,
        slots: int,
        on_step: Callable[[Subject, str], None] = lambda subject, step: None,
    ) -> None:
        self.study, self.executor, self.slots, self.on_step = study, executor, slots, on_step
        # The subject to do first, and whether the study's own analyses run beside the model's.
        self.first: str | None = None
        self.analyse = True
        self.running: dict[Future[Any], tuple[_Work, float]] = {}
        self.unfinished: dict[str, None] = {}
        self._unread: dict[str, None] = {}
        self._crashes: Counter[object] = Counter()
        self._wake, self._stale, self._cancelled = (threading.Event() for _ in range(3))
        self._stale.set()

    def refresh(self) -> None:
        self._stale.set()
        self._wake.set()

    def cancel(self) -> None:
        self._cancelled.set()
        self._wake.set()

    def is_done_with(self, subject_id: str) -> bool:
        return not self._stale.is_set() and subject_id not in self.unfinished

    def run(self) -> None:
        self.study.check_files()
        try:
            while not self._cancelled.is_set():
                self._wake.clear()
                self._collect()
                if self._stale.is_set():
                    self._replan()
                self._fill()
                if not (self.running or self._stale.is_set()):
                    return
                self._wake.wait(0.2)
        finally:
            for future in list(self.running):
                future.cancel()
            self.running = {}

    def _replan(self) -> None:
        # Before the flag falls too, or `is_done_with` would for a moment trust the old plan.
        self.unfinished = dict.fromkeys(self.study.snapshot.subjects)
        self._stale.clear()
        subjects = self.study.snapshot.subjects
        self.unfinished = dict.fromkeys(subjects)
        self._unread = dict.fromkeys(id_ for id_ in subjects if _is_unread(subjects[id_]))
        for future, (work, _) in list(self.running.items()):
            current = subjects.get(work.subject.id)
            if not (current and any(w.identity == work.identity for w in self._wanted(current))):
                future.cancel()
                del self.running[future]

    def _fill(self) -> None:
        # Everything is read first, because the study's common shape follows from all of it.
        self._start_from(self._unread, _is_unread)
        if not self._unread:
            self._settle_harmonisation()
            self._start_from(self.unfinished, lambda _: True)

    def _start_from(self, queue: dict[str, None], applies: Callable[[Subject], bool]) -> None:
        busy = {work.identity for work, _ in self.running.values()}
        first = [self.first] if self.first in queue else []
        for subject_id in dict.fromkeys([*first, *queue]):
            if len(self.running) >= self.slots or self._cancelled.is_set():
                return
            subject = self.study.snapshot.subjects.get(subject_id)
            wanted = list(self._wanted(subject)) if subject and applies(subject) else []
            if not wanted:
                del queue[subject_id]
                if subject and queue is self.unfinished:
                    self._end_renewal(subject)
            # While others wait, a subject gets one worker, which then has its cleaning at hand.
            if subject_id != self.first and len(queue) > self.slots:
                wanted = [] if any(work.identity in busy for work in wanted) else wanted[:1]
            for work in wanted:
                if work.identity not in busy and len(self.running) < self.slots:
                    busy.add(work.identity)
                    self._start(work)

    def _end_renewal(self, subject: Subject) -> None:
        if subject.earlier_summary and subject.summary and not self.study.is_read_only:
            snapshot = self.study.snapshot
            paths = [snapshot.path_of(subject, step) for step in snapshot.pipeline.steps]
            if self.analyse and not any(path in self.study.failures for path in paths):
                self.study.edit(subject.id, earlier_summary=None)

    def _wanted(self, subject: Subject) -> Iterator[_Work]:
        if subject.summary is None:
            is_readable = _is_unread(subject) and not self.study.is_read_only
            yield from [_Work(subject, READING)] if is_readable else []
            return
        snapshot = self.study.snapshot
        # Stored results stand without it where it can no longer be made.
        if not subject.is_earlier:
            yield from self._missing(subject, snapshot.pipeline, (SCREEN,))
        wanted = [snapshot.pipeline] if self.analyse else []
        for pipeline in (*wanted, snapshot.model_pipeline):
            yield from self._missing(subject, pipeline, pipeline.steps)

    def _missing(
        self, subject: Subject, pipeline: Pipeline, steps: tuple[str, ...]
    ) -> Iterator[_Work]:
        failures = self.study.failures
        for step in steps:
            path = self.study.snapshot.path_of(subject, step, pipeline)
            if not self.study.has_result(subject, path):
                if subject.id in self.study.moved or subject.is_earlier:
                    failures[path] = InputError(MOVED)
                if self.study.is_read_only:
                    failures[path] = InputError(f"The study is read-only. {READ_ONLY_REMEDY}")
                if path not in failures:
                    yield _Work(subject, step, pipeline, path)
                if step == CLEANING:
                    break

    def _settle_harmonisation(self) -> None:
        snapshot, unset = self.study.snapshot, Harmonisation()
        settings, present = snapshot.settings, snapshot.settings.harmonisation
        provisional = snapshot.description.provisional_harmonisation
        # Another harmonisation would orphan the results of recordings that are not at hand.
        is_open = present == unset or (present == provisional and not self.study.moved)
        if self.study.is_read_only or not (is_open and settings.wanted_sfreq):
            return
        proposed, is_provisional = propose_harmonisation(snapshot.subjects.values(), settings)
        for_now = proposed if is_provisional else None
        is_news = (proposed, for_now) != (present, provisional)
        if is_news and proposed != unset and self.study.snapshot.settings is settings:
            harmonised = settings.changed(harmonisation=proposed)
            self.study.describe(settings=harmonised, provisional_harmonisation=for_now)
            self._stale.set()

    def _start(self, work: _Work) -> None:
        subject = work.subject
        future: Future[Any]
        if work.step == READING and subject.id in self.study.moved:
            # Whatever lies at its old place now is not this recording.
            future, allowed = Future(), 0.0
            future.set_exception(InputError(MOVED))
        elif work.step == READING:
            asked = (subject.file, subject.options, subject.meanings)
            future = self.executor.submit(summarise_file, *asked)
            size = subject.file.stat().st_size if subject.file.is_file() else 0
            allowed = self.read_timeout_s + size / _SLOWEST_BYTES_PER_S
        else:
            task = self.study.snapshot.task(subject, work.step, work.pipeline)
            future = self.executor.submit(execute, task)
            allowed = self.step_timeout_s
        self.running[future] = work, time.monotonic() + allowed
        future.add_done_callback(lambda _: self._wake.set())

    def _collect(self) -> None:
        for future, (work, deadline) in list(self.running.items()):
            if not future.done() and time.monotonic() < deadline:
                continue
            del self.running[future]
            if future.cancelled():
                self.cancel()
            elif not future.done():
                future.cancel()
                self._fail(work, SchizoGUIError(f"Its {work.step} step hung, and was stopped."))
            elif error := future.exception():
                self._fail(work, error)
            elif work.path:
                self.study.store(work.path, future.result())
            else:
                summary, stamp = future.result()
                self._note_reading(work, summary=summary, stamp=stamp, problem="")
            self.on_step(work.subject, work.step)

    def _fail(self, work: _Work, error: BaseException) -> None:
        # Dask retries by itself before it gives up with KilledWorker.
        if isinstance(error, WorkerDied) or type(error).__name__ == "KilledWorker":
            self._crashes[work.identity] += 1
            if self._crashes[work.identity] < _TRIES:
                return
            error = SchizoGUIError(
                f"Its {work.step} step crashed the worker twice: the file may be damaged, or "
                "memory may have run out."
            )
        if work.path:
            self.study.failures[work.path] = explained(error)
        else:
            failure = self.study.failures[work.subject.file] = explained(error)
            problem = MOVED if work.subject.id in self.study.moved else str(failure)
            self._note_reading(work, problem=problem, needs_rate=isinstance(error, Unanswered))

    def _note_reading(self, work: _Work, **found: object) -> None:
        subject, asked = work.subject, (work.subject.path, work.subject.options)
        self.study.edit(subject.id, lambda now: (now.path, now.options) == asked, **found)


def _is_unread(subject: Subject) -> bool:
    return subject.summary is None and not subject.problem


def try_again(study: Study) -> None:
    """Forget what failed, so that the next run has another go at it."""
    study.failures.clear()
    study.distrust_results()
    for subject in study.snapshot.subjects.values():
        if subject.problem and not study.is_read_only:
            study.edit(subject.id, problem="")


def failure_of(
    study: Study, subject: Subject, step: str, pipeline: Pipeline | None = None
) -> Exception | None:
    """Why a step has no result, where that is settled."""
    if subject.problem:
        return InputError(subject.problem)
    paths = (study.snapshot.path_of(subject, needed, pipeline) for needed in (CLEANING, step))
    return next(filter(None, map(study.failures.get, paths)), None)


def first_failure(study: Study, subject: Subject, *pipelines: Pipeline) -> Exception | None:
    """Of any step of these pipelines."""
    steps = ((step, pipeline) for pipeline in pipelines for step in (*pipeline.steps, SCREEN))
    return next(filter(None, (failure_of(study, subject, *step) for step in steps)), None)
