"""Make the plan for a drop. It is a pure function of paths, cells and the user's answers."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from ..base.grouping import grouped
from ..base.text import listed
from .corrections import cell_of, is_corrected, overrules, with_cell
from .finding import Drop
from .folder_groups import Evidence, groups_from_paths
from .groups import HC
from .ids import plain
from .naming import Identity, named
from .path_entities import PathEntities, common_folder, level_names, path_entities_of
from .plan import Answers, Doubt, Entry, Participant, Plan
from .table_matches import TableMatches, match_tables, match_waiting_rows
from .values import Value

_LEVELS_FLAG = "Say what each folder level is with --folders: group, person, visit, site or ignore."


def make_plan(
    drop: Drop, answers: Answers, known: Sequence[Entry] = (), waiting: Sequence[Participant] = ()
) -> Plan:
    """`known` are the study's recordings, and `waiting` the rows that it keeps for later ones."""
    root = common_folder([entry.path for entry in drop.recordings or known])
    dropped = {entry.path for entry in drop.recordings}
    by_path = {entry.path: entry for entry in [*drop.recordings, *known]}
    entries = [*known, *(entry for entry in drop.recordings if not by_path[entry.path].subject_id)]
    everyone = path_entities_of(entries, root, answers)
    paths = [entry.path for entry in entries]
    evidence = dict(zip(paths, groups_from_paths(everyone, answers), strict=True))
    groups = {entry.path: entry.group or evidence[entry.path].group for entry in entries}
    matches = TableMatches(notes=list(drop.notes))
    match_tables(drop.sources, everyone, dropped, groups, answers, matches)
    match_waiting_rows(waiting, everyone, groups, matches)
    identities, dates = [], _listed_dates(matches)
    for entities in everyone:
        path = entities.entry.path
        # What the user has said since a recording was added stands, unless they now answer anew.
        is_open = not entities.entry.subject_id or (path in dropped and bool(answers.folders))
        entry = _with_group(entities, evidence[path], matches, answers, is_open)
        entry = _with_details(entry, entities, matches, is_open)
        typed = answers.edits.get(path, {})
        visit, group = typed.get("visit", entry.visit), typed.get("group", entry.group)
        entry = replace(
            entry, visit=visit, group=group, listed_date=dates.get(path, entry.listed_date)
        )
        identities.append(_identity(entry, entities, matches, answers, is_open))
    planned = _completed(named(identities, matches.notes))
    matches.doubts += _namesakes(identities, planned, dropped)
    unsure = [identity.entry.path for identity in everyone[len(known) :] if identity.is_unsure]
    if not all(any(row.claim.by == "folder" for row in matches.rows_of[path]) for path in unsure):
        text = "Folders at several levels have codes for names, and any could be the person's."
        matches.doubts.append(Doubt("levels", text, _LEVELS_FLAG))
    spoken_of = dropped | {path for path, matched in matches.rows_of.items() if matched}
    return Plan(
        entries=[
            new
            for old, new in zip(entries, planned, strict=True)
            if new.path in spoken_of or new.person != old.person
        ],
        doubts=list(dict.fromkeys(matches.doubts)),
        notes=list(dict.fromkeys([*matches.differences.notes(), *matches.notes])),
        waiting=matches.waiting,
        levels=level_names(drop.recordings or known, root),
        columns=matches.columns,
        unmatched=(*matches.spare_rows, *matches.unlisted),
        may_be_mistyped=bool(matches.spare_rows and matches.unlisted),
    )


def _listed_dates(matches: TableMatches) -> dict[Path, str]:
    """A person's one row does not say which of their several recordings its date is for."""
    dated = [
        (path, matched)
        for path, rows in matches.rows_of.items()
        for matched in rows
        if matched.row.date
    ]
    shares = Counter((matched.table, matched.row.id, matched.row.date) for _, matched in dated)
    return {
        path: matched.row.date
        for path, matched in dated
        if matched.row.visit or shares[matched.table, matched.row.id, matched.row.date] == 1
    }


def _with_group(
    entities: PathEntities, folder: Evidence, matches: TableMatches, answers: Answers, is_open: bool
) -> Entry:
    entry, name = entities.entry, entities.entry.name or entities.stem
    rows = matches.rows_of[entry.path]
    listed_as = {matched.row.group: matched.table for matched in rows if matched.row.group}
    if "group" in answers.edits.get(entry.path, {}):
        overruled = {"group": next(iter(listed_as))} if listed_as else {}
        return replace(entry, why_group="you said so", listed={**entry.listed, **overruled})
    if len(listed_as) > 1:
        text = f"{name} is {listed(f'{group} in {table}' for group, table in listed_as.items())}."
        matches.doubts.append(Doubt("group-conflict", text, "Mend one of the tables."))
        return entry
    for group, table in listed_as.items():
        is_refined = folder.is_generic and group != HC
        differs = folder.is_firm and group not in (folder.group, entry.group) and not is_refined
        if differs and not (answers.groups_from or overrules(entry, "group", group)):
            text = f"{name} is {group} in {table}, but {folder.group} by {folder.why}."
            flag = "Say which holds: --groups-from table, or folders."
            matches.doubts.append(Doubt("sources-differ", text, flag))
            return entry
        if not (folder.group and answers.groups_from == "folders"):
            return _in_group(entry, group, table, f"its row in {table}", matches)
        is_open = True
    is_answered = bool(folder.group and answers.groups) and not entry.group
    if not (is_open or is_answered):
        return replace(entry, why_group="as before" if entry.group else "")
    table_groups = {matched.row.group for matched in chain(*matches.rows_of.values())}
    has_rows_of_others = not table_groups <= {"", folder.group}
    if folder.group and not folder.is_firm and has_rows_of_others:
        # The table shows that the folder's name is only a title.
        return entry
    matches.doubts += [folder.doubt] if folder.doubt else []
    if overrules(entry, "group", folder.group) and folder.group:
        return _in_group(entry, folder.group, "The folders", folder.why, matches)
    # Only a table's word is remembered, until the user corrects the folders'.
    listed_before = {name: cell for name, cell in entry.listed.items() if name != "group"}
    entry = replace(entry, listed=listed_before) if folder.group else entry
    return replace(entry, group=folder.group or entry.group, why_group=folder.why)


def _in_group(entry: Entry, group: str, source: str, why: str, matches: TableMatches) -> Entry:
    entry = matches.differences.settle(entry, "group", group, source)
    return replace(entry, why_group=why if entry.group == group else "you corrected it")


def _with_details(
    entry: Entry, entities: PathEntities, matches: TableMatches, is_open: bool
) -> Entry:
    """Site, visit and scores. A visit's row beats a person's, and a nearer table a farther one."""
    rows = matches.rows_of[entry.path]
    offers: dict[str, dict[tuple[bool, int], dict[Value, str]]] = defaultdict(dict)
    for matched in rows:
        rank = (bool(matched.row.visit), len(matched.folder.parts) if matched.folder else 0)
        site = [("site", matched.row.site)] if matched.row.site else []
        for column, value in [*matched.row.clinical.items(), *site]:
            offers[column].setdefault(rank, {})[value] = matched.table
    for column, by_rank in offers.items():
        best = by_rank[max(by_rank)]
        if len(best) == 1:
            entry = matches.differences.settle(entry, column, *next(iter(best.items())))
        else:
            tables = listed(dict.fromkeys(best.values()))
            text = f"{tables} differ on {column}, which was left empty where they do."
            matches.doubts.append(Doubt("value-conflict", text, "Mend one, or rename its column."))
    listed_visit = next((matched.row.visit for matched in rows if matched.row.visit), "")
    offered = {
        "site": entry.site or (entities.site if is_open else ""),
        "visit": (entities.visit if is_open else entry.visit or entities.visit) or listed_visit,
    }
    for column, text in offered.items():
        entry = entry if overrules(entry, column, text) else with_cell(entry, column, text)
    return entry


def _identity(
    entry: Entry,
    entities: PathEntities,
    matches: TableMatches,
    answers: Answers,
    is_open: bool,
) -> Identity:
    key: tuple[str, ...]
    matched_rows = matches.rows_of[entry.path]
    if (typed := answers.edits.get(entry.path, {}).get("person")) is not None:
        key = ("typed", typed) if typed else (str(entry.path),)
        # A table's column of people may hold their names, which the study does not keep.
        codes = [m.row.person for m in matched_rows if any(map(str.isdigit, m.row.person))]
        entry = replace(entry, listed={**entry.listed, "person": codes[0]}) if codes else entry
        return Identity(entry, entities, key, typed, "you said so", is_given=True, is_open=True)
    identity = partial(Identity, entry, entities)
    for matched in matched_rows:
        if (row := matched.row).person:
            why = f"its row in {matched.table}"
            if is_corrected(entry, "person"):
                entry = matches.differences.settle_person(entry, row.person, matched.table)
            if is_corrected(entry, "person"):
                row, why = replace(row, person=entry.person), "you corrected it"
            if not row.person:
                return identity((str(entry.path),), "", why, False, False)
            # Two groups may each count their people from 1.
            is_counted = row.names_file and plain(row.person).isdigit() and not row.visit
            key = ("table", str(matched.folder), row.group if is_counted else "", plain(row.person))
            return Identity(entry, entities, key, row.person, why, is_given=True, is_open=True)
    for matched in matched_rows:
        if (claim := matched.claim).person != entities.person:
            why, is_open = f"its id in {matched.table}", is_open or not entry.person
            return identity(claim.person, matched.row.id, why, False, is_open, claim.by == "folder")
    reasons = {"bids": "its BIDS name", "folder": f"the folder {entities.code}"}
    why = reasons.get(entities.source, "its file's name")
    is_from_folder = entities.source == "folder"
    return identity(entities.person, entities.code, why, False, is_open, is_from_folder)


def _completed(entries: list[Entry]) -> list[Entry]:
    """A person's new recording has their group, site and sex, where all the others agree."""
    by_person = grouped(entries, lambda entry: entry.person or entry.name)

    def completed(entry: Entry) -> Entry:
        known = [other for other in by_person[entry.person or entry.name] if other.subject_id]
        if entry.subject_id or not known:
            return entry
        for column in ("group", "site", "sex"):
            if all(overrules(other, column, cell_of(entry, column)) for other in known):
                entry = with_cell(entry, column, cell_of(known[0], column))
        groups, sites = ({getattr(other, name) for other in known} for name in ("group", "site"))
        sexes = {other.clinical.get("sex", "") for other in known} - {""}
        if not entry.group and len(groups) == 1:
            entry = replace(entry, group=groups.pop(), why_group="the person's other recordings")
        sex = {"sex": sexes.pop()} if len(sexes) == 1 else {}
        site = entry.site or (sites.pop() if len(sites) == 1 else "")
        return replace(entry, site=site, clinical={**sex, **entry.clinical})

    return list(map(completed, entries))


def _namesakes(identities: list[Identity], entries: list[Entry], dropped: set[Path]) -> list[Doubt]:
    """Equal names in folders of unknown meaning are two people, or one seen twice."""
    alike: dict[tuple[str, ...], dict[str, Identity]] = defaultdict(dict)
    for identity, entry in zip(identities, entries, strict=True):
        entities = identity.entities
        is_answered = any(folder.meaning != "auto" for folder in entities.folders)
        is_new = entry.path in dropped and not entry.subject_id
        if is_new and entities.source != "bids" and not (identity.is_given or is_answered):
            namesakes = alike[plain(identity.code), entry.group, entry.site]
            namesakes[entry.person or entry.name] = identity
    repeated = [next(iter(people.values())).code for people in alike.values() if len(people) > 1]
    if not repeated:
        return []
    text = f"{listed(repeated, 4)} comes in several folders, and was taken for a person in each."
    return [Doubt("namesakes", text, _LEVELS_FLAG)]
