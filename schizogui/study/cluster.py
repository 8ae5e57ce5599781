"""Where jobs run: local worker processes, or a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from ..base.errors import InputError
from .pool import WorkerPool, affordable_workers

_CONNECT_S = 20


@contextmanager
def workers(
    jobs: int | None = None, scheduler: str | None = None
) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many jobs to give it at once."""
    if scheduler is None:
        with WorkerPool(affordable_workers(jobs)) as pool:
            yield pool, pool.size
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install it with: pip install distributed"
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {scheduler}.") from None
    with client:
        client.wait_for_workers(1)
        yield client.get_executor(pure=False), jobs or sum(client.nthreads().values())
