"""Keeps the open study's results up to date, on a thread of its own."""

import threading
from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from schizogui.study.running.runner import Runner, try_again
from schizogui.study.store.study import Study

from .jobs import Jobs, OngoingWork


class BackgroundRun(QObject):
    # With the subject's id.
    stepped = Signal(str)
    state_changed = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._runner: Runner | None = None
        self._thread: threading.Thread | None = None
        self._again: Study | None = None
        self._first: str | None = None
        self._waiting: list[tuple[Callable[[], object], str | None]] = []
        self.stepped.connect(self._release)
        self.state_changed.connect(self._release)
        self._activity = OngoingWork(self._describe, self._share, self.pause)
        # After Cancel, nothing starts unprompted until the user changes something.
        self.is_paused = False

    @property
    def is_busy(self) -> bool:
        return self._runner is not None

    def start(self, study: Study, afresh: bool = False) -> None:
        self.is_paused = False
        if self._runner:
            # It may be just finishing, too late to notice.
            self._again = study
            self._runner.refresh()
            return
        runner = self._runner = Runner(
            study,
            self._jobs.analysers,
            self._jobs.analysers.size,
            lambda subject, _: self._jobs.post(lambda: self.stepped.emit(subject.id)),
        )
        runner.first = self._first
        self._thread = threading.Thread(target=self._work, args=(runner, afresh), daemon=True)
        self._thread.start()
        self._jobs.begin(self._activity)
        self.state_changed.emit()

    def when_done(self, action: Callable[[], object], subject_id: str | None = None) -> None:
        """Do something once the run is through with one subject, or with all. Cancel drops it."""
        self._waiting.append((action, subject_id))
        self._release()

    def _release(self) -> None:
        waiting, self._waiting = self._waiting, []
        for action, subject_id in waiting:
            if self._runner is None or (subject_id and self._runner.is_done_with(subject_id)):
                action()
            else:
                self._waiting.append((action, subject_id))

    def prefer(self, subject_id: str | None) -> None:
        self._first = subject_id
        if self._runner:
            self._runner.first = subject_id

    def pause(self) -> None:
        self._again, self._waiting = None, []
        if self._runner:
            self.is_paused = True
            self._runner.cancel()

    def stop(self) -> None:
        """Returns once nothing touches the study any more."""
        self.pause()
        if self._thread and self._runner:
            self._thread.join()
            self._finished(self._runner, None)

    def _work(self, runner: Runner, afresh: bool) -> None:
        failure = None
        try:
            if afresh:
                try_again(runner.study)
            runner.run()
        except Exception as error:
            failure = error
        self._jobs.post(lambda: self._finished(runner, failure))

    def _finished(self, runner: Runner, failure: Exception | None) -> None:
        if runner is not self._runner:
            return None
        again, self._runner, self._again = self._again, None, None
        self._jobs.end(self._activity)
        if failure:
            self.is_paused = True
            self._jobs.failed.emit(failure)
        elif again:
            return self.start(again)
        return self.state_changed.emit()

    def _describe(self) -> str:
        running = list(self._runner.running.items()) if self._runner else []
        doing = ", ".join(
            f"{work.subject.name[:24]} ({getattr(job, 'progress', '') or work.step})"
            for job, (work, _) in running[:2]
        )
        return f"Analysing {doing}".strip() + ("; your export follows" if self._waiting else "")

    def _share(self) -> float | None:
        total = len(self._runner.study.snapshot.subjects) if self._runner else 0
        return 1 - len(self._runner.unfinished) / total if self._runner and total > 1 else None
