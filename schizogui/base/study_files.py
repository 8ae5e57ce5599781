"""Which files are a study's own. No output may replace one, and no other is read as one."""

import re
from pathlib import Path

from .errors import InputError

STUDY_FILE = "study.json"
COPIES = "last-good"
SUBJECT_FILE = re.compile(r"[0-9a-f]{16}\.json")
_OWN = re.compile(
    rf"study\.json|\.lock|{COPIES}/[^/]+|subjects/{SUBJECT_FILE.pattern}"
    r"|(models|references)/[0-9a-f]{32}\.json|results/[0-9a-f]{16}/[^/]+\.npz"
)


def copy_of(folder: Path, name: str) -> Path:
    """Where the last good copy of the study's file, or of a subject's, is kept."""
    return (folder / COPIES / name).with_suffix(".copy")


def refuse_own_file(path: Path) -> None:
    """Of any study, however the path is spelled."""
    target = path.resolve()
    for folder in target.parents[:3]:
        # Windows and macOS take no notice of case.
        is_own = _OWN.fullmatch(target.relative_to(folder).as_posix().casefold())
        if is_own and ((folder / STUDY_FILE).is_file() or copy_of(folder, STUDY_FILE).is_file()):
            raise InputError(f"{path.name} is one of a study's own files. Choose another name.")
