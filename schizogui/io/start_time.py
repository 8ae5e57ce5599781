"""When a recording began, by the clock of the machine that made it."""

import datetime
import re
from contextlib import suppress
from typing import Any

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# EDF's two-digit years run from this one. Its first day stands for a date that is withheld.
_FIRST_EDF_YEAR = 1985
# No digital EEG is older. BIDS hides dates by shifting them to 1925 or before.
_EARLIEST = datetime.date(1971, 1, 1)
_ORIGINS = {datetime.date(year, 1, 1) for year in (1980, _FIRST_EDF_YEAR, 2000, 2001)}


def is_possible_day(day: datetime.date) -> bool:
    """False for the future, and for the days from which clocks and file formats count."""
    # Tomorrow has already begun in another time zone.
    latest = datetime.date.today() + datetime.timedelta(days=1)
    return _EARLIEST <= day <= latest and day not in _ORIGINS


def is_real_day(day: datetime.date) -> bool:
    """For a header, where anonymisers that keep only the year write New Year's Day."""
    return is_possible_day(day) and (day.month, day.day) != (1, 1)


def unless_blank(started: datetime.datetime | None) -> datetime.datetime | None:
    """A made-up day may come with the true time, but hardly with midnight."""
    if started and started.time() == datetime.time() and not is_real_day(started.date()):
        return None
    return started


def edf_start(recording_field: str, date_field: str, time_field: str) -> datetime.datetime | None:
    clock = re.fullmatch(r"(\d\d?)\D+(\d\d?)\D+(\d\d?)", time_field)
    short = re.fullmatch(r"(\d\d?)\D+(\d\d?)\D+(\d\d?)", date_field)
    stated = re.match(r"STARTDATE +(?:(X)\b|(\d\d?)-([A-Z]{3})-(\d{4}))", recording_field.upper())
    if stated and stated[1]:
        day = (_FIRST_EDF_YEAR, 1, 1)
    elif stated and stated[3] in _MONTHS:
        day = (int(stated[4]), _MONTHS.index(stated[3]) + 1, int(stated[2]))
    elif short:
        year = _FIRST_EDF_YEAR + (int(short[3]) - _FIRST_EDF_YEAR) % 100
        day = (year, int(short[2]), int(short[1]))
    else:
        return None
    hour, minute, second = map(int, clock.groups()) if clock else (0, 0, 0)
    with suppress(ValueError):
        return datetime.datetime(*day, hour, minute, second)
    return None


def brainvision_start(markers: bytes) -> datetime.datetime | None:
    """From the New Segment marker at the first sample."""
    found = re.search(
        rb"(?im)^ *Mk\d+ *= *New Segment,[^,\r\n]*, *[01] *,\d*,\d*, *(\d{14})", markers
    )
    with suppress(ValueError):
        return datetime.datetime.strptime(found[1].decode(), "%Y%m%d%H%M%S") if found else None
    return None


def mne_start(raw: Any) -> datetime.datetime | None:
    """MNE labels a file's wall clock as UTC, unless the file also gives its offset from UTC."""
    if (measured := raw.info["meas_date"]) is None:
        return None
    offset = re.fullmatch(r"([+-])(\d\d):?(\d\d)", raw.info.get("utc_offset") or "")
    minutes = int(offset[1] + "1") * (60 * int(offset[2]) + int(offset[3])) if offset else 0
    with suppress(OverflowError):
        since = datetime.timedelta(minutes=minutes, seconds=raw.first_time)
        started: datetime.datetime = measured.replace(tzinfo=None) + since
        return started
    return None
