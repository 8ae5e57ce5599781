"""Match a table's rows to recordings, leniently but never by guessing."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..base.grouping import grouped
from ..base.text import listed
from .groups import HC, SZ, known_group
from .ids import WITHOUT_ZEROS, Index, has_ending, path_parts, plain
from .path_entities import PathEntities, looks_like_code, scope_of
from .plan import Doubt, Participant
from .words import phrase

_NO_FIT = 9


@dataclass(frozen=True)
class IdClaim:
    """A recording's claim to the rows with one id."""

    entities: PathEntities
    id: str
    looseness: int
    # Equal for the claims of one person.
    person: tuple[str, ...]
    # "path", "file", "prefix" or "folder".
    by: str


@dataclass
class Matches:
    rows: dict[Path, tuple[Participant, IdClaim]] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    # Ids that fit a recording, even if in doubt.
    claimed: set[str] = field(default_factory=set)


def match_rows(
    rows: Sequence[Participant], recordings: Sequence[PathEntities], groups: Mapping[Path, str]
) -> Matches:
    """`groups` are those that the recordings have from their folders, or already."""
    by_id: dict[str, list[Participant]] = defaultdict(list)
    for row in rows:
        by_id[row.id] += [] if row in by_id[row.id] else [row]
    matches, visits = Matches(), {_visit_key(row.visit) for row in rows}
    for id_, claims in claims_on(rows, recordings, matches.doubts).items():
        matches.claimed.add(id_)
        people = grouped(claims, lambda claim: claim.person)
        kinds = {(row.group, row.site, row.person) for row in by_id[id_]}
        is_plain = len(people) == 1 and (len(kinds) == 1 or _are_visits(by_id[id_]))
        unsettled = []
        for of_person in people.values():
            fitting = by_id[id_] if is_plain else _narrowed(by_id[id_], of_person, people, groups)
            for claim in of_person if fitting else ():
                _take_row(fitting, claim, visits, matches)
            unsettled += [] if fitting else of_person
        if len(unsettled) == len(claims):
            matches.doubts.append(_double_match(id_, claims, len(people)))
    return matches


def claims_on(
    rows: Sequence[Participant], recordings: Sequence[PathEntities], doubts: list[Doubt]
) -> dict[str, list[IdClaim]]:
    """For each id, the recordings that fit it under the strictest form that any does."""
    index = Index(row.id for row in rows)
    files = {row.id for row in rows if row.names_file or has_ending(row.id)}
    by_path = {entities.entry.path: _by_path(entities, index) for entities in recordings}
    knows_folders = any(by_path.values())
    shared = _shared_folders(recordings, index)
    found: dict[str, list[IdClaim]] = defaultdict(list)
    for entities in recordings:
        options = by_path[entities.entry.path] or _by_name(entities, index, files, shared)
        if not by_path[entities.entry.path]:
            options = [option for option in options if _may_be_there(option, knows_folders)]
        ids = list(dict.fromkeys(claim.id for claim in options))
        if len(ids) > 1:
            text = f"{_where(entities)} fits the rows {listed(ids, 4)}, and got none of them."
            flag = "Say which level is the person (--folders), or add a file column."
            doubts.append(Doubt("two-rows", text, flag))
        elif options:
            found[ids[0]].append(options[0])
    return {id_: _strictest(claims) for id_, claims in found.items()}


def _strictest(claims: list[IdClaim]) -> list[IdClaim]:
    best = min(claims, key=lambda claim: claim.looseness)
    return [c for c in claims if c.looseness == best.looseness or c.person == best.person]


def _by_path(entities: PathEntities, index: Index) -> list[IdClaim]:
    """Ids such as controls/01.edf, by as many of their folders as agree."""
    parts = [plain(part) for part in reversed(entities.entry.path.parts)]

    def agreeing(id_: str) -> int:
        pairs = zip(map(plain, reversed(path_parts(id_))), parts, strict=False)
        return next((n for n, (a, b) in enumerate([*pairs, ("", "-")]) if a != b))

    scores = {id_: agreeing(id_) for id_ in index.fitting(f"{entities.stem}.edf")[1]}
    best = max(scores.values(), default=0)
    ids = [id_ for id_, score in scores.items() if score == best > 1]
    return [IdClaim(entities, id_, -best, entities.person, "path") for id_ in ids]


def _may_be_there(claim: IdClaim, knows_folders: bool) -> bool:
    """An id with folders fits by its last part alone only if they say nothing of this drop."""
    *folders, _ = path_parts(claim.id)
    return not folders or not (knows_folders or any(map(known_group, folders)))


def _shared_folders(recordings: Sequence[PathEntities], index: Index) -> set[Path]:
    """Those that hold a file with a row of its own, and so are no one person's."""
    return {
        folder.path
        for entities in recordings
        if entities.source == "file" and (ids := index.fitting(entities.core)[1])
        for folder in entities.folders
        if index.fitting(folder.name)[1] != ids
    }


def _by_name(
    entities: PathEntities, index: Index, files: set[str], shared: set[Path]
) -> list[IdClaim]:
    def claims(text: str, person: tuple[str, ...], by: str) -> list[IdClaim]:
        looseness, ids = index.fitting(text) if text else (_NO_FIT, [])
        return [IdClaim(entities, id_, looseness, person, by) for id_ in ids]

    def of_people(text: str, person: tuple[str, ...], by: str) -> list[IdClaim]:
        return [claim for claim in claims(text, person, by) if claim.id not in files]

    whole = claims(entities.stem, entities.person, "file")
    if entities.source != "file":
        # Within a person's folder, a short number is more likely a run than an id.
        is_vague = not entities.core or re.fullmatch(r"\d\d?", entities.core)
        whole = [claim for claim in whole if claim.id in files or not is_vague]
        return whole or of_people(entities.code, entities.person, "folder")
    scope = scope_of(entities.entry.path.parent, entities.folders)
    is_whole = whole and (entities.core or whole[0].id in files)
    by_file = whole if is_whole else of_people(entities.core, entities.person, "file")
    # One person's several files: 007_a and 007_b both belong to 007.
    for cut in reversed(list(re.finditer(r"[_ .]|(?<=\d)-(?=\D)", entities.core))):
        start = entities.core[: cut.start()]
        by_file = by_file or of_people(start, (*scope, plain(start)), "prefix")
    by_folder = []
    for folder in entities.folders:
        if folder.meaning == "auto" and (by_file or folder.path not in shared):
            person = (*scope_of(folder.path.parent, entities.folders), plain(folder.name))
            by_folder += of_people(folder.name, person, "folder")
    if looks_like_code(entities.core):
        # A folder 1 that holds 02.edf is hardly the person 01.
        by_folder = [claim for claim in by_folder if claim.looseness < WITHOUT_ZEROS]
    if by_file and by_file[0].id in files:
        return by_file
    if by_file and {claim.id for claim in by_folder} <= {by_file[0].id}:
        return by_folder or by_file
    options = by_file + by_folder
    strictest = min((claim.looseness for claim in options), default=_NO_FIT)
    return [claim for claim in options if claim.looseness == strictest]


def _are_visits(rows: list[Participant]) -> bool:
    return len({_visit_key(row.visit) for row in rows if row.visit}) == len(rows)


def _narrowed(
    rows: list[Participant],
    candidate: list[IdClaim],
    people: Mapping[tuple[str, ...], list[IdClaim]],
    groups: Mapping[Path, str],
) -> list[Participant]:
    """The rows whose group, site or person singles out these recordings among the claimants."""

    def agreement(row: Participant, claims: list[IdClaim]) -> int:
        entities = claims[0].entities
        group = groups.get(entities.entry.path, "")
        places = {plain(folder.name) for folder in entities.folders} | {plain(entities.entry.site)}
        if row.group and group and row.group != group and not (group == SZ and row.group != HC):
            return -1
        is_in_place = sum(bool(text) and plain(text) in places for text in (row.site, row.person))
        return int(bool(group) and row.group == group) + is_in_place

    def is_singled_out(row: Participant) -> bool:
        rivals = [agreement(row, claims) for claims in people.values() if claims is not candidate]
        return agreement(row, candidate) > max([0, *rivals])

    return list(filter(is_singled_out, rows))


def _take_row(rows: list[Participant], claim: IdClaim, visits: set[str], matches: Matches) -> None:
    """The row of the recording's visit, or else what all of the person's rows agree on."""
    entities = claim.entities
    visit = entities.visit or entities.entry.visit
    if visit and any(row.visit for row in rows):
        fitting = [row for row in rows if _visit_key(row.visit) == _visit_key(visit)]
        is_other_visit = not fitting
    else:
        fitting, is_other_visit = rows, False
    if len(fitting) == 1 or (len(rows) == 1 and rows[0].names_file):
        matches.rows[entities.entry.path] = (fitting or rows)[0], claim
        return
    first = rows[0]
    lasting = {
        name: value
        for name, value in first.clinical.items()
        if all(row.clinical.get(name) == value for row in rows)
        and (name in ("sex", *first.lasting) or not is_other_visit)
    }
    group, person, site = (
        getattr(first, name) if len({getattr(row, name) for row in rows}) == 1 else ""
        for name in ("group", "person", "site")
    )
    matches.rows[entities.entry.path] = Participant(first.id, group, person, site, lasting), claim
    if first.lasting and all(row.clinical == lasting for row in rows):
        # The events differ only in what the study does not keep, such as remarks.
        return
    if is_other_visit:
        # Where the table knows the visit, or both count theirs, the row is simply still to come.
        key = _visit_key(visit)
        if key not in visits and not (key.isdigit() and _visit_key(first.visit).isdigit()):
            text = f"No row of {first.id} is for its visit {visit}, so that got no scores."
            matches.doubts.append(Doubt("visit-unmatched", text))
    else:
        text = f"{first.id} has rows that differ, and {entities.stem} got only what they share."
        flag = "Keep one row, or add a visit or file column."
        matches.doubts.append(Doubt("two-rows", text, flag))


def _visit_key(visit: str) -> str:
    """'ses-01', 'Visit 1' and 'V1' are one visit; 'week 1' is another."""
    titles = r"^(ses|sess|session|visit|visite|besuch|визит|time ?point|tp)\b ?|^[vt] (?=\d)"
    words = re.sub(titles, "", phrase(visit))
    return re.sub(r"\b0+(?=\d)", "", re.sub(r"^[vt] (?=\d)", "", words)).replace(" ", "")


def _double_match(id_: str, claims: list[IdClaim], n_people: int) -> Doubt:
    if n_people == 1:
        text = f"{id_} has two rows that differ, and got neither."
        return Doubt("two-rows", text, "Keep one, or add a visit or file column.")
    places = listed((_where(claim.entities) for claim in claims), 4)
    number, nobody = ("two", "neither") if len(claims) == 2 else (str(len(claims)), "none")
    return Doubt(
        "two-recordings",
        f"{id_} fits {number} recordings ({places}), so its row was given to {nobody}.",
        "Give the table a column of paths or of groups, or say what the folders are (--folders).",
    )


def _where(entities: PathEntities) -> str:
    return "/".join([*(folder.name for folder in entities.folders[-2:]), entities.stem])
