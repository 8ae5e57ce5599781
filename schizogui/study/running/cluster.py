"""Where jobs run: local worker processes, or a Dask cluster."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from ...base.errors import InputError
from .pool import WorkerPool, affordable_workers

_CONNECT_S, _WORKERLESS_S, _POLL_S = 20, 45.0, 0.5


@contextmanager
def workers(
    jobs: int | None = None,
    scheduler: str | None = None,
    say: Callable[[str], object] | None = None,
) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many jobs to give it at once."""
    if scheduler is None:
        with WorkerPool(affordable_workers(jobs)) as pool:
            yield pool, pool.size
        return
    try:
        from distributed import Client
    except ImportError:
        remedy = "Install it with: pip install distributed"
        raise InputError(f"A scheduler needs Dask. {remedy}") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {scheduler}.") from None
    with client:
        if say and not _threads_of(client):
            say(f"Waiting up to {_WORKERLESS_S:g} s for a worker to join {scheduler}")
        # Before the watcher starts: a question to a client that is closing is never answered.
        deadline = time.monotonic() + _WORKERLESS_S
        while not (slots := _threads_of(client)):
            if time.monotonic() > deadline:
                raise _no_worker(scheduler)
            time.sleep(_POLL_S)
        deserted, done = threading.Event(), threading.Event()
        watcher = threading.Thread(target=_watch, args=(client, deserted, done), daemon=True)
        watcher.start()
        try:
            yield client.get_executor(pure=False), jobs or slots
        finally:
            done.set()
            watcher.join()
            if deserted.is_set():
                raise _no_worker(scheduler)


def _no_worker(scheduler: str) -> InputError:
    return InputError(
        f"The Dask scheduler at {scheduler} has had no worker for {_WORKERLESS_S:g} s. "
        "Start one with `dask worker`, and run this again: what had finished is saved."
    )


def _threads_of(client: Any) -> int:
    """0 once the scheduler has gone."""
    try:
        return sum(client.nthreads().values())
    except Exception as error:
        # A client that has lost its scheduler fails in many ways. With one, these are bugs.
        is_bug = isinstance(error, NameError | AttributeError | TypeError)
        if client.scheduler is not None and is_bug:
            raise
        return 0


def _watch(client: Any, deserted: threading.Event, done: threading.Event) -> None:
    """Dask itself would wait for ever. Closing the client cancels what is waiting."""
    seen = time.monotonic()
    while not done.wait(_POLL_S):
        if _threads_of(client):
            seen = time.monotonic()
        elif time.monotonic() - seen > _WORKERLESS_S:
            deserted.set()
            client.close()
            return
