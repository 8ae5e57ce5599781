"""What the tables say of each recording, before it is weighed against the folders."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..base.errors import InputError
from ..base.text import counted, listed
from .clues import Clues, is_visit
from .finding import Source
from .ids import may_be_a_name, plain
from .matching import Claim, Matches, claims_on, match_rows
from .plan import Answers, Doubt, Participant
from .tables import NoIds, read_table


@dataclass(frozen=True)
class Said:
    """What one table says of one recording."""

    row: Participant
    claim: Claim
    table: str
    folder: Path | None


@dataclass
class Hearing:
    said: dict[Path, list[Said]] = field(default_factory=lambda: defaultdict(list))
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    waiting: list[Participant] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)


def hear_tables(
    sources: Sequence[Source],
    everyone: list[Clues],
    dropped: set[Path],
    groups: dict[Path, str],
    answers: Answers,
    hearing: Hearing,
) -> None:
    expected: dict[Path, dict[Path, Clues]] = defaultdict(dict)
    refusals: dict[Path, list[str]] = defaultdict(list)
    for source in sources:
        name, scopes = source.sheet.name, _scopes(source, everyone, dropped)

        def fit(ids: list[str], among: list[Clues] = scopes[-1]) -> dict[str, set[object]]:
            claims = claims_on([Participant(id_) for id_ in ids if id_], among, [])
            return {
                id_: {claim.clues.entry.path for claim in claimed}
                for id_, claimed in claims.items()
            }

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
            hearing.said[path].append(Said(row, claim, name, source.folder))
        spare = [row for row in rows if row.id not in matches.claimed]
        within = "" if source.is_named else str(source.folder)
        hearing.waiting += [
            replace(row, within=within) for row in spare if not may_be_a_name(row.id)
        ]
        if spare and not source.is_extra:
            ids = listed(dict.fromkeys(row.id for row in spare))
            table.notes.append(f"{counted(len(spare), 'row')} had no recording: {ids}.")
        if not source.is_extra:
            expected[source.sheet.path] |= {clues.entry.path: clues for clues in scope}
        hearing.notes += [f"{name}: {note}" for note in table.notes]
        hearing.doubts += [
            replace(doubt, text=f"{name}: {doubt.text}") for doubt in table.doubts + matches.doubts
        ]
        hearing.columns |= table.columns
    for path, texts in refusals.items():
        of_path = [source for source in sources if source.sheet.path == path]
        if path not in expected and (of_path[0].is_named or path.stem.lower() == "participants"):
            hearing.doubts.append(
                Doubt("id-column", texts[0], "Or name it: --columns HEADING=id", blocks=True)
            )
            hearing.columns |= {heading: "auto" for heading in of_path[0].sheet.rows[0] if heading}
        else:
            hearing.notes += [f"{text} It was passed over." for text in texts]
    for path, awaited in expected.items():
        _tell_unlisted(path, list(awaited.values()), hearing)


def _tell_unlisted(table: Path, scope: list[Clues], hearing: Hearing) -> None:
    names = [
        identity.entry.name or identity.code
        for identity in scope
        if not hearing.said[identity.entry.path]
    ]
    text = f"{table.name}: {counted(len(names), 'recording')} had no row: {listed(names)}."
    is_explained = any(doubt.text.startswith(table.name) for doubt in hearing.doubts)
    if names and len(names) == len(scope) and not is_explained:
        hearing.doubts.append(Doubt("no-match", text, "Check the column of ids (--columns)."))
    elif names:
        hearing.notes.append(text)


def _scopes(source: Source, everyone: list[Clues], dropped: set[Path]) -> list[list[Clues]]:
    """The recordings that a table may speak for, the likeliest first."""
    near = [clues for clues in everyone if clues.entry.path.is_relative_to(source.folder)]
    new = [clues for clues in everyone if clues.entry.path in dropped]
    if not source.is_named:
        return [near or new or everyone]
    near_and_new = [clues for clues in near if clues.entry.path in dropped]
    return [scope for scope in (near_and_new if new else near, new) if scope] + [everyone]


def _best_scope(
    rows: list[Participant], scopes: list[list[Clues]], groups: dict[Path, str]
) -> tuple[list[Clues], Matches]:
    """A wider one is taken only where it adds no doubt: else its ids are another dataset's."""
    scope, matches = scopes[0], match_rows(rows, scopes[0], groups)
    for wider in (wider for wider in scopes[1:] if len(wider) > len(scopes[0])):
        more = match_rows(rows, wider, groups)
        adds_no_doubt = (
            len(more.doubts) <= len(matches.doubts) and matches.rows.keys() <= more.rows.keys()
        )
        if not matches.claimed or (adds_no_doubt and len(more.rows) > len(matches.rows)):
            scope, matches = wider, more
    return scope, matches


def hear_waiting(
    waiting: Sequence[Participant],
    everyone: list[Clues],
    groups: dict[Path, str],
    hearing: Hearing,
) -> None:
    """Earlier tables' spare rows are for new recordings that no table of this drop lists."""
    heard = {plain(said.row.id) for statements in hearing.said.values() for said in statements}
    renewed = {(plain(row.id), row.within) for row in hearing.waiting}
    for within in dict.fromkeys(row.within for row in waiting):
        rows = [
            row
            for row in waiting
            if row.within == within and (plain(row.id), within) not in renewed
        ]
        free = [
            clues
            for clues in everyone
            if not (clues.entry.subject_id or hearing.said[clues.entry.path])
            if not within or clues.entry.path.is_relative_to(within)
        ]
        matches = match_rows(rows, free, groups)
        for path, (row, claim) in matches.rows.items():
            hearing.said[path].append(
                Said(row, claim, "an earlier table", Path(within) if within else None)
            )
        hearing.doubts += matches.doubts
        used = matches.claimed | {row.id for row in rows if not within and plain(row.id) in heard}
        hearing.waiting += [row for row in rows if row.id not in used]
