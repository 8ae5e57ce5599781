"""File names for a folder of reports."""

from collections.abc import Iterable
from pathlib import Path

from ..base.files import safe_filename
from ..study.store.subject import Subject


def report_paths(folder: Path, subjects: Iterable[Subject]) -> tuple[Path, dict[str, Path]]:
    """The cohort's path, and each subject's by id. No two are the same, in any letter case."""
    taken, paths = {"cohort"}, {}
    for subject in subjects:
        name = safe_filename(subject.name)
        name = f"{name}-{subject.id[:6]}" if name.casefold() in taken else name
        taken.add(name.casefold())
        paths[subject.id] = folder / f"{name}.pdf"
    return folder / "cohort.pdf", paths
