"""Unexpected errors: a sentence for the user, and details that hold no personal data."""

import platform
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from .errors import SchizoGUIError
from .files import data_folder
from .version import VERSION

# Past this the log starts again, and only the one before is kept.
MOST_LOG_BYTES = 2**19


class Unexpected(SchizoGUIError):
    """A fault of the program's own, not of the input."""

    def __init__(self, sentence: str, details: str) -> None:
        super().__init__(sentence, details)
        self.details = details

    def __str__(self) -> str:
        return str(self.args[0])


def log_path() -> Path:
    return data_folder() / "errors.log"


def log_error(error: BaseException, lead: str = "") -> str:
    """Messages and folders may name people, so only its kind and the code's places are kept."""
    frames = traceback.extract_tb(error.__traceback__)
    places = [f"  {Path(f.filename).name}:{f.lineno} in {f.name}" for f in frames]
    return _append(lead + type(error).__name__, *places)


def log_warning(
    message: object,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: object = None,
    line: object = None,
) -> None:
    """In place of `warnings.showwarning`. It logs each place once a process, and no message."""
    _append_once(log_path(), category.__name__, f"  {Path(filename).name}:{lineno}")


@cache
def _append_once(_: Path, *lines: str) -> None:
    _append(*lines)


def _append(*lines: str) -> str:
    heading = f"SchizoGUI {VERSION}, Python {platform.python_version()}, {platform.system()}"
    details, path = "\n".join([heading, *lines]), log_path()
    with suppress(OSError):
        if path.stat().st_size > MOST_LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8") as file:
            file.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {details}\n\n")
    return details


def explained(error: BaseException) -> SchizoGUIError:
    """The error itself where it is meant for the user; otherwise logged and put into a sentence."""
    if isinstance(error, SchizoGUIError):
        return error
    if isinstance(error, MemoryError):
        return SchizoGUIError("There was not enough memory. Choose a shorter stretch.")
    details = log_error(error)
    sentence = f"SchizoGUI met a fault of its own ({type(error).__name__}); it is in the error log."
    return Unexpected(sentence, details)


@contextmanager
def explaining() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise explained(error) from None
