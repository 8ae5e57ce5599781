"""Codes that SPSS, Stata or BIDS explain by labels. A category keeps both, as "2 = clozapine"."""

import re
from collections.abc import Iterable, Mapping

from ..io.text import to_number

MOST_CATEGORIES, LONGEST_CATEGORY = 12, 40
_LABELLED = re.compile(r"(-?\d+(?:\.\d+)?) = (.+)")


def code_of(value: float | str) -> float | None:
    """The number behind a labelled category."""
    found = _LABELLED.fullmatch(value) if isinstance(value, str) else None
    return float(found[1]) if found else None


def labels_by_number(labels: Mapping[str, str]) -> dict[float, str]:
    """A table may write 2.0 where its explanation writes 2."""
    numbers = {to_number(code): label for code, label in labels.items()}
    return {number: label for number, label in numbers.items() if number is not None}


def as_categories(values: list[float | str], labels: Mapping[float, str]) -> list[float | str]:
    """Unchanged where the labels only mark a scale's ends, or a few special values."""
    codes = {value for value in values if isinstance(value, float)}
    unlabelled = codes - set(labels)
    if len(labels) < 2 or len(unlabelled) >= len(codes) / 2:
        return values
    if any(min(labels) < code < max(labels) for code in unlabelled):
        return values
    # Labels that hardly repeat may be people's names.
    n_present = sum(value != "" for value in values)
    is_private = len(codes) > MOST_CATEGORIES or len(codes) == n_present > 3

    def category(code: float) -> str:
        label = "(label left out)" if is_private else " ".join(labels.get(code, "").split())
        return f"{code:.10g} = {label[:LONGEST_CATEGORY].strip() or '(no label)'}"

    return [category(value) if isinstance(value, float) else value for value in values]


def category_meant(typed: str, column: Iterable[float | str]) -> str | None:
    """The column's one category whose code or label was typed."""
    fitting = {
        found[0]
        for value in column
        if (found := _LABELLED.fullmatch(str(value)))
        if typed.casefold() in (found[1], found[2].casefold())
    }
    return fitting.pop() if len(fitting) == 1 else None
