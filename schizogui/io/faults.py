"""Whose fault an error in reading is: the file's, or the program's own."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..base.errors import InputError, SchizoGUIError
from ..base.log import explained, log_error

SHRUNK = "It has been cut short since it was opened. Copy it again."
# Libraries that are handed a file's bytes unchecked, and meet damage with any kind of error.
_PARSERS = (
    "mne.", "pyxdf.", "scipy.io.", "h5py.", "pymatreader.", "numpy.lib.format.",
    "numpy.lib._format_impl.", "numpy.lib._npyio_impl.", "pandas.", "openpyxl.", "pyreadstat.",
    "python_calamine.", "zipfile.", "gzip.", "_csv.",
)  # fmt: skip


def is_the_files_fault(error: Exception) -> bool:
    """Our own readers check what they read, so whatever else stops them is a bug."""
    if isinstance(error, ImportError | MemoryError):
        return False
    # A compiled parser leaves no frame, but has errors of its own.
    modules = [type(error).__module__]
    for frame, _ in reversed(list(traceback.walk_tb(error.__traceback__))):
        module = frame.f_globals.get("__name__", "")
        if module.startswith("schizogui."):
            break
        modules.append(module)
    return isinstance(error, OSError) or any(f"{name}.".startswith(_PARSERS) for name in modules)


@contextmanager
def refusing(sentence: Callable[[Exception], str]) -> Iterator[None]:
    """Damage becomes an `InputError` and a bug `Unexpected`. Both are logged.

    Parsers quote header fields in their errors, so their own words are dropped.
    """
    try:
        yield
    except (SchizoGUIError, MemoryError):
        raise
    except Exception as error:
        if not is_the_files_fault(error):
            raise explained(error) from None
        log_error(error, "A file was refused after ")
        raise InputError(sentence(error)) from None
