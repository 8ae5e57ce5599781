"""The files that make up one recording."""

import os
import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from ..annotations.vocabulary import decoded
from ..datasets.bids import sidecars
from .fif_parts import fif_parts, first_part

FOLDER_FORMATS = (".ds", ".mff")
_BRAINVISION = (".vhdr", ".ahdr")
# The ending of a part, and the endings that its main file may have.
_MAIN_OF = {
    **dict.fromkeys((".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo"), (".cdt",)),
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    **dict.fromkeys((".eeg", ".seg", ".avg"), _BRAINVISION),
    ".dat": (*_BRAINVISION, ".lay"),
    ".info": (".easy",),
    ".fdt": (".set",),
    **dict.fromkeys((".21e", ".pnt", ".log"), (".eeg",)),
    ".head": (".data",),
    **dict.fromkeys((".dap", ".rs3", ".cef", ".ceo"), (".dat",)),
    ".evt": (".cnt",),
}
# Files that a system leaves in any folder that it has shown.
_LITTER = re.compile(r"\._.*|\.DS_Store|Thumbs\.db|desktop\.ini", re.IGNORECASE | re.DOTALL)
_FIF = (".fif", ".fif.gz")


def sibling(path: Path, ending: str, stem: str | None = None) -> Path | None:
    """The file beside `path` with its stem and this ending, in any case of letters."""
    stem = path.stem if stem is None else stem
    options = [path.with_name(stem + end) for end in (ending, ending.upper())]
    found = [option for option in options if option.is_file()]
    if found:
        # A disk that ignores case answers to both.
        return as_spelled(found[0]) if len(found) > 1 else found[0]
    with suppress(OSError):
        names = _names_by_folded(path.parent, path.parent.stat().st_mtime_ns)
        for name in names.get((stem + ending).casefold(), ()):
            # Where a.eeg and A.eeg are two recordings, A.log is not the first one's.
            owner = path.with_name(name[: len(stem)] + path.name[len(stem) :])
            if (owner == path or not owner.exists()) and path.with_name(name).is_file():
                return path.with_name(name)
    return None


@lru_cache(maxsize=8)
def _names_by_folded(folder: Path, _changed_ns: int) -> dict[str, list[str]]:
    """Kept until the folder changes, since it is asked for each of its files."""
    names: dict[str, list[str]] = {}
    for name in sorted(os.listdir(folder)):  # noqa: PTH208
        names.setdefault(name.casefold(), []).append(name)
    return names


def as_spelled(path: Path) -> Path:
    """With the name as the disk spells it, where that differs only in case."""
    names = sorted(os.listdir(path.parent))  # noqa: PTH208
    alike = [name for name in names if name.casefold() == path.name.casefold()]
    return path if path.name in alike or not alike else path.with_name(alike[0])


def is_litter(path: Path) -> bool:
    return bool(_LITTER.fullmatch(path.name))


def main_file(path: Path) -> Path:
    """The file or folder that stands for the recording of which `path` is a part."""
    for folder in (path, *path.parents[:2]):
        if folder.suffix.lower() in FOLDER_FORMATS and folder.is_dir():
            # A CTF folder holds small .ds folders of head positions.
            return main_file(folder.parent) if folder.parent.suffix.lower() == ".ds" else folder
    if first := first_part(path):
        return first
    ending = part_ending(path)
    for main_ending in _MAIN_OF.get(ending, ()):
        if main := sibling(path, main_ending, path.name[: -len(ending)]):
            return main
    # A header may name a data file with any ending, and under any name if the ending is usual.
    if _MAIN_OF.get(ending, ("",))[0] in _BRAINVISION:
        headers = sorted(path.parent.glob("*.[vVaA][hH][dD][rR]"))
    else:
        headers = list(filter(None, [sibling(path, ".vhdr")])) if path.suffix else []
    return next((header for header in headers if path in brainvision_parts(header)), path)


def part_ending(path: Path) -> str:
    return next((ending for ending in _MAIN_OF if path.name.lower().endswith(ending)), "")


def missing_main(path: Path) -> str | None:
    """The name of the main file, where `path` can only be a part of a recording."""
    ending = part_ending(path)
    if ending in ("", ".dat", ".log", ".info", ".avg", ".seg"):
        return None
    return path.name[: -len(ending)] + _MAIN_OF[ending][0]


def parts(main: Path) -> list[Path]:
    """Every file whose content decides what is read."""
    return [*own_parts(main), *sidecars(main)]


def own_parts(main: Path, with_litter: bool = False) -> list[Path]:
    if main.is_dir():
        files = sorted(path for path in main.rglob("*") if path.is_file())
        return [path for path in files if with_litter or not is_litter(path)]
    if main.suffix.lower() in _BRAINVISION:
        return [main, *filter(None, brainvision_parts(main))]
    if main.name.lower().endswith(_FIF):
        return fif_parts(main)
    endings = [ending for ending, mains in _MAIN_OF.items() if main.suffix.lower() in mains]
    return [main, *filter(None, (sibling(main, ending) for ending in endings))]


def brainvision_parts(header: Path) -> tuple[Path | None, Path | None]:
    """Data and marker file. One with the header's own name wins: trios get renamed together."""
    with header.open("rb") as file:
        content = file.read(2**16).replace(b"\0", b"")

    def find(key: bytes, *endings: str) -> Path | None:
        named = re.search(rb"(?i)[\r\n] *" + key + rb" *= *(?:[^\r\n]*[/\\])?([^\r\n/]+)", content)
        # The specification lets $b stand for the header's own name.
        name = decoded([named[1][:200]])[0].strip(". ").replace("$b", header.stem) if named else ""
        own_endings = filter(None, (Path(name).suffix.lower(), *endings))
        for ending in own_endings:
            if (part := sibling(header, ending)) and part != header:
                return part
        # Windows, where it was written, ignores case.
        part = as_spelled(header.with_name(name)) if name else None
        return part if part and part.is_file() else None

    return find(b"DataFile", ".eeg", ".dat"), find(b"MarkerFile", ".vmrk", ".amrk")
