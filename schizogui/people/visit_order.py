"""The order of time among visits, from what they are called."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cmp_to_key
from itertools import combinations
from typing import Protocol

from ..base.grouping import grouped
from ..base.text import natural_order
from .dates import date_in, is_month_first, may_hold_a_date
from .words import any_of, phrase

_IS_FIRST_VISIT = any_of(
    r"(ses )?(pre|before|base|bl\b|screen|first|admission|vor|avant|antes|до\b)"
)
_IS_LAST_VISIT = any_of(
    r"(ses )?(post|after|follow|fu\b|retest|end|last|discharge|nach|après|después|после)"
)
_DAYS = {"day": 1, "week": 7, "wk": 7, "month": 30, "year": 365}


class Attendance(Protocol):
    """A recording, as far as its place in time goes."""

    @property
    def person(self) -> str: ...
    @property
    def visit(self) -> str: ...
    @property
    def visit_number(self) -> int: ...


def visit_order(
    visit: str, month_first: bool | None = None
) -> tuple[int, float, list[tuple[int, str]]]:
    """A key that sorts a baseline first, week 2 before month 1, dates by time, and "after" last."""
    if date := date_in(visit):
        return 1, date.read(month_first).toordinal(), []
    words = phrase(visit)
    stage = 0 if _IS_FIRST_VISIT.match(words) else 2 if _IS_LAST_VISIT.match(words) else 1
    number = re.search(r"\d{1,9}", words)
    days = next((days for unit, days in _DAYS.items() if re.search(rf"\b{unit}s?\b", words)), 0)
    return stage, days * int(number[0]) if number else 0, natural_order(visit)


def names_tell_order(first: str, second: str) -> bool:
    """As "pre" and "post" or "V1" and "V2" do, and "ward" and "clinic" do not."""
    (stage, days, _), (other_stage, other_days, _) = visit_order(first), visit_order(second)
    if stage != other_stage:
        return True
    if may_hold_a_date(first) or may_hold_a_date(second):
        return False
    numbers = [re.findall(r"\d+", name) for name in (first, second)]
    return all(numbers) and (days != other_days or numbers[0] != numbers[1])


def nth_visit(number: int) -> str:
    ending = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending} visit"


def common_visits(rows: Sequence[Attendance]) -> tuple[list[str], list[str]]:
    """Each row's visit under a name that people share, and those names in order of time.

    Where people came on dates of their own, their first visits belong together, and so on.
    """
    month_first = is_month_first(date_in(row.visit) for row in rows)
    courses = {}
    for person, own in grouped((row for row in rows if row.visit), lambda row: row.person).items():
        own.sort(key=lambda row: (row.visit_number, visit_order(row.visit, month_first)))
        courses[person] = list(dict.fromkeys(row.visit for row in own))
    dates = {row.visit for row in rows if may_hold_a_date(row.visit)}
    is_one_schedule = any(dates <= set(course) for course in courses.values())
    name_of = {
        (person, visit): visit if is_one_schedule or visit not in dates else nth_visit(number)
        for person, course in courses.items()
        for number, visit in enumerate(course, 1)
    }
    precedes = Counter(
        (name_of[person, first], name_of[person, second])
        for person, course in courses.items()
        for first, second in combinations(course, 2)
    )

    def later_by(first: str, second: str) -> int:
        return precedes[second, first] - precedes[first, second]

    names = sorted(set(name_of.values()), key=lambda name: (visit_order(name, month_first), name))
    # Most people's order holds, as their dates may say what the names do not.
    names.sort(key=cmp_to_key(later_by))
    return [name_of.get((row.person, row.visit), "") for row in rows], names
