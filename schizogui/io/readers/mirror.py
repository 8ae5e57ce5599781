"""Show a third-party reader a recording's files under the names that it insists on.

Windows ignores case and people rename files, but such a reader passes over what it does not find.
"""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..discovery.companions import sibling

Reader = Callable[[Path], Any]


def read_with_companions(read: Reader, path: Path, own_ending: str, *endings: str) -> Any:
    """The endings are spelled as the reader expects them."""
    found = {path.stem + ending: sibling(path, ending.lower()) for ending in endings}
    name = path.stem + own_ending
    files = {name: path} | {wanted: part for wanted, part in found.items() if part}
    if all(_is_same(path.with_name(wanted), part) for wanted, part in files.items()):
        return read(path.with_name(name))
    return read_mirrored(read, name, files)


def read_mirrored(read: Reader, name: str, files: Mapping[str, Path]) -> Any:
    """Read `name` in a temporary folder of only these files, which lasts as long as the result."""
    temporary = tempfile.TemporaryDirectory()
    try:
        for wanted, part in files.items():
            _link(Path(temporary.name, wanted), part)
        raw = read(Path(temporary.name, name))
    except BaseException:
        temporary.cleanup()
        raise
    weakref.finalize(raw, temporary.cleanup)
    return raw


def _is_same(wanted: Path, part: Path) -> bool:
    return wanted.is_file() and wanted.samefile(part)


def _link(link: Path, part: Path) -> None:
    link.parent.mkdir(exist_ok=True)
    with suppress(OSError):
        link.symlink_to(part.absolute())
    # Windows keeps links for administrators, and Wine only says that it made one.
    if not link.exists():
        shutil.copyfile(part, link)
