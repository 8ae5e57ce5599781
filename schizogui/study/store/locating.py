"""Find a study's recordings after a move, a copy or a change of system. Content decides."""

import os
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ...base.errors import SchizoGUIError
from ...base.grouping import grouped
from ...io.discovery.discover import discover
from ...io.discovery.tasks import EVERY_TASK
from ..migrations.keys import checksums
from .subject import Subject, file_stamp, is_windows_path

# As many of a path's last parts are tried beside a study that has no way to them.
_LONGEST_TAIL = 5


def has_same_content(subject: Subject, path: Path) -> bool:
    summary = subject.summary or subject.earlier_summary
    with suppress(OSError, SchizoGUIError):
        return summary is not None and summary.checksum in checksums(path)
    return False


def locate(subject: Subject, folder: Path) -> Path | None:
    """Where the study in `folder` should read this recording; None where it is not at hand.

    A study that has not moved follows its file through any change. One that has moved or was
    copied prefers the file beside it, and takes none whose content is another's.
    """
    beside = list(_places_beside(subject, folder))
    is_there = bool(stamp := file_stamp(subject.file))
    if is_there and (not subject.relative_path or subject.file == beside[0]):
        return subject.file
    was_read = subject.summary or subject.earlier_summary
    for place in beside if was_read else beside[:1]:
        if file_stamp(place) and (not was_read or has_same_content(subject, place)):
            return place
    is_unchanged = stamp == subject.stamp or not was_read
    is_same = is_there and (is_unchanged or has_same_content(subject, subject.file))
    return subject.file if is_same else None


def _places_beside(subject: Subject, folder: Path) -> Iterator[Path]:
    relative = subject.relative_path
    if relative:
        relative = relative.replace("\\", "/") if is_windows_path(subject.path) else relative
        # macOS may spell an accent as a letter and a mark.
        spellings = [relative, *(unicodedata.normalize(form, relative) for form in ("NFC", "NFD"))]
        for spelling in dict.fromkeys(spellings):
            yield Path(os.path.normpath(folder / spelling))
    else:
        # Windows has no relative path between drives.
        parts = re.split(r"[/\\]", subject.path)[1:]
        for count in range(min(len(parts), _LONGEST_TAIL), 0, -1):
            yield from (base.joinpath(*parts[-count:]) for base in (folder.parent, folder))


def recognised(subjects: Sequence[Subject], paths: Sequence[Path]) -> dict[str, Path]:
    """By subject id, the one among `paths` that is a copy of its file and should take its place."""
    unknown = set(paths) - {subject.file for subject in subjects}
    by_name = grouped(sorted(unknown), lambda path: path.name)
    found, given = {}, set(paths)
    for subject in (subject for subject in subjects if subject.file not in given):
        # While the old file is still there, a copy in a folder of another name may be a mix-up.
        alike = [
            path
            for path in by_name.get(subject.file.name, ())
            if path.parent.name == subject.file.parent.name
            or file_stamp(subject.file) != subject.stamp
        ]
        alike.sort(key=lambda path: path.parent.name != subject.file.parent.name)
        if copy := next((path for path in alike if has_same_content(subject, path)), None):
            found[subject.id] = copy
            by_name[copy.name].remove(copy)
    return found


def find_moved(place: Path, wanted: Mapping[str, str]) -> dict[str, Path]:
    """The recordings under `place` that have the wanted content, by subject id."""
    by_content: dict[str, Path] = {}
    for path in discover([place], [EVERY_TASK]).recordings:
        with suppress(OSError, SchizoGUIError):
            by_content |= dict.fromkeys(checksums(path), path)
    return {id_: by_content[content] for id_, content in wanted.items() if content in by_content}
