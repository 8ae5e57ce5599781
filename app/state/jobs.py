"""Everything slow runs elsewhere, and reports back on the window's thread."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from schizogui.figures.overview import warm_up_overview
from schizogui.study.running.pool import Job, WorkerPool, affordable_workers
from schizogui.study.running.warm_up import (
    is_prepared,
    prepare_once,
    warm_up_analyser,
    warm_up_reader,
)

T = TypeVar("T")
Failed = Callable[[BaseException], None]
# Ending a job costs a warm worker, so one that is no longer wanted gets this long to finish.
_GRACE_S = 2.0
# As many as one recording can keep busy. Each holds memory.
_MOST_WARMED = 2


@dataclass(eq=False)
class OngoingWork:
    """Something that the status bar shows, and that Cancel ends."""

    describe: Callable[[], str]
    # The share done, or None where that is unknown.
    share: Callable[[], float | None]
    cancel: Callable[[], object]


class Jobs(QObject):
    activities_changed = Signal()
    failed = Signal(object)
    _posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.activities: list[OngoingWork] = []
        # One thread makes the study's larger changes, in order; another reads summaries.
        self.writer, self.reader = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self.viewer = WorkerPool(1)
        self._latest: dict[object, Job[Any]] = {}
        self.is_closed = False
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    @cached_property
    def analysers(self) -> WorkerPool:
        return WorkerPool(affordable_workers(), background=True)

    @cached_property
    def helpers(self) -> WorkerPool:
        return WorkerPool(max(2, affordable_workers()), background=True)

    @cached_property
    def summariser(self) -> WorkerPool:
        """One worker, so that Compare's summary goes to the one that has loaded the tests."""
        return WorkerPool(1, background=True)

    @cached_property
    def preparer(self) -> WorkerPool:
        return WorkerPool(1, background=True)

    @property
    def is_idle(self) -> bool:
        return not (self.activities or self._latest)

    def warm_up(self) -> None:
        self.viewer.submit(warm_up_reader)
        for _ in range(min(self.analysers.size, _MOST_WARMED)):
            self.analysers.submit(warm_up_analyser)
        self.helpers.submit(warm_up_overview)
        if not is_prepared():
            # A failure here is met again, and told, where the analysis is really asked for.
            job = self.preparer.submit(prepare_once)
            job.add_done_callback(lambda _: self.preparer.shutdown(wait=False))

    def post(self, call: Callable[[], object]) -> None:
        """From any thread: run `call` on the window's."""
        if not self.is_closed:
            self._posted.emit(call)

    def then(
        self, future: Future[T], done: Callable[[T], object], failed: Failed | None = None
    ) -> None:
        def deliver() -> None:
            if future.cancelled():
                return
            if error := future.exception():
                (failed or self.failed.emit)(error)
            else:
                done(future.result())

        future.add_done_callback(lambda _: self.post(deliver))

    def latest(
        self, topic: object, job: Job[T], done: Callable[[T], object], failed: Failed | None = None
    ) -> None:
        """Only the newest job of a topic is heard, so a slow answer never hides a later one."""
        self.forget(topic)
        self._latest[topic] = job

        def if_current(handle: Callable[[Any], object]) -> Callable[[Any], None]:
            def deliver(value: Any) -> None:
                if self._latest.get(topic) is job:
                    del self._latest[topic]
                    handle(value)

            return deliver

        self.then(job, if_current(done), if_current(failed or self.failed.emit))

    def forget(self, topic: object) -> None:
        if (job := self._latest.pop(topic, None)) is None:
            return
        wait_s = 0.0 if job.started is None else job.started + _GRACE_S - time.monotonic()
        if wait_s > 0:
            QTimer.singleShot(round(1000 * wait_s), self, job.cancel)
        else:
            job.cancel()

    def show(
        self, label: str, futures: Sequence[Future[Any]], ended: Callable[[], object] = bool
    ) -> None:
        """Keep jobs in the status bar until all are over, then call `ended`."""
        left = set(futures)

        def describe() -> str:
            if len(futures) > 1:
                return f"{label}: {len(futures) - len(left)} of {len(futures)}"
            return ": ".join(filter(None, [label, getattr(futures[0], "progress", "")]))

        def finish(future: Future[Any]) -> None:
            left.discard(future)
            if not left:
                self.end(activity)
                ended()

        activity = OngoingWork(
            describe,
            lambda: 1 - len(left) / len(futures) if len(futures) > 1 else None,
            lambda: [future.cancel() for future in reversed(futures)],
        )
        self.begin(activity)
        for future in futures:
            future.add_done_callback(lambda ended: self.post(lambda: finish(ended)))

    def follow(self, label: str, job: Future[T], done: Callable[[T], object]) -> None:
        """Show one job in the status bar, and pass its answer on."""
        self.show(label, [job])
        self.then(job, done)

    def begin(self, activity: OngoingWork) -> None:
        self.activities.append(activity)
        self.activities_changed.emit()

    def end(self, activity: OngoingWork) -> None:
        self.activities = [other for other in self.activities if other is not activity]
        self.activities_changed.emit()

    def cancel_all(self) -> None:
        for activity in list(self.activities):
            activity.cancel()

    def close(self) -> None:
        self.is_closed = True
        self.reader.shutdown(cancel_futures=True)
        for pool in list(vars(self).values()):
            if isinstance(pool, WorkerPool):
                pool.shutdown()
        self.writer.shutdown()

    def _call(self, call: Callable[[], object]) -> None:
        if not self.is_closed:
            call()
