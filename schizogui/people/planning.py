"""Make the plan for a drop. It is a pure function of paths, cells and the user's answers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..base.text import listed
from .clues import Clues, clues_of, common_folder, level_names
from .finding import Drop
from .folder_groups import Evidence, groups_from_paths
from .groups import HC
from .hearing import Hearing, Said, hear_tables, hear_waiting
from .ids import plain
from .naming import Identity, named
from .plan import Answers, Doubt, Entry, Participant, Plan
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
    everyone = clues_of(entries, root, answers)
    evidence = dict(
        zip((e.path for e in entries), groups_from_paths(everyone, answers), strict=True)
    )
    groups = {entry.path: entry.group or evidence[entry.path].group for entry in entries}
    hearing = Hearing(notes=list(drop.notes))
    hear_tables(drop.sources, everyone, dropped, groups, answers, hearing)
    hear_waiting(waiting, everyone, groups, hearing)
    identities = []
    for clues in everyone:
        path = clues.entry.path
        # What the user has said since a recording was added stands, unless they now answer anew.
        is_open = not clues.entry.subject_id or (path in dropped and bool(answers.folders))
        entry = _with_group(clues, evidence[path], hearing, answers, is_open)
        entry = _with_details(entry, clues, hearing, is_open)
        typed = answers.edits.get(path, {})
        entry = replace(
            entry, visit=typed.get("visit", entry.visit), group=typed.get("group", entry.group)
        )
        identities.append(_identity(entry, clues, hearing.said[path], answers, is_open))
    planned = _completed(named(identities, hearing.notes))
    hearing.doubts += _namesakes(identities, planned, dropped)
    unsure = [identity.entry.path for identity in everyone[len(known) :] if identity.is_unsure]
    if any(not any(said.claim.by == "folder" for said in hearing.said[path]) for path in unsure):
        text = "Folders at several levels have codes for names, and any could be the person's."
        hearing.doubts.append(Doubt("levels", text, _LEVELS_FLAG))
    spoken_of = dropped | {path for path, said in hearing.said.items() if said}
    return Plan(
        entries=[
            new
            for old, new in zip(entries, planned, strict=True)
            if new.path in spoken_of or new.person != old.person
        ],
        doubts=list(dict.fromkeys(hearing.doubts)),
        notes=list(dict.fromkeys(hearing.notes)),
        waiting=hearing.waiting,
        levels=level_names(drop.recordings or known, root),
        columns=hearing.columns,
    )


def _with_group(
    clues: Clues, folder: Evidence, hearing: Hearing, answers: Answers, is_open: bool
) -> Entry:
    entry, name = clues.entry, clues.entry.name or clues.stem
    listed_as = {said.row.group: said.table for said in hearing.said[entry.path] if said.row.group}
    if "group" in answers.edits.get(entry.path, {}):
        return replace(entry, why_group="you said so")
    if len(listed_as) > 1:
        sides = listed(f"{group} in {table}" for group, table in listed_as.items())
        hearing.doubts.append(
            Doubt("group-conflict", f"{name} is {sides}.", "Mend one of the tables.")
        )
        return entry
    for group, table in listed_as.items():
        is_refined = folder.is_generic and group != HC
        differs = folder.is_firm and group not in (folder.group, entry.group) and not is_refined
        if differs and not answers.groups_from:
            text = f"{name} is {group} in {table}, but {folder.group} by {folder.why}."
            hearing.doubts.append(
                Doubt("sources-differ", text, "Say which holds: --groups-from table, or folders.")
            )
            return entry
        if not (folder.group and answers.groups_from == "folders"):
            if entry.group not in ("", group):
                hearing.notes.append(
                    f"{table}: It changed the group of {name} from {entry.group} to {group}."
                )
            return replace(entry, group=group, why_group=f"its row in {table}")
        is_open = True
    is_answered = bool(folder.group and answers.groups) and not entry.group
    if not (is_open or is_answered):
        return replace(entry, why_group="as before" if entry.group else "")
    has_rows_of_others = any(
        said.row.group not in ("", folder.group)
        for statements in hearing.said.values()
        for said in statements
    )
    if folder.group and not folder.is_firm and has_rows_of_others:
        # The table shows that the folder's name is only a title.
        return entry
    hearing.doubts += [folder.doubt] if folder.doubt else []
    return replace(entry, group=folder.group or entry.group, why_group=folder.why)


def _with_details(entry: Entry, clues: Clues, hearing: Hearing, is_open: bool) -> Entry:
    """Site, visit and scores. A visit's row beats a person's, and a nearer table a farther one."""
    offers: dict[str, dict[tuple[bool, int], dict[Value, str]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    for said in hearing.said[entry.path]:
        rank = (bool(said.row.visit), len(said.folder.parts) if said.folder else 0)
        for column, value in [
            *said.row.clinical.items(),
            *([("site", said.row.site)] if said.row.site else []),
        ]:
            offers[column][rank][value] = said.table
    values: dict[str, Value] = {}
    for column, by_rank in offers.items():
        best = by_rank[max(by_rank)]
        if len(best) == 1:
            values[column] = next(iter(best))
        else:
            tables = listed(dict.fromkeys(best.values()))
            text = f"{tables} differ on {column}, which was left empty where they do."
            hearing.doubts.append(Doubt("value-conflict", text, "Mend one, or rename its column."))
    listed_visit = next((said.row.visit for said in hearing.said[entry.path] if said.row.visit), "")
    return replace(
        entry,
        site=str(values.pop("site", "")) or entry.site or (clues.site if is_open else ""),
        visit=(clues.visit if is_open else entry.visit or clues.visit) or listed_visit,
        clinical={**entry.clinical, **values},
    )


def _identity(
    entry: Entry, clues: Clues, said: list[Said], answers: Answers, is_open: bool
) -> Identity:
    key: tuple[str, ...]
    if (typed := answers.edits.get(entry.path, {}).get("person")) is not None:
        key = ("typed", typed) if typed else (str(entry.path),)
        return Identity(entry, clues, key, typed, "you said so", is_given=True, is_open=True)
    for statement in said:
        if statement.row.person:
            # Two groups may each count their people from 1.
            apart = (
                statement.row.group
                if statement.row.names_file
                and plain(statement.row.person).isdigit()
                and not statement.row.visit
                else ""
            )
            key = ("table", str(statement.folder), apart, plain(statement.row.person))
            return Identity(
                entry, clues, key, statement.row.person, f"its row in {statement.table}", True, True
            )
    for statement in said:
        if statement.claim.person != clues.person:
            return Identity(
                entry,
                clues,
                statement.claim.person,
                statement.row.id,
                f"its id in {statement.table}",
                False,
                is_open or not entry.person,
                statement.claim.by == "folder",
            )
    why = {"bids": "its BIDS name", "folder": f"the folder {clues.code}", "file": "its file's name"}
    return Identity(
        entry,
        clues,
        clues.person,
        clues.code,
        why[clues.source],
        False,
        is_open,
        clues.source == "folder",
    )


def _completed(entries: list[Entry]) -> list[Entry]:
    """A person's new recording has their group, site and sex, where all the others agree."""
    by_person: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_person[entry.person or entry.name].append(entry)

    def completed(entry: Entry) -> Entry:
        earlier = [other for other in by_person[entry.person or entry.name] if other.subject_id]
        if entry.subject_id or not earlier:
            return entry
        groups, sites = ({getattr(other, name) for other in earlier} for name in ("group", "site"))
        sexes = {other.clinical.get("sex", "") for other in earlier} - {""}
        if not entry.group and len(groups) == 1:
            entry = replace(entry, group=groups.pop(), why_group="the person's other recordings")
        sex = {"sex": sexes.pop()} if len(sexes) == 1 else {}
        return replace(
            entry,
            site=entry.site or (sites.pop() if len(sites) == 1 else ""),
            clinical={**sex, **entry.clinical},
        )

    return list(map(completed, entries))


def _namesakes(identities: list[Identity], entries: list[Entry], dropped: set[Path]) -> list[Doubt]:
    """Equal names in folders of unknown meaning are two people, or one seen twice."""
    alike: dict[tuple[str, ...], dict[str, Identity]] = defaultdict(dict)
    for identity, entry in zip(identities, entries, strict=True):
        clues = identity.clues
        is_answered = any(folder.meaning != "auto" for folder in clues.folders)
        is_new = entry.path in dropped and not entry.subject_id
        if is_new and clues.source != "bids" and not (identity.is_given or is_answered):
            alike[plain(identity.code), entry.group, entry.site][entry.person or entry.name] = (
                identity
            )
    repeated = [
        next(iter(by_spelling.values())).code
        for by_spelling in alike.values()
        if len(by_spelling) > 1
    ]
    if not repeated:
        return []
    text = f"{listed(repeated, 4)} comes in several folders, and was taken for a person in each."
    return [Doubt("namesakes", text, _LEVELS_FLAG)]
