"""Where the app keeps its own files, and writes that either finish or change nothing."""

import errno
import os
import re
import uuid
from contextlib import suppress
from importlib import resources
from pathlib import Path

import platformdirs

from .errors import StorageError

PARTIAL_SUFFIX = ".partial"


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


def write_atomic(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise cannot_write(path, error) from error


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
    name = name.encode()[:150].decode(errors="ignore")
    reserved = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name, re.IGNORECASE)
    return f"_{name}" if reserved or not name else name
