"""Keeps readers from showing header fields, and leaves other threads as they are.

Warning filters, MNE's log and `sys.stdout` belong to the whole process. So the first thread to read
puts in stand-ins that hold back only what readers say, and the last one takes them out.
"""

import logging
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, redirect_stdout
from contextvars import ContextVar
from typing import Any

from ..base.log import log_warning

_is_reading = ContextVar("is_reading", default=False)


class _Shared:
    """A context that stays entered for as long as any thread is inside."""

    def __init__(self, context: Callable[[], AbstractContextManager[object]]) -> None:
        self._context, self._entered = context, ExitStack()
        self._lock, self._users = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._entered.enter_context(self._context())
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._entered.close()


class _WhileReading(type):
    def __subclasscheck__(cls, _: type) -> bool:
        return _is_reading.get()


class _ReadersWarning(Warning, metaclass=_WhileReading):
    """In a filter, it matches every warning of a thread that is reading, and no other's."""


class _OthersOutput:
    def __init__(self) -> None:
        self._stream = sys.stdout

    def write(self, text: str) -> int:
        is_dropped = _is_reading.get() or self._stream is None
        return len(text) if is_dropped else self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _is_from_another_thread(_: logging.LogRecord) -> bool:
    return not _is_reading.get()


@contextmanager
def _warnings_logged() -> Iterator[None]:
    import mne

    show = warnings.showwarning
    logging.getLogger("mne").addFilter(_is_from_another_thread)
    # MNE changes its own level for a while, and threads would restore each other's.
    with mne.use_log_level(None), warnings.catch_warnings():
        warnings.simplefilter("always", _ReadersWarning)
        warnings.showwarning = lambda *about: (log_warning if _is_reading.get() else show)(*about)
        yield


_WARNINGS_LOGGED = _Shared(_warnings_logged)
# For the few readers that print, inside `quietly`.
WITHOUT_PRINTS = _Shared(lambda: redirect_stdout(_OthersOutput()))


@contextmanager
def quietly() -> Iterator[None]:
    with _WARNINGS_LOGGED:
        token = _is_reading.set(True)
        try:
            yield
        finally:
            _is_reading.reset(token)
