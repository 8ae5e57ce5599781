"""A cell that the user has corrected holds for as long as its source says what it said before."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from ..base.text import listed
from .plan import Entry
from .values import Value

_OWN_FIELDS = ("group", "site", "visit", "person")
_MOST_NAMED = 20


def cell_of(entry: Entry, column: str) -> Value:
    return str(getattr(entry, column)) if column in _OWN_FIELDS else entry.clinical.get(column, "")


def with_cell(entry: Entry, column: str, value: Value) -> Entry:
    if column in _OWN_FIELDS:
        return replace(entry, **{column: value})  # type: ignore[arg-type]
    clinical = {**entry.clinical, column: value}
    return replace(entry, clinical={name: cell for name, cell in clinical.items() if cell != ""})


def is_corrected(entry: Entry, column: str) -> bool:
    return column in entry.listed and entry.listed[column] != cell_of(entry, column)


def overrules(entry: Entry, column: str, offered: Value) -> bool:
    """Whether the user has already seen this value, and put another in its place."""
    return is_corrected(entry, column) and entry.listed[column] == offered


@dataclass
class Differences:
    """Where the study's cells and their sources differ, gathered for a few sentences."""

    _cells: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def settle(self, entry: Entry, column: str, offered: Value, source: str) -> Entry:
        """The entry with the offered value, or with its correction of that."""
        old, name = cell_of(entry, column), entry.name or entry.path.stem
        was, now = _shown(old), _shown(offered)
        if overrules(entry, column, offered):
            opening = f"{source}: Your correction was kept for the {column} of"
            self._cells[opening].append(f"{name} ({was}, where it says {now})")
            return entry
        if old != offered and is_corrected(entry, column):
            opening = f"{source}: It has a new value, which replaced your entry for the {column} of"
            self._cells[opening].append(f"{name} ({now}, where you had {was})")
        elif old not in ("", offered):
            self._cells[f"{source}: It changed the {column} of"].append(
                f"{name} from {was} to {now}"
            )
        return replace(with_cell(entry, column, offered), listed={**entry.listed, column: offered})

    def settle_person(self, entry: Entry, offered: str, source: str) -> Entry:
        """The study may know the table's P1 as "P1 (Oslo)", and a name as "person 3"."""
        before = str(entry.listed["person"])
        if re.fullmatch(rf"{re.escape(offered)}( \(.*\))?|person \d+", before):
            return self.settle(entry, "person", before, source)
        self.settle(entry, "person", offered, source)
        return replace(entry, listed={k: v for k, v in entry.listed.items() if k != "person"})

    def notes(self) -> list[str]:
        return [
            f"{opening} {listed(cells, _MOST_NAMED)}." for opening, cells in self._cells.items()
        ]


def _shown(value: Value) -> str:
    return (value or "empty") if isinstance(value, str) else f"{value:.10g}"
