"""Unexpected errors: a sentence for the user, and details that hold no personal data."""

import platform
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import SchizoGUIError
from .files import data_folder
from .version import VERSION


class Unexpected(SchizoGUIError):
    """A fault of the program's own, not of the input."""

    def __init__(self, sentence: str, details: str) -> None:
        super().__init__(sentence, details)
        self.details = details

    def __str__(self) -> str:
        return str(self.args[0])


def log_path() -> Path:
    return data_folder() / "errors.log"


def explained(error: BaseException) -> SchizoGUIError:
    """The error itself where it is meant for the user; otherwise logged and put into a sentence."""
    if isinstance(error, SchizoGUIError):
        return error
    if isinstance(error, MemoryError):
        return SchizoGUIError("There was not enough memory. Choose a shorter stretch.")
    # Messages and folders may name people, so only the kind of error and the code's place are kept.
    frames = traceback.extract_tb(error.__traceback__)
    places = [f"  {Path(f.filename).name}:{f.lineno} in {f.name}" for f in frames]
    heading = f"SchizoGUI {VERSION}, Python {platform.python_version()}, {platform.system()}"
    details = "\n".join([heading, type(error).__name__, *places])
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        with log_path().open("a", encoding="utf-8") as file:
            file.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {details}\n\n")
    sentence = f"SchizoGUI met a fault of its own ({type(error).__name__}); it is in the error log."
    return Unexpected(sentence, details)


@contextmanager
def explaining() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise explained(error) from None
