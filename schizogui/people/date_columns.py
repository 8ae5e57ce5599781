"""A participant table's dates of recording."""

import datetime
import re

from .dates import TypedDate, date_in, is_month_first
from .headings import ANY_DATE
from .privacy import is_about_birth
from .words import phrase

# Under a heading that says only "date", older ones may well be dates of birth.
_MOST_YEARS_AGO = 15


def recording_dates(heading: str, cells: list[str], is_told: bool) -> list[str] | None:
    """As year-month-day, or as typed where day and month are in doubt. None for other columns."""
    dates = [date if date and date.has_day else None for date in map(date_in, cells)]
    years = [date.day_first.year for date in dates if date]
    if not years or is_about_birth(heading):
        return None
    is_vague = not is_told and re.fullmatch(ANY_DATE, phrase(heading))
    if is_vague and min(years) < datetime.date.today().year - _MOST_YEARS_AGO:
        return None
    month_first = is_month_first(dates)
    return [_written(date, month_first) if date else "" for date in dates]


def _written(date: TypedDate, month_first: bool | None) -> str:
    is_open = date.is_in_doubt and month_first is None
    return f"{date.day_first:%d/%m/%Y}" if is_open else date.read(month_first).isoformat()
