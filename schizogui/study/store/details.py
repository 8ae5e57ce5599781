"""A study's people and their visits, and edits that keep a person's recordings in agreement."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...base.grouping import grouped
from ...io.text import to_number
from ...people.groups import known_group
from ...people.path_entities import visit_order
from .subject import Subject

OWN_FIELDS = ("name", "group", "person", "visit", "site")
# These belong to the person. Any other column belongs to the visit.
_OF_THE_PERSON = ("group", "site", "sex")


def by_person(subjects: Iterable[Subject]) -> list[list[Subject]]:
    """Each person's recordings, in the order of their visits."""
    people = grouped(subjects, lambda subject: subject.person_name).values()
    return [sorted(own, key=lambda subject: visit_order(subject.visit)) for own in people]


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
    for subject in everyone:
        for column, text in texts.items():
            if any(_follows(subject, edited, column) for edited in chosen):
                of_subject = changes.setdefault(subject.id, {})
                if column in OWN_FIELDS:
                    of_subject[column] = (column == "group" and known_group(text)) or text
                else:
                    clinical = of_subject.setdefault("clinical", dict(subject.clinical))
                    number = to_number(text.replace(",", "."))
                    clinical[column] = text if number is None else number
                    if not text:
                        del clinical[column]
    return changes


def _follows(subject: Subject, edited: Subject, column: str) -> bool:
    if subject.id == edited.id or column in ("name", "person", "visit"):
        return subject.id == edited.id
    is_same_person = subject.person_name == edited.person_name
    is_same_time = column in _OF_THE_PERSON or subject.visit == edited.visit
    return is_same_person and is_same_time and detail(subject, column) == detail(edited, column)
