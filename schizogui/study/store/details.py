"""A study's people and their visits, and edits that keep a person's recordings in agreement."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...base.grouping import grouped
from ...io.text import to_number
from ...people.groups import known_group
from ...people.value_labels import category_meant
from .chronology import visits_of
from .subject import Subject

OWN_FIELDS = ("name", "group", "person", "visit", "site")
# These belong to the person. Any other column belongs to the visit.
_OF_THE_PERSON = ("group", "site", "sex")


def by_person(subjects: Iterable[Subject]) -> list[list[Subject]]:
    """Each person's recordings, in the order of their visits."""
    subjects = list(subjects)
    people, visits = (
        grouped(subjects, lambda subject: subject.person_name).values(),
        visits_of(subjects),
    )
    return [sorted(own, key=lambda subject: visits[subject.id].number) for own in people]


def detail(subject: Subject, column: str) -> float | str:
    if column in OWN_FIELDS:
        return str(getattr(subject, column))
    return subject.clinical.get(column, "")


def detail_changes(
    everyone: Iterable[Subject], chosen: list[Subject], texts: Mapping[str, str]
) -> dict[str, dict[str, Any]]:
    """By subject id, what changes when these cells are typed for the chosen recordings.

    The same person's, or the same visit's, other recordings follow where they agreed before.
    """
    changes: dict[str, dict[str, Any]] = {}
    everyone = list(everyone)
    values = {column: _typed_value(text, column, everyone) for column, text in texts.items()}
    for subject in everyone:
        for column, text in texts.items():
            if any(_follows(subject, edited, column) for edited in chosen):
                of_subject = changes.setdefault(subject.id, {})
                if column != "name" and values[column] != detail(subject, column):
                    listed = of_subject.setdefault("listed", dict(subject.listed))
                    listed.setdefault(column, detail(subject, column))
                if column in OWN_FIELDS:
                    of_subject[column] = values[column]
                else:
                    clinical = of_subject.setdefault("clinical", dict(subject.clinical))
                    clinical[column] = values[column]
                    if not text:
                        del clinical[column]
    return changes


def _typed_value(text: str, column: str, everyone: list[Subject]) -> float | str:
    if column in OWN_FIELDS:
        return (column == "group" and known_group(text)) or text
    category = category_meant(text, (detail(subject, column) for subject in everyone))
    number = to_number(text.replace(",", "."))
    return category or (text if number is None else number)


def _follows(subject: Subject, edited: Subject, column: str) -> bool:
    if subject.id == edited.id or column in ("name", "person", "visit"):
        return subject.id == edited.id
    is_same_person = subject.person_name == edited.person_name
    # Without a visit's name, each recording is a visit of its own unless the day is the same.
    is_same_day = subject.recorded_on is not None and subject.recorded_on == edited.recorded_on
    is_same_visit = subject.visit == edited.visit and (bool(subject.visit) or is_same_day)
    is_same_time = column in _OF_THE_PERSON or is_same_visit
    return is_same_person and is_same_time and detail(subject, column) == detail(edited, column)
