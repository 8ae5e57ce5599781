"""What the tables say of each recording, before it is weighed against the folders."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from ..base.errors import InputError
from ..base.grouping import grouped
from ..base.text import counted, listed
from .corrections import Differences
from .finding import TableSource
from .ids import may_be_a_name, plain
from .matching import IdClaim, Matches, claims_on, match_rows
from .path_entities import PathEntities, is_visit
from .plan import Answers, Doubt, Participant
from .tables import NoIds, read_table


@dataclass(frozen=True)
class MatchedRow:
    """What one table says of one recording."""

    row: Participant
    claim: IdClaim
    table: str
    folder: Path | None


@dataclass
class TableMatches:
    rows_of: dict[Path, list[MatchedRow]] = field(default_factory=lambda: defaultdict(list))
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The notes on rows without a recording, and on recordings without a row.
    spare_rows: list[str] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)
    waiting: list[Participant] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    differences: Differences = field(default_factory=Differences)


def match_tables(
    sources: Sequence[TableSource],
    everyone: list[PathEntities],
    dropped: set[Path],
    groups: dict[Path, str],
    answers: Answers,
    found: TableMatches,
) -> None:
    expected: dict[Path, dict[Path, PathEntities]] = defaultdict(dict)
    refusals: dict[Path, list[str]] = defaultdict(list)
    for source in sources:
        name, scopes = source.sheet.name, _scopes(source, everyone, dropped)

        def fit(ids: list[str], among: list[PathEntities] = scopes[-1]) -> dict[str, set[object]]:
            claims = claims_on([Participant(id_) for id_ in ids if id_], among, [])
            return {id_: {claim.entities.entry.path for claim in claims[id_]} for id_ in claims}

        try:
            table = read_table(source.sheet, answers, fit)
        except InputError as error:
            # A workbook's other sheets, or a stray file in a folder, need not be about people.
            if not (source.sheet.title or source.is_extra or isinstance(error, NoIds)):
                raise InputError(f"{name}: {error}") from None
            refusals[source.sheet.path].append(f"{name}: {error}")
            continue
        rows = table.rows
        if is_visit(source.sheet.title):
            rows = [replace(row, visit=row.visit or source.sheet.title) for row in rows]
        scope, matches = _best_scope(rows, scopes, groups)
        for path, (row, claim) in matches.rows.items():
            found.rows_of[path].append(MatchedRow(row, claim, name, source.folder))
        spare = [row for row in rows if row.id not in matches.claimed]
        within = "" if source.is_named else str(source.folder)
        found.waiting += [replace(row, within=within) for row in spare if not may_be_a_name(row.id)]
        if spare and not source.is_extra:
            ids = listed(dict.fromkeys(row.id for row in spare))
            table.notes.append(f"{counted(len(spare), 'row')} had no recording: {ids}.")
            found.spare_rows.append(f"{name}: {table.notes[-1]}")
        if not source.is_extra:
            expected[source.sheet.path] |= {entities.entry.path: entities for entities in scope}
        found.notes += [f"{name}: {note}" for note in table.notes]
        for doubt in table.doubts + matches.doubts:
            found.doubts.append(replace(doubt, text=f"{name}: {doubt.text}"))
        found.columns |= table.columns
    for path, texts in refusals.items():
        of_path = [source for source in sources if source.sheet.path == path]
        if path not in expected and (of_path[0].is_named or path.stem.lower() == "participants"):
            flag = "Or name it: --columns HEADING=id"
            found.doubts.append(Doubt("id-column", texts[0], flag, blocks=True))
            found.columns |= {heading: "auto" for heading in of_path[0].sheet.rows[0] if heading}
        else:
            found.notes += [f"{text} It was passed over." for text in texts]
    for path, awaited in expected.items():
        _tell_unlisted(path, list(awaited.values()), found)


def _tell_unlisted(table: Path, scope: list[PathEntities], found: TableMatches) -> None:
    unlisted = [entities for entities in scope if not found.rows_of[entities.entry.path]]
    names = [entities.entry.name or entities.code for entities in unlisted]
    text = f"{table.name}: {counted(len(names), 'recording')} had no row: {listed(names)}."
    is_explained = any(doubt.text.startswith(table.name) for doubt in found.doubts)
    if names and len(names) == len(scope) and not is_explained:
        found.doubts.append(Doubt("no-match", text, "Check the column of ids (--columns)."))
    elif names:
        found.notes.append(text)
        found.unlisted.append(text)


def _scopes(
    source: TableSource, everyone: list[PathEntities], dropped: set[Path]
) -> list[list[PathEntities]]:
    """The recordings that a table may speak for, the likeliest first."""
    near = [entities for entities in everyone if entities.entry.path.is_relative_to(source.folder)]
    new = [entities for entities in everyone if entities.entry.path in dropped]
    if not source.is_named:
        return [near or new or everyone]
    near_and_new = [entities for entities in near if entities.entry.path in dropped]
    return [scope for scope in (near_and_new if new else near, new) if scope] + [everyone]


def _best_scope(
    rows: list[Participant], scopes: list[list[PathEntities]], groups: dict[Path, str]
) -> tuple[list[PathEntities], Matches]:
    """A wider one is taken only where it adds no doubt: else its ids are another dataset's."""
    scope, matches = scopes[0], match_rows(rows, scopes[0], groups)
    for wider in (wider for wider in scopes[1:] if len(wider) > len(scopes[0])):
        more = match_rows(rows, wider, groups)
        loses_no_row = matches.rows.keys() <= more.rows.keys()
        adds_no_doubt = loses_no_row and len(more.doubts) <= len(matches.doubts)
        if not matches.claimed or (adds_no_doubt and len(more.rows) > len(matches.rows)):
            scope, matches = wider, more
    return scope, matches


def match_waiting_rows(
    waiting: Sequence[Participant],
    everyone: list[PathEntities],
    groups: dict[Path, str],
    found: TableMatches,
) -> None:
    """Earlier tables' spare rows are for new recordings that no table of this drop lists."""
    heard = {plain(matched.row.id) for matched in chain(*found.rows_of.values())}
    renewed = {(plain(row.id), row.within) for row in found.waiting}
    for within, spare in grouped(waiting, lambda row: row.within).items():
        rows = [row for row in spare if (plain(row.id), within) not in renewed]
        free = [
            entities
            for entities in everyone
            if not (entities.entry.subject_id or found.rows_of[entities.entry.path])
            if not within or entities.entry.path.is_relative_to(within)
        ]
        matches = match_rows(rows, free, groups)
        for path, (row, claim) in matches.rows.items():
            folder = Path(within) if within else None
            found.rows_of[path].append(MatchedRow(row, claim, "an earlier table", folder))
        found.doubts += matches.doubts
        used = matches.claimed | {row.id for row in rows if not within and plain(row.id) in heard}
        found.waiting += [row for row in rows if row.id not in used]
