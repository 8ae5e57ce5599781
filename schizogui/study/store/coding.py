"""A study under codes instead of names, for exports and reports that leave the clinic."""

from dataclasses import replace
from pathlib import Path

from .adding import personal_columns
from .snapshot import Snapshot
from .subject import Subject


def code_of(subject: Subject) -> str:
    """It never changes, since no other subject ever takes the same place in the order."""
    return f"R{subject.order:03}"


def with_codes(snapshot: Snapshot) -> Snapshot:
    """Also without anything typed freely, which may hold a name."""
    personal = personal_columns(snapshot)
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
                "date": None,
                "marks": tuple(mark.changed(text="") for mark in subject.marks),
                "dismissed": dict.fromkeys(subject.dismissed, ""),
                "excluded": subject.excluded and "(reason withheld)",
                "problem": subject.problem and "It could not be read.",
                "clinical": {k: v for k, v in subject.clinical.items() if k not in personal},
            }
        )
    return replace(snapshot, subjects=subjects, is_coded=True)


def for_export(folder: Path, coded: bool) -> Snapshot:
    snapshot = Snapshot.load(folder)
    return with_codes(snapshot) if coded else snapshot
