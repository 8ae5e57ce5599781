"""Which columns a study may keep: numbers and few-valued categories that identify nobody."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress

from .dates import date_in, may_hold_a_date
from .headings import ANY_DATE
from .value_labels import LONGEST_CATEGORY, MOST_CATEGORIES, code_of
from .values import Value
from .words import any_of, phrase

_NAME = any_of(
    r"\b((sur|first|last|full|fore|given|family|patient|nach|vor|familien|patienten)?name|initial\w*"
    r"|nom|prénom|nombres?|apellidos?|(cog|sobre)?nome|naam|namn|imię|nazwisko|jméno|név|ad[ıi]|soyad\w*"
    r"|фио|имя|фамилия|отчество|піб|прізвище|doctor|physician|clinician|rater|examiner|technician"
    r"|arzt|врач)\b|姓名|名字|氏名|名前|이름|성명"
)
_NAME_OF_A_THING = any_of(r"drug|medic|antipsych|scale|test|task|device|system|препарат")
_BIRTH = any_of(
    r"\b(dob|yob|birth(date|day|year)?|born|geb|gebdat\w*|geburts(d|t|j)\w*|geboren|naissance|ddn"
    r"|nacimiento|nascita|nascimento|geboorte\w*|födelse\w*|urodzenia|narození|doğum|születés\w*"
    r"|рожд\w*|др|народж\w*)\b(?! weight)|出生|生年|生日|생년"
)
_IDENTIFIER = any_of(
    r"\b((tele|cell|mobile)?(ph|f)on[eo]?\w*(?<!mic)(?<!ical)|tel|mobile|handy|e ?mail|mail"
    r"|add?res+e?|anschrift|street|zip|post ?code|postal|plz|mrn|nhs|ssn|pesel|dni|cpf|bsn"
    r"|passport|insurance|versich\w*"
    r"|(hospital|record|chart|case|patient|social security|national|medical) (no|nr|num|number|id)"
    r"|(fall|patienten|akten) ?(nr|nummer)|nhc|ipp|телефон|тел|адрес"
    r"|снилс|полис|паспорт|истории|карты)\b"
    r"|电话|手机|身份证|住院号|病历号|地址|電話|住所|カルテ|전화|주소|주민"
)
_RECORDING_DATE = any_of(
    r"\b(eeg|meg|record\w*|exam\w*|visit|test|scan|acq|untersuch\w*|ээг|исслед\w*)\b|^dat(e|um)$"
)
_DATE = re.compile(r"\d{1,4}[./-]\d{1,2}[./-]\d{2,4}|\d{1,2}[ -][^\W\d]{3,9}\.?[ -]\d{2,4}|\d{4}年")
_PLAIN_ANSWER = any_of(r"\w|yes|no|true|false|left|right|both|mixed|none|ja|nein|да|нет")


def reason_to_leave_out(heading: str, values: Sequence[Value], people: Sequence[str]) -> str:
    """Empty where a column may be kept. `people` tells whose each value is."""
    words = phrase(heading)
    row_cells = dict.fromkeys(cell for cell in zip(people, values, strict=True) if cell[1] != "")
    texts = [value for _, value in row_cells if isinstance(value, str)]
    numbers = [value for _, value in row_cells if not isinstance(value, str)]
    is_name = texts and _NAME.search(words) and not _NAME_OF_A_THING.search(words)
    if is_name or _BIRTH.search(words) or _IDENTIFIER.search(words):
        return "it looks personal"
    if any(_DATE.match(cell) for cell in texts):
        return "it holds dates"
    if len(numbers) > len(texts):
        return "it looks like an identifier" if _are_identifiers(numbers) else ""
    # Value labels were vetted when they were read.
    levels = {cell.casefold() for cell in texts if code_of(cell) is None}
    is_few = len(levels) <= min(MOST_CATEGORIES, len(texts) / 2)
    is_short = all(len(level) <= LONGEST_CATEGORY for level in levels)
    has_contact = any(re.search(r"@|\d{5}", cell) for cell in texts)
    is_plain = all(_PLAIN_ANSWER.fullmatch(phrase(level)) for level in levels)
    return "" if (is_few and is_short and not has_contact) or is_plain else "it holds free text"


def is_about_birth(heading: str) -> bool:
    return bool(_BIRTH.search(phrase(heading)))


def holds_dates(heading: str, values: Sequence[Value]) -> bool:
    """Whether a column that the user chose to keep would carry a date into a coded export."""
    if is_about_birth(heading) or re.search(rf"\b({ANY_DATE})\b|datum\b", phrase(heading)):
        return True
    if any(
        may_hold_a_date(value) for value in values if isinstance(value, str) and not _is_code(value)
    ):
        return True
    # As 20260328, or as a spreadsheet counts days. Sums of money are rounder.
    numbers = [value for value in values if not isinstance(value, str)]
    are_days = all(
        number >= 10_000 and date_in(f"{number:08.0f}".removeprefix("000")) for number in numbers
    )
    return are_days and any(number % 100 for number in numbers)


def _is_code(text: str) -> bool:
    """Such as the diagnosis F20.01, or the range 18-25."""
    return bool(re.fullmatch(r"[A-Z]\d\d\.\d+|\d{3}\.\d+|\d\d-\d\d", text))


def _are_identifiers(numbers: list[float]) -> bool:
    """Long whole numbers that hardly repeat, as record numbers, phones and serial dates are."""
    long = [number for number in numbers if number >= 10_000 and number % 1 == 0]
    is_rounded = all(number % 100 == 0 for number in long)
    return len(long) > len(numbers) / 2 and len(set(long)) > len(long) / 2 and not is_rounded


def ages_from_dates(headings: Sequence[str], columns: Sequence[list[str]]) -> list[Value] | None:
    """Whole years, where one column holds birth dates and one the dates of recording."""
    dates = {
        phrase(heading): [_date(cell) for cell in cells]
        for heading, cells in zip(headings, columns, strict=True)
        if any(map(_date, cells))
    }
    births = [date for words, date in dates.items() if _BIRTH.search(words)]
    visits = [date for words, date in dates.items() if _RECORDING_DATE.search(words)]
    if len(births) != 1 or len(visits) != 1 or births == visits:
        return None
    return [
        float(then.year - born.year - ((then.month, then.day) < (born.month, born.day)))
        if born and then and born < then
        else ""
        for born, then in zip(births[0], visits[0], strict=True)
    ]


def _date(cell: str) -> datetime.date | None:
    """Only from forms in which the day and the month cannot be mistaken for each other."""
    for form in ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y"):
        with suppress(ValueError):
            return datetime.datetime.strptime(cell[:10], form).date()
    return None
