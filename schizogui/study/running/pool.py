"""Worker processes that can be ended at once, and whose crash fails one job alone.

The standard pool can do neither: one dead worker breaks it, and a running job cannot be cancelled.
"""

import logging
import multiprocessing
import os
import queue
import signal
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from functools import partial
from typing import Any, ParamSpec, TypeVar

from ...base import progress
from ...base.errors import SchizoGUIError
from ...base.log import explained, log_warning

P = ParamSpec("P")
T = TypeVar("T")
_POLL_S = 0.05
_BYTES_PER_WORKER = 1.5 * 2**30


class WorkerDied(SchizoGUIError):
    """The process ended in mid-job."""


class Job(Future[T]):
    """It never counts as running, so `cancel` always succeeds, and ends its worker."""

    progress = ""
    # When a worker took it, by `time.monotonic`.
    started: float | None = None


def affordable_workers(wanted: int | None = None) -> int:
    """As many as are wanted, or as there are cores, but no more than free memory holds."""
    import psutil

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    fitting = int(psutil.virtual_memory().available / _BYTES_PER_WORKER)
    return max(1, min(wanted or cores or 1, fitting))


class WorkerPool(Executor):
    def __init__(self, size: int, background: bool = False) -> None:
        self.size, self._background = size, background
        self._queue = queue.SimpleQueue[tuple[Job[Any], Callable[[], Any]] | None]()
        self._closing = threading.Event()
        self._threads = [threading.Thread(target=self._attend, daemon=True) for _ in range(size)]
        for thread in self._threads:
            thread.start()

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Job[T]:
        job: Job[T] = Job()
        if self._closing.is_set():
            job.cancel()
        self._queue.put((job, partial(fn, *args, **kwargs)))
        return job

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Cancels whatever has not finished."""
        self._closing.set()
        for _ in self._threads:
            self._queue.put(None)
        for thread in self._threads if wait else ():
            thread.join()

    def _attend(self) -> None:
        worker: _Worker | None = None
        while item := self._queue.get():
            job, call = item
            if self._closing.is_set() or job.cancelled():
                job.cancel()
                continue
            if worker is None or not worker.process.is_alive():
                worker = _Worker(self._background)
            try:
                with suppress(InvalidStateError):
                    worker.run(job, call, self._closing)
            except Exception as error:
                worker.end()
                died = isinstance(error, EOFError | OSError)
                failure = WorkerDied("Its worker process crashed.") if died else explained(error)
                with suppress(InvalidStateError):
                    job.set_exception(failure)
        if worker:
            worker.end()


class _Worker:
    def __init__(self, background: bool) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, background), daemon=True)
        self.process.start()
        far_end.close()

    def run(self, job: Job[Any], call: Callable[[], Any], closing: threading.Event) -> None:
        job.started = time.monotonic()
        self.pipe.send(call)
        while not (job.cancelled() or closing.is_set()):
            if self.pipe.poll(_POLL_S):
                kind, value = self.pipe.recv()
                if kind != "progress":
                    return job.set_result(value) if kind == "result" else job.set_exception(value)
                job.progress = value
        job.cancel()
        return self.end()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Any, background: bool) -> None:
    _settle_in(background)
    progress.listeners.append(lambda text: pipe.send(("progress", text)))
    with suppress(EOFError, OSError):
        while True:
            call = pipe.recv()
            try:
                answer = ("result", call())
            except Exception as error:
                answer = ("error", explained(error))
            pipe.send(answer)


def _settle_in(background: bool) -> None:
    from threadpoolctl import threadpool_limits

    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    threadpool_limits(1)
    # MNE would compile for far longer than it takes to make a lead field without.
    os.environ.setdefault("MNE_USE_NUMBA", "false")
    # Readers print header fields, and standard output belongs to the command's own result.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(nowhere, stream)
    logging.disable()
    warnings.showwarning = log_warning
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if background and hasattr(os, "nice"):
        os.nice(10)
    elif background:
        import psutil

        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
