"""Which visit each recording belongs to, and the order of a person's visits."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations, pairwise

from ...base.flags import Flag, caution
from ...base.grouping import grouped
from ...people.dates import is_month_first
from ...people.visit_order import names_tell_order, visit_order
from .subject import Subject

_GIVE_DATES = "Give each recording its date."
# None of these names a date or a recording, so coded reports can carry them.
_AS_ADDED = caution(
    "visit-order-assumed",
    "No dates tell the order of these recordings. The one added first was taken for the earlier.",
    _GIVE_DATES,
)
_BY_NAME = _AS_ADDED.changed(
    text="No dates tell the order of these visits, so they are in the order of their names."
)
_ONE_DAY = _AS_ADDED.changed(
    text="Two recordings have the same date. The one added first was taken for the earlier."
)
_NAMES_DISAGREE = caution(
    "visit-order-conflict",
    "The visits' names suggest another order than their dates. The dates were followed.",
    "Check the names and the dates.",
)
_FILES_DISAGREE = _NAMES_DISAGREE.changed(
    text="The dates in the files give another order than the dates typed, which were followed.",
    remedy="Check that each date is with the right recording.",
)
_DAY_OR_MONTH = caution(
    "date-in-doubt",
    "The dates were read with the day first. With the month first, the order would be another.",
    "Type them with the month's name.",
)


@dataclass(frozen=True)
class Visit:
    # Among the person's visits, from 1.
    number: int
    # None where it is not known for sure.
    day: datetime.date | None
    # What is in doubt about the order of the person's visits.
    flags: tuple[Flag, ...] = ()


def visits_of(subjects: Iterable[Subject]) -> dict[str, Visit]:
    """By subject id. Whether day or month comes first is settled by all the dates together."""
    subjects = list(subjects)
    month_first = is_month_first(subject.typed_date for subject in subjects)
    found: dict[str, Visit] = {}
    for own in grouped(subjects, lambda subject: subject.person_name).values():
        visits = _in_order(_together(own, month_first), month_first)
        flags = tuple(_doubts(visits, month_first)) if len(visits) > 1 else ()
        for number, recordings in enumerate(visits, 1):
            found |= {s.id: Visit(number, s.day(month_first), flags) for s in recordings}
    return found


def _together(own: list[Subject], month_first: bool | None) -> list[list[Subject]]:
    """Recordings of no named visit go by their day. If that leaves one visit, each is its own."""
    own = sorted(own, key=lambda subject: subject.order)
    visits = grouped(
        own, lambda subject: subject.visit or subject.day(month_first) or subject.order
    )
    if len(visits) == 1 and not own[0].visit:
        return [[subject] for subject in own]
    return list(visits.values())


def _day(recordings: list[Subject], month_first: bool | None) -> datetime.date | None:
    """For the order alone, a guess, a month or a day still to come will do."""
    given = [subject.date for subject in recordings if subject.date]
    typed = [date.read(month_first) for s in recordings if (date := s.typed_date)]
    return min(given or typed or _days_in_files(recordings), default=None)


def _days_in_files(recordings: list[Subject]) -> list[datetime.date]:
    return [day for subject in recordings if (day := subject.day_in_file)]


def _in_order(visits: list[list[Subject]], month_first: bool | None) -> list[list[Subject]]:
    """By name, and then those that have dates change places among themselves."""
    by_name = sorted(visits, key=lambda own: (visit_order(own[0].visit, month_first), own[0].order))
    days = {at: day for at, own in enumerate(by_name) if (day := _day(own, month_first))}
    moved = dict(zip(days, sorted(days, key=days.__getitem__), strict=True))
    return [by_name[moved.get(at, at)] for at in range(len(by_name))]


def _doubts(visits: list[list[Subject]], month_first: bool | None) -> list[Flag]:
    flags = []
    for earlier, later in pairwise(visits):
        names = earlier[0].visit, later[0].visit
        first, second = _day(earlier, month_first), _day(later, month_first)
        if not (first and second and first != second) and not names_tell_order(*names):
            flags.append(_BY_NAME if any(names) else _ONE_DAY if first and second else _AS_ADDED)
    for earlier, later in combinations(visits, 2):
        names = earlier[0].visit, later[0].visit
        if names_tell_order(*names) and visit_order(names[0]) > visit_order(names[1]):
            flags.append(_NAMES_DISAGREE)
        in_files = _days_in_files(earlier), _days_in_files(later)
        if all(in_files) and min(in_files[0]) > min(in_files[1]):
            flags.append(_FILES_DISAGREE)
    if month_first is None and _in_order(visits, True) != visits:
        flags.append(_DAY_OR_MONTH)
    return list(dict.fromkeys(flags))
