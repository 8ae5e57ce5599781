"""Dates as people type them, alone or inside a visit's name."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from ..base.errors import InputError
from ..base.text import unaccented
from ..io.start_time import is_possible_day
from .words import any_of, remembered

_MONTHS = [
    any_of(names)
    for names in (
        r"jan(uary?|vier|v|eiro|uari)?|jän(ner)?|ene(ro)?|gen(naio)?|sty\w*|янв\w*|січ\w*",
        r"feb(ruar[yi]?|r|rero|braio)?|fév(r|rier|ereiro)?|lut\w*|фев\w*|лют\w*",
        r"mar(ch|s|zo?|ço|zec|ca)?|mrz|mrt|maart|мар\w*|бер\w*",
        r"apr(ile?)?|avr(il)?|abr(il)?|kwi\w*|апр\w*|кві\w*",
        r"ma[yij][oa]?|mag(gio)?|mei|ма[йя]|трав\w*",
        r"jun(e|i|io|ho)?|juin|giu(gno)?|cze\w*|июн\w*|черв\w*",
        r"jul(y|i|io|ho)?|juil(let)?|lug(lio)?|lip\w*|июл\w*|лип\w*",
        r"aug(ust(us)?)?|août|ago(sto)?|sie\w*|авг\w*|серп\w*",
        r"sep(t|tember|tembre|tiembre)?|sett(embre)?|setembro|wrz\w*|сен\w*|вер\w*",
        r"o[ck]t(ober|obre|ubre)?|ott(obre)?|outubro|paź\w*|окт\w*|жов\w*",
        r"nov(ember|embr[eo]|iembre)?|lis(topada?)?|ноя\w*|лист\w*",
        r"de[cz](ember|embr[eo])?|dic(i?embre)?|gru(dzień|dnia)?|дек\w*|груд\w*",
    )
]
_TIME = re.compile(r"(?<=\d)t\d[\d:.+z-]*|(?<!\d)\d\d?:\d\d(:\d\d)?")
_YEAR = r"((?:19|20)\d\d)"
_YEAR_FIRST = re.compile(rf"(?<!\d){_YEAR}[-./_ 年년] ?(\d\d?)[-./_ 月월] ?(\d\d?)(?!\d)")
_PACKED = re.compile(rf"(?<!\d){_YEAR}([01]\d)([0-3]\d)(?:\d{{4}}|\d{{6}})?(?!\d)")
# The surest form comes first.
_YEAR_LAST = (
    re.compile(r"(?<!\d)(\d\d?)([-./_ ]) ?(\d\d?)[-./_ ] ?(\d{4})(?!\d)"),
    re.compile(r"(?<!\d)(\d\d?)([-./_]) ?(\d\d?)\2 ?(\d\d)(?!\d)"),
    re.compile(rf"(?<!\d)(\d\d)()(\d\d){_YEAR}(?!\d)"),
)
_MONTH_ONLY = re.compile(rf"(?<![\d./-])(?:(\d\d?)[-./]{_YEAR}|{_YEAR}[-./](\d\d?))(?![\d./-])")
_DATELIKE = re.compile(rf"(?<!\d){_YEAR}(?!\d)|\d{{5}}|\d[./]\d\d|\d\d/\d|\d\d-\d\d|\d[月월]")
# Spreadsheets count days from here. The numbers taken for dates are those of 1990 to 2059.
_SPREADSHEET_ZERO, _SPREADSHEET_DAYS = datetime.date(1899, 12, 30), range(32_874, 58_440)
_LAST_SHORT_YEAR = 69


@dataclass(frozen=True)
class TypedDate:
    """Both readings of a date. They are equal unless it is like 03/04/2026."""

    day_first: datetime.date
    month_first: datetime.date
    # "March 2026" can be put in order, as the first of that month, but is no day.
    has_day: bool = True
    # Whether it shows that its writer puts the month first, as 03/28/2026 does, or the day.
    shows_month_first: bool | None = None

    @property
    def is_in_doubt(self) -> bool:
        return self.day_first != self.month_first

    def read(self, is_month_first: bool | None) -> datetime.date:
        return self.month_first if is_month_first else self.day_first


@remembered
def date_in(text: str) -> TypedDate | None:
    text = _TIME.sub(" ", unaccented(unicodedata.normalize("NFKC", text).casefold())).strip()
    if found := _YEAR_FIRST.search(text):
        return _sure(_day(*found.groups()))
    if (found := _PACKED.search(text)) and (day := _day(*found.groups())):
        return _sure(day)
    for form in _YEAR_LAST:
        if found := form.search(text):
            return _either_way(*found.groups())
    if (found := re.fullmatch(r"(\d{5})([.,]\d+)?", text)) and int(found[1]) in _SPREADSHEET_DAYS:
        return _sure(_SPREADSHEET_ZERO + datetime.timedelta(int(found[1])))
    if found := _MONTH_ONLY.search(text):
        return _sure(_day(found[2] or found[3], found[1] or found[4], "1"), has_day=False)
    return _with_month_name(text)


def _sure(day: datetime.date | None, has_day: bool = True) -> TypedDate | None:
    return TypedDate(day, day, has_day) if day else None


def _day(year: str, month: str, day: str) -> datetime.date | None:
    century = 0 if len(year) == 4 else 2000 if int(year) <= _LAST_SHORT_YEAR else 1900
    try:
        return datetime.date(century + int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return None


def _either_way(first: str, separator: str, second: str, year: str) -> TypedDate | None:
    day_first, month_first = _day(year, second, first), _day(year, first, second)
    if day_first and month_first:
        # Those who write dots put the day first.
        return TypedDate(day_first, day_first if separator == "." else month_first)
    day = day_first or month_first
    return TypedDate(day, day, shows_month_first=not day_first) if day else None


def _month_named(word: str) -> int:
    return next((n for n, names in enumerate(_MONTHS, 1) if names.fullmatch(word)), 0)


def _with_month_name(text: str) -> TypedDate | None:
    parts = re.findall(
        r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b", " ", text)
    )
    for at, part in enumerate(parts):
        if not (month := _month_named(part)):
            continue
        before, after, last = (
            parts[n] if 0 <= n < len(parts) and parts[n].isdecimal() else ""
            for n in (at - 1, at + 1, at + 2)
        )
        # March 28, 2026; 2026 March 28; 28 March 2026.
        for year, day in ((last, after), (before * (len(before) == 4), after), (after, before)):
            if len(year) in (2, 4) and len(day) in (1, 2):
                return _sure(_day(year, str(month), day))
        if year := next((number for number in (after, before) if len(number) == 4), ""):
            return _sure(_day(year, str(month), "1"), has_day=False)
    return None


@remembered
def may_hold_a_date(text: str) -> bool:
    """Also a part of one, or one that is mistyped."""
    words = re.findall(r"[^\W\d_]+", unaccented(text.casefold()))
    names_a_month = any(map(_month_named, words)) and any(map(str.isdigit, text))
    return bool(date_in(text) or _DATELIKE.search(text) or names_a_month)


def is_month_first(dates: Iterable[TypedDate | None]) -> bool | None:
    """None unless some of these dates can be read only one way, and all of those agree."""
    shown = {date.shows_month_first for date in dates if date} - {None}
    return shown.pop() if len(shown) == 1 else None


def spelled(day: datetime.date) -> str:
    """Such as '28 Mar 2026', which no reader can take the wrong way."""
    return f"{day.day} {day.ctime()[4:7]} {day.year}"


def parse_date(text: str) -> datetime.date | None:
    """The day of a recording as the user typed it. None where nothing is typed."""
    if not (text := text.strip()):
        return None
    date = date_in(text)
    if date is None or not date.has_day:
        raise InputError(
            f"{text} is not a date. Type the day, month and year, as in 28.03.2025 or 2025-03-28."
        )
    if date.is_in_doubt:
        raise InputError(
            f"{text} could be {spelled(date.day_first)} or {spelled(date.month_first)}. "
            "Type the month's name."
        )
    if not is_possible_day(date.day_first):
        is_future = date.day_first > datetime.date.today()
        why = "is in the future" if is_future else "stands in for a date that is not known"
        raise InputError(f"{spelled(date.day_first)} {why}. Type the day of the recording.")
    return date.day_first
