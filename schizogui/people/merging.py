"""Join one person's rows where they complement each other, as REDCap's rows of events do."""

import re
from dataclasses import replace

from ..base.grouping import grouped
from ..io.text import is_missing
from .headings import EVENT, Grid
from .words import phrase

_BOOKKEEPING = re.compile(r"(redcap )?repeat (instrument|instance)|.*\bcomplete")
_ARM = re.compile(r"_arm_\d+[a-z]?$|\s*\(Arm \d+:.*\)$")
Rows = list[list[str]]


def merged(grid: Grid, roles: dict[str, int]) -> Grid:
    phrases = list(map(phrase, grid.headings))
    event = next((at for at, words in enumerate(phrases) if EVENT.fullmatch(words)), None)
    if event is not None or any(words.endswith("repeat instrument") for words in phrases):
        return _of_events(grid, event, _record_column(grid, roles))
    if (key := roles.get("id", roles.get("file"))) is None:
        return grid
    # A row without a visit or file is the whole person's, and must not become one visit's.
    apart = [roles[role] for role in ("visit", "file") if role in roles]
    kept: dict[int, list[str]] = {}
    for lines in _lines_by_person(grid, key, *apart):
        rows = [grid.rows[line] for line in lines]
        agree = all(len(_said(rows, at)) < 2 for at in range(len(grid.headings)))
        joined = _filled(rows, range(len(grid.headings)))[:1] if agree and rows[1:] else rows
        kept |= zip(lines, joined, strict=False)
    if len(kept) == len(grid.rows):
        return grid
    return _with_rows(grid, kept, "Rows with the same id that complement each other were joined.")


def _record_column(grid: Grid, roles: dict[str, int]) -> int:
    """REDCap's own id is on every row, and in its first column whatever that is called."""
    headed = [at for at, heading in enumerate(grid.headings) if phrase(heading) == "record id"]
    headed += [roles[role] for role in ("id", "person", "file") if role in roles]
    return next((at for at in headed if all(grid.column(at))), 0)


def _of_events(grid: Grid, event: int | None, key: int) -> Grid:
    """What is asked at one event only is the person's. What is asked again stays with its event."""
    ignored = {at for at, h in enumerate(grid.headings) if _BOOKKEEPING.fullmatch(phrase(h))}
    cells = [
        ["" if at in ignored else _ARM.sub("", c) if at == event else c for at, c in enumerate(row)]
        for row in grid.rows
    ]
    grid = replace(grid, rows=cells)
    people = _lines_by_person(grid, key)
    facts = [at for at in range(len(grid.headings)) if at not in (key, event)]
    of_people = [[cells[line] for line in lines] for lines in people]
    repeated = [at for at in facts if _is_asked_again(of_people, at, event)]
    lasting = [at for at in facts if at not in repeated]
    kept: dict[int, list[str]] = {}
    for lines, rows in zip(people, of_people, strict=True):
        events = grouped(_filled(rows, lasting), lambda row: "" if event is None else row[event])
        distinct = dict.fromkeys(tuple(r) for own in events.values() for r in _filled(own, facts))
        telling = [list(row) for row in distinct if any(_said([list(row)], at) for at in repeated)]
        whole = ["" if at == event else cell for at, cell in enumerate(next(iter(distinct)))]
        kept |= zip(lines, telling or [whole], strict=False)
    note = "Each person's rows were joined. What only one event holds counts for all their visits."
    grid = replace(grid, lasting=[grid.headings[at] for at in lasting if event is not None])
    return _with_rows(grid, kept, note)


def _is_asked_again(people: list[Rows], at: int, event: int | None) -> bool:
    for rows in people:
        events = {row[event] for row in rows if event is not None and not is_missing(row[at])}
        if len(events) > 1 or len(_said(rows, at)) > 1:
            return True
    return False


def _lines_by_person(grid: Grid, key: int, *apart: int) -> list[list[int]]:
    def whose(line: int) -> object:
        row = grid.rows[line]
        if is_missing(row[key]):
            return line
        return grid.sections[line], *(row[at] for at in (key, *apart))

    return list(grouped(range(len(grid.rows)), whose).values())


def _said(rows: Rows, at: int) -> set[str]:
    return {row[at] for row in rows if not is_missing(row[at])}


def _filled(rows: Rows, columns: range | list[int]) -> Rows:
    """Each row with what the rows agree on in these columns."""
    agreed = {at: said.pop() for at in columns if len(said := _said(rows, at)) == 1}
    return [[agreed.get(at, cell) for at, cell in enumerate(row)] for row in rows]


def _with_rows(grid: Grid, by_line: dict[int, list[str]], note: str) -> Grid:
    lines = sorted(by_line)
    rows, sections = [by_line[line] for line in lines], [grid.sections[line] for line in lines]
    return replace(grid, rows=rows, sections=sections, notes=[*grid.notes, note])
