"""Add recordings and participant tables to a study: first a plan, then the change."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ...base.frozen import digest
from ...base.text import listed
from ...io.recording import ReadOptions
from ...people.finding import Drop
from ...people.plan import Answers, Entry, Participant, Plan
from ...people.planning import make_plan
from ...people.privacy import reason_to_leave_out
from ...people.words import column_name
from .locating import recognised
from .snapshot import Snapshot
from .study import Study
from .subject import Subject, file_stamp


@dataclass(frozen=True)
class Proposal:
    """A plan, with all that is needed to make it again under other answers."""

    drop: Drop
    known: list[Entry]
    waiting: tuple[Participant, ...]
    answers: Answers
    plan: Plan

    def with_answers(self, answers: Answers) -> "Proposal":
        plan = make_plan(self.drop, answers, self.known, self.waiting)
        return replace(self, answers=answers, plan=plan)


def propose(snapshot: Snapshot | None, drop: Drop, answers: Answers) -> Proposal:
    """A recording that is a copy of one in the study takes its place."""
    subjects = list(snapshot.subjects.values()) if snapshot else []
    copies = recognised(subjects, [entry.path for entry in drop.recordings])
    known = [
        Entry(
            path=copies.get(subject.id, subject.file),
            depth=subject.depth,
            subject_id=subject.id,
            name=subject.name,
            person=subject.person,
            visit=subject.visit,
            group=subject.group,
            site=subject.site,
            clinical=subject.clinical,
            listed_date=subject.listed_date,
            listed=subject.listed,
        )
        for subject in subjects
    ]
    waiting = snapshot.description.waiting if snapshot else ()
    return Proposal(drop, known, waiting, answers, make_plan(drop, answers, known, waiting))


def carry_out(
    study: Study, plan: Plan, answers: Answers | None = None, options: ReadOptions | None = None
) -> dict[Path, str]:
    """The id of each recording's subject. `options` are for the new ones."""
    order = max((subject.order for subject in study.snapshot.subjects.values()), default=0)
    ids = {}
    for entry in plan.entries:
        about = {
            name: getattr(entry, name)
            for name in ("person", "visit", "group", "site", "listed_date")
        }
        about |= {"clinical": dict(entry.clinical), "listed": dict(entry.listed)}
        if subject := study.snapshot.subjects.get(entry.subject_id):
            if subject.file != entry.path:
                relink(study, {subject.id: entry.path})
            study.edit(subject.id, **about)
        else:
            order += 1
            subject = Subject(
                id=digest(str(entry.path), order)[:16],
                order=order,
                name=entry.name,
                path=str(entry.path),
                depth=entry.depth,
                stamp=file_stamp(entry.path),
                options=options or ReadOptions(),
                meanings=study.snapshot.description.meanings,
                **about,
            )
            study.put(subject)
        ids[entry.path] = subject.id
    told = (answers or Answers()).columns
    kept = [column_name(heading) for heading, meaning in told.items() if meaning == "keep"]
    kept += study.snapshot.description.kept_columns
    study.describe(waiting=plan.waiting, kept_columns=sorted(set(kept)))
    remove_columns(study, [column_name(heading) for heading in told if told[heading] == "ignore"])
    return ids


def relink(study: Study, found: Mapping[str, Path]) -> None:
    """To files that are known to have the same content."""
    for subject_id, path in found.items():
        study.edit(subject_id, path=str(path), stamp=file_stamp(path))
        study.moved.discard(subject_id)


def remove_columns(study: Study, names: Iterable[str]) -> None:
    unwanted = set(names)

    def without(clinical: Mapping[str, float | str]) -> dict[str, float | str]:
        return {name: value for name, value in clinical.items() if name not in unwanted}

    for subject in study.snapshot.subjects.values() if unwanted else ():
        study.edit(subject.id, clinical=without(subject.clinical), listed=without(subject.listed))
    waiting = study.snapshot.description.waiting
    study.describe(waiting=[replace(row, clinical=without(row.clinical)) for row in waiting])


def personal_columns(snapshot: Snapshot) -> list[str]:
    """Those that a table would not bring in today. Version 1.0 kept almost any."""
    rows = [(subject.person_name, subject.clinical) for subject in snapshot.subjects.values()]
    rows += [(row.id, row.clinical) for row in snapshot.description.waiting]
    names = dict.fromkeys(name for _, clinical in rows for name in clinical)
    people = [person for person, _ in rows]
    return [
        name
        for name in names
        if name not in snapshot.description.kept_columns
        if reason_to_leave_out(name, [clinical.get(name, "") for _, clinical in rows], people)
    ]


def personal_columns_text(names: list[str]) -> str:
    return f"The study holds columns that may identify people: {listed(names)}."
