"""A study under codes instead of names, for exports and reports that leave the clinic."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from ...analyses.table import Row
from ...io.recording_summary import RecordingSummary
from ...people.dates import may_hold_a_date
from ...people.privacy import holds_dates
from ...people.visit_order import common_visits, nth_visit
from .adding import personal_columns
from .snapshot import Snapshot
from .subject import Subject


def code_of(subject: Subject) -> str:
    """It never changes, since no other subject ever takes the same place in the order."""
    return f"R{subject.order:03}"


def with_codes(snapshot: Snapshot) -> Snapshot:
    """Also without dates, and without anything typed freely, which may hold a name."""
    personal = {*personal_columns(snapshot), *_date_columns(snapshot)}
    visit_names = _undated_visits(snapshot)
    people: dict[str, str] = {}
    subjects = {}
    for subject in snapshot.subjects.values():
        person = people.setdefault(subject.person_name, f"P{subject.order:03}")
        subjects[subject.id] = subject.model_copy(
            update={
                "name": code_of(subject),
                "person": person,
                "note": "",
                "referral": "",
                "medication": "",
                "visit": visit_names[subject.id],
                "date": None,
                "listed_date": "",
                "summary": _undated(subject.summary),
                "earlier_summary": _undated(subject.earlier_summary),
                "marks": tuple(mark.changed(text="") for mark in subject.marks),
                "dismissed": dict.fromkeys(subject.dismissed, ""),
                "excluded": subject.excluded and "(reason withheld)",
                "problem": subject.problem and "It could not be read.",
                "clinical": {k: v for k, v in subject.clinical.items() if k not in personal},
            }
        )
    visits = {id_: replace(visit, day=None) for id_, visit in snapshot.visits.items()}
    lost = {f"Unknown {n}": why for n, why in enumerate(snapshot.lost.values(), 1)}
    return replace(snapshot, subjects=subjects, lost=lost, is_coded=True, coded_visits=visits)


def _undated(summary: RecordingSummary | None) -> RecordingSummary | None:
    if summary is None:
        return None
    header = summary.header.model_copy(update={"recorded_on": None})
    return summary.model_copy(update={"header": header})


def _date_columns(snapshot: Snapshot) -> list[str]:
    columns = defaultdict(list)
    for subject in snapshot.subjects.values():
        for name, value in subject.clinical.items():
            columns[name].append(value)
    return [name for name, values in columns.items() if holds_dates(name, values)]


def _undated_visits(snapshot: Snapshot) -> dict[str, str]:
    """By subject id. Dates become "1st visit" and so on, which statistics group as they did."""
    subjects = snapshot.subjects.values()
    rows = [
        Row(s.name, person=s.person_name, visit=s.visit, visit_number=snapshot.visits[s.id].number)
        for s in subjects
    ]
    names, in_order = common_visits(rows)
    return {
        subject.id: nth_visit(in_order.index(name) + 1) if may_hold_a_date(name) else name
        for subject, name in zip(subjects, names, strict=True)
    }


def for_export(folder: Path, coded: bool) -> Snapshot:
    snapshot = Snapshot.load(folder)
    return with_codes(snapshot) if coded else snapshot
