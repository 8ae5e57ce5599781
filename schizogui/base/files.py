"""Where the app keeps its own files, and writes that either finish or change nothing."""

import errno
import os
import re
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from importlib import resources
from pathlib import Path
from typing import TypeVar

import platformdirs

from .errors import StorageError
from .study_files import refuse_own_file

T = TypeVar("T")
PARTIAL_SUFFIX = ".partial"
# About 3 s in all. A reader lets go within milliseconds, so the first tries come quickly.
_WAITS_S = (0.002,) * 25 + (0.02,) * 25 + (0.25,) * 10
_UNLIMITED = "\\\\?\\"
# It leaves room for the name of a file inside or beside it.
_LONG = 180
_DEVICE = re.compile(
    r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE
)


def data_folder() -> Path:
    """Holds the log, preferences and studies that have no folder of their own yet."""
    home = os.environ.get("SCHIZOGUI_HOME")
    return Path(home, "data") if home else platformdirs.user_data_path("SchizoGUI", False)


def cache_folder() -> Path:
    """Holds what can be made again: unpacked archives, head models, compiled code."""
    home = os.environ.get("SCHIZOGUI_HOME")
    return Path(home, "cache") if home else platformdirs.user_cache_path("SchizoGUI", False)


def resource(name: str) -> Path:
    return Path(str(resources.files("schizogui_resources"))) / name


def patiently(action: Callable[[], T]) -> T:
    """Windows refuses a file for a moment while a worker, a virus scanner or a sync has it open."""
    for wait_s in _WAITS_S:
        with suppress(PermissionError):
            return action()
        time.sleep(wait_s)
    return action()


def read_saved(path: Path) -> bytes:
    """Only a file that is not there raises `FileNotFoundError`."""
    try:
        return patiently(long_path(path).read_bytes)
    except FileNotFoundError:
        raise
    except OSError as error:
        raise cannot_read(path, error) from error


def long_path(path: Path, always: bool = False) -> Path:
    """On Windows, in the form that may pass 260 characters."""
    text = os.path.abspath(path)  # noqa: PTH100
    if os.name != "nt" or text.startswith(_UNLIMITED) or (len(text) < _LONG and not always):
        return path
    return Path(f"{_UNLIMITED}UNC{text[1:]}" if text.startswith("\\\\") else _UNLIMITED + text)


def write_atomic(path: Path, content: bytes, is_the_studys: bool = False) -> None:
    """Only the study itself may replace one of its own files."""
    if not is_the_studys:
        refuse_own_file(path)
    target = long_path(path)
    partial = target.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        patiently(lambda: partial.replace(target))
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise cannot_write(path, error) from error


def cannot_read(path: Path, error: OSError) -> StorageError:
    cause = (error.strerror or "the system refused").lower()
    return StorageError(
        f"Could not read {path}: {cause}. Another program may have it open; try again."
    )


def cannot_write(path: Path, error: OSError) -> StorageError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        cause = "the disk is full. Free some space and try again"
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        cause = "the folder is read-only, or the file is open in another program"
    else:
        cause = (error.strerror or "the system refused").lower()
    return StorageError(f"Could not write {path}: {cause}. Nothing already saved was changed.")


def safe_filename(text: str) -> str:
    """`text` as one path component that every system accepts."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", text).strip(" .")
    name = name.encode(errors="replace")[:150].decode(errors="ignore")
    name = name.replace("?", "_").rstrip(" .")
    return f"_{name}" if is_device_name(name) or not name else name


def is_device_name(name: str) -> bool:
    """Windows keeps these for itself, with any ending."""
    return bool(_DEVICE.fullmatch(name))
