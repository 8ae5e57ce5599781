"""BIDS: which sidecars apply to a recording, by the specification's inheritance principle."""

import json
import re
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ..text import read_text, split_rows

_RECORDING = re.compile(r"(sub-[^_]+(?:_[^_]+)*)_(eeg|meg)")
_ROOT_MARK = "dataset_description.json"
# Data type, session, subject and the dataset's root.
_LEVELS = 4


def entities(main: Path) -> dict[str, str]:
    """Such as {"sub": "01", "task": "rest"}. Empty where the name is not a BIDS recording's."""
    name = _RECORDING.fullmatch(_stem(main))
    return _pairs(name[1].split("_")) if name else {}


def _stem(path: Path) -> str:
    return path.name.split(".")[0]


def _pairs(parts: list[str]) -> dict[str, str]:
    return {key: value for key, _, value in (part.partition("-") for part in parts)}


def applicable(main: Path, ending: str) -> list[Path]:
    """The sidecars such as 'events.tsv' that apply to a recording, the nearest last."""
    main_entities = entities(main)
    found = []
    for folder in reversed(_levels(main) if main_entities else []):
        fitting = {}
        for path in folder.glob(f"*{ending}"):
            *parts, suffix = path.name.split("_")
            theirs = _pairs(parts)
            # Positions are named after their coordinate system, which a recording is not.
            theirs.pop("space", None)
            if suffix == ending and theirs.items() <= main_entities.items():
                fitting[path] = len(theirs)
        found += sorted(fitting, key=lambda path: (fitting[path], path.name))
    return found


def _levels(main: Path) -> list[Path]:
    """From the recording's folder up to its dataset's root, and never past it."""
    folders = list(main.absolute().parents[:_LEVELS])
    for n, folder in enumerate(folders):
        if (folder / _ROOT_MARK).is_file():
            return folders[: n + 1]
        if folder.name.startswith("sub-"):
            return folders[: n + 2]
    return folders[:1]


def table_sidecars(table: Path) -> list[Path]:
    """The JSON files that explain a table's columns, the nearest last."""
    inherited = []
    if re.fullmatch(r"sub-[^_]+_sessions", table.stem):
        inherited = [folder / "sessions.json" for folder in reversed(_levels(table))]
    return [path for path in (*inherited, table.with_suffix(".json")) if path.is_file()]


def sidecars(main: Path) -> list[Path]:
    """Every sidecar that has a say in what is read."""
    tables = ("channels.tsv", "events.tsv", "electrodes.tsv")
    nearest = [path for ending in tables for path in applicable(main, ending)[-1:]]
    merged = (_own_ending(main), "events.json", "coordsystem.json")
    return nearest + [path for ending in merged for path in applicable(main, ending)]


def _own_ending(main: Path) -> str:
    return f"{_stem(main).rpartition('_')[2]}.json"


def table(main: Path, ending: str) -> list[dict[str, str]]:
    """The rows of the nearest table, without their missing cells. Tables are never merged."""
    for path in applicable(main, ending)[-1:]:
        lines = [line for line in _text(path).split("\n") if line.strip()]
        if not lines:
            return []
        separator = next((sign for sign in "\t;," if sign in lines[0]), "\t")
        headings, *rows = split_rows(lines, separator)
        return [_present(headings, row) for row in rows]
    return []


def _present(headings: list[str], row: list[str]) -> dict[str, str]:
    cells = zip(map(str.lower, headings), row, strict=False)
    return {heading: cell for heading, cell in cells if cell.lower() not in ("", "n/a", "nan")}


def metadata(main: Path, ending: str = "") -> dict[str, Any]:
    """The keys of all JSON sidecars with this ending, or the recording's own. The nearest wins."""
    values: dict[str, Any] = {}
    for path in applicable(main, ending or _own_ending(main)):
        try:
            values.update(json.loads(_text(path) or "{}"))
        except (ValueError, TypeError, RecursionError):
            raise InputError(f"Its sidecar {path.name} is not a JSON object. Mend it.") from None
    return values


def _text(path: Path) -> str:
    try:
        return read_text(path).text
    except InputError as error:
        raise InputError(f"Its sidecar {path.name} cannot be read. {error}") from None
    except OSError as error:
        raise InputError(f"Its sidecar {path.name} cannot be read ({error.strerror}).") from None
