"""Whether a column of the participant table is a number or a category, where the user has said."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..analyses.table import FeatureTable, Row
from ..base.errors import InputError
from ..base.text import listed
from ..people.value_labels import code_of
from ..people.words import column_name
from .finding import CovariateKind


def with_kinds(table: FeatureTable, kinds: Mapping[str, CovariateKind]) -> FeatureTable:
    """A column of words that hold no number stays as it is."""
    rows = table.rows
    for name, kind in kinds.items():
        cells = [row.clinical.get(name, "") for row in rows]
        changed = list(map(_as_number if kind == "number" else _as_category, cells))
        if any(cell != "" for cell in changed):
            rows = [_with_cell(row, name, cell) for row, cell in zip(rows, changed, strict=True)]
    return replace(table, rows=rows)


def checked_kinds(
    kinds: Mapping[str, str], people: Iterable[Mapping[str, float | str]]
) -> dict[str, str]:
    """Under the study's spelling of each column. `people` are their cells."""
    people = list(people)
    known = list(dict.fromkeys(name for cells in people for name in cells))
    for given, kind in kinds.items():
        name = column_name(given)
        if name not in known and name != "site":
            raise InputError(
                f"There is no column {given}. There are {listed(known, 30) or 'none'}."
            )
        if kind == "number" and all(_as_number(cells.get(name, "")) == "" for cells in people):
            raise InputError(f"{given} holds no numbers, so it can only be a category.")
    return {column_name(given): kind for given, kind in kinds.items()}


def _as_number(cell: float | str) -> float | str:
    if not isinstance(cell, str):
        return cell
    return "" if (code := code_of(cell)) is None else code


def _as_category(cell: float | str) -> float | str:
    return cell if isinstance(cell, str) else f"{cell:.10g}"


def _with_cell(row: Row, name: str, cell: float | str) -> Row:
    return replace(row, clinical={**row.clinical, name: cell}) if name in row.clinical else row
