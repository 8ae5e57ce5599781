"""The parts of a FIF recording that was split. Names suggest them, and the files' tags decide."""

import gzip
import os
import re
import struct
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_BLOCK_START, _BLOCK_END, _ROLE, _FILE_NUMBER, _FILE_NAME = 104, 105, 115, 117, 118
_PREVIOUS, _NEXT = 1, 2
_TAG_BYTES, _LONGEST_NAME = 16, 1024
# BIDS counts from split-01. Neuromag and MNE leave the first part without a number.
_BIDS_PART = re.compile(r"(.+_split-)(\d+)(_\w+\.fif(?:\.gz)?)", re.IGNORECASE)
_NUMBERED_PART = re.compile(r"(.+)-\d+(\.fif|\.fif\.gz|\.gz)", re.IGNORECASE)


@dataclass
class FifOutline:
    is_cut: bool = False
    is_later_part: bool = False
    # The file in which the recording goes on.
    next_name: str = ""


def outline_of(path: Path) -> FifOutline:
    """From its chain of tags."""
    outline, at, depth, role = FifOutline(), 0, 0, 0
    is_packed = path.suffix.lower() == ".gz"
    with (
        gzip.open(path) if is_packed else path.open("rb") as file,
        suppress(EOFError, gzip.BadGzipFile, zlib.error),
    ):
        while at >= 0 and file.seek(at) == at and len(tag := file.read(_TAG_BYTES)) == _TAG_BYTES:
            kind, _, length, following = struct.unpack(">iiii", tag)
            length = max(length, 0)
            if kind in (_BLOCK_START, _BLOCK_END):
                depth, role = depth + (1 if kind == _BLOCK_START else -1), 0
            elif kind == _ROLE:
                role = int.from_bytes(file.read(4), "big")
                outline.is_later_part |= role == _PREVIOUS
            elif role == _NEXT and kind == _FILE_NAME:
                name = file.read(min(length, _LONGEST_NAME)).decode("latin-1")
                outline.next_name = re.split(r"[/\\]", name.replace("\0", ""))[-1]
            elif role == _NEXT and kind == _FILE_NUMBER and not outline.next_name:
                first, number = _first_name(path) or path, int.from_bytes(file.read(4), "big")
                outline.next_name = f"{first.stem}-{number}{first.suffix}"
            at = at + _TAG_BYTES + length if following == 0 else following if following > at else -1
    outline.is_cut = depth > 0
    return outline


def fif_parts(first: Path) -> list[Path]:
    """Those that are there, in order. An unsplit file is not opened."""
    found = [first]
    second = first.with_name(f"{first.stem}-1{first.suffix}")
    if _first_name(first) or os.access(second, os.F_OK):
        while name := outline_of(found[-1]).next_name:
            part = first.parent / name
            if part in found or not os.path.isfile(part):  # noqa: PTH113
                break
            found.append(part)
    return found


def first_part(path: Path) -> Path | None:
    """Where `path` is a later part. Two people may just as well be called a.fif and a-1.fif."""
    first = _first_name(path)
    if first is None or first == path or not (first.is_file() and path.is_file()):
        return None
    # Renamed parts no longer name each other, but are one person's still.
    is_part = outline_of(path).is_later_part and outline_of(first).next_name
    return first if is_part or path in fif_parts(first) else None


def _first_name(path: Path) -> Path | None:
    if part := _BIDS_PART.fullmatch(path.name):
        return path.with_name(part[1] + "1".zfill(len(part[2])) + part[3])
    part = _NUMBERED_PART.fullmatch(path.name)
    return path.with_name(part[1] + part[2]) if part else None
