"""The files that make up one recording."""

import re
from pathlib import Path

from .bids import sidecars

FOLDER_FORMATS = (".ds", ".mff")
# The ending of a part, and the endings that its main file may have.
_MAIN_OF = {
    ".cdt.dpa": (".cdt",),
    ".cdt.dpo": (".cdt",),
    ".cdt.cef": (".cdt",),
    ".cdt.ceo": (".cdt",),
    ".vmrk": (".vhdr",),
    ".eeg": (".vhdr",),
    ".dat": (".vhdr", ".lay"),
    ".fdt": (".set",),
    ".21e": (".eeg",),
    ".pnt": (".eeg",),
    ".log": (".eeg",),
    ".head": (".data",),
    ".dap": (".dat",),
    ".rs3": (".dat",),
    ".cef": (".dat",),
    ".ceo": (".dat",),
    ".evt": (".cnt",),
}
_SPLIT_FIF = re.compile(r"(.+?)(?:-\d+|(?<=_split-)(?!01)\d+(_\w+))\.fif")


def sibling(path: Path, ending: str, stem: str | None = None) -> Path | None:
    """The file beside `path` with its stem and this ending, in either case."""
    stem = path.stem if stem is None else stem
    options = (path.with_name(stem + end) for end in (ending, ending.upper()))
    return next((option for option in options if option.is_file()), None)


def main_file(path: Path) -> Path:
    """The file or folder that stands for the recording of which `path` is a part."""
    for folder in (path, *path.parents[:2]):
        if folder.suffix.lower() in FOLDER_FORMATS and folder.is_dir():
            # A CTF folder holds small .ds folders of head positions.
            return main_file(folder.parent) if folder.parent.suffix.lower() == ".ds" else folder
    if split := _SPLIT_FIF.fullmatch(path.name):
        first = path.with_name(f"{split[1]}01{split[2]}.fif" if split[2] else f"{split[1]}.fif")
        if first.is_file() and first.stat().st_size > 2**30:
            return first
    ending = part_ending(path)
    for main_ending in _MAIN_OF.get(ending, ()):
        if main := sibling(path, main_ending, path.name[: -len(ending)]):
            return main
    if ending in (".eeg", ".dat", ".vmrk"):
        headers = sorted(path.parent.glob("*.vhdr"))
        return next((header for header in headers if path in brainvision_parts(header)), path)
    return path


def part_ending(path: Path) -> str:
    return next((ending for ending in _MAIN_OF if path.name.lower().endswith(ending)), "")


def missing_main(path: Path) -> str | None:
    """The name of the main file, where `path` can only be a part of a recording."""
    ending = part_ending(path)
    if ending in ("", ".dat", ".log"):
        return None
    return path.name[: -len(ending)] + _MAIN_OF[ending][0]


def parts(main: Path) -> list[Path]:
    """Every file whose content decides what is read."""
    return [*_own_parts(main), *sidecars(main)]


def parts_in_1_0(main: Path) -> list[Path]:
    """The files that version 1.0 summed, by which its studies know their recordings."""
    stem = re.fullmatch(r"(sub-.+)_(eeg|meg)", main.stem)
    is_plain = stem and not main.is_dir() and main.suffix.lower() != ".vhdr"
    table = sibling(main, "_channels.tsv", stem[1]) if stem and is_plain else None
    return [*_own_parts(main), *([table] if table else [])]


def _own_parts(main: Path) -> list[Path]:
    if main.is_dir():
        return sorted(path for path in main.rglob("*") if path.is_file())
    if main.suffix.lower() == ".vhdr":
        return [main, *filter(None, brainvision_parts(main))]
    endings = [ending for ending, mains in _MAIN_OF.items() if main.suffix.lower() in mains]
    return [main, *filter(None, (sibling(main, ending) for ending in endings))]


def brainvision_parts(header: Path) -> tuple[Path | None, Path | None]:
    """Data and marker file. One with the header's own name wins: trios get renamed together."""
    with header.open("rb") as file:
        content = file.read(2**16)

    def find(key: bytes, *endings: str) -> Path | None:
        named = re.search(rb"(?mi)^" + key + rb"\s*=\s*(?:.*[/\\])?([^\r\n\0]+)", content)
        options = [sibling(header, ending) for ending in endings]
        if named and named[1].strip(b". "):
            options.append(header.with_name(named[1].decode(errors="replace").strip()))
        return next((option for option in options if option and option.is_file()), None)

    return find(b"DataFile", ".eeg", ".dat"), find(b"MarkerFile", ".vmrk")
