"""Ages in years, from a column that may count months, weeks or days."""

from statistics import median

from .headings import AGE_UNITS
from .values import OLDEST, Value, is_usual_missing_code
from .words import any_of, phrase

_PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
# NIMH's archive defines this column in months.
_IN_MONTHS = "interview age"
# Above any year of birth, which a column headed "age" sometimes holds.
_FEWEST_DAYS = 2200
_OLDEST_COHORT = 90


def stated_unit(*texts: str) -> str:
    """The first that a column's unit, heading or description names, if any does."""
    words = [phrase(text) for text in texts]
    for text in words:
        named = [u for u, names in AGE_UNITS.items() if any_of(rf"\b({names})\b").search(text)]
        if named:
            return named[0]
    return "months" if _IN_MONTHS in words else ""


def unit_by_size(values: list[Value]) -> str:
    ages = [v for v in values if isinstance(v, float) and not is_usual_missing_code(v)]
    usual = median(ages) if ages else 0
    if OLDEST < usual <= _OLDEST_COHORT * _PER_YEAR["months"]:
        return "months"
    return "days" if _FEWEST_DAYS < usual <= _OLDEST_COHORT * _PER_YEAR["days"] else "years"


def in_years(
    heading: str, values: list[Value], unit: str, is_stated: bool
) -> tuple[list[Value], list[str]]:
    """Also notes. What cannot be an age in that unit is left empty."""
    ages = {value for value in values if isinstance(value, float)}
    plain = [age for age in ages if not is_usual_missing_code(age)]
    odd = {age for age in ages if not 0 <= age <= OLDEST * _PER_YEAR[unit]}
    odd |= {age for age in ages if age == 999 and age > max(plain, default=0)}
    # Far below the rest of a column that names no unit, these were probably typed in years.
    small = {age for age in ages if age <= OLDEST}
    if not is_stated and small and 2 * max(small) < min(ages - small):
        odd |= small
    why = "" if is_stated else ", as they are too large for years"
    notes = [f"The ages in the column {heading} were read as {unit}{why}, and turned into years."]
    if left := sum(value in odd for value in values):
        notes.append(
            f"In the column {heading}, {left} of the cells fit no age in {unit}: left empty."
        )
    years: list[Value] = [
        "" if isinstance(value, str) or value in odd else round(value / _PER_YEAR[unit], 2)
        for value in values
    ]
    return years, notes
