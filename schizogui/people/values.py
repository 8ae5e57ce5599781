"""A column's cells as numbers or categories, without the codes that stand for missing values."""

import re
from collections.abc import Mapping

from ..base.errors import InputError
from ..base.text import listed
from ..io import text
from .words import any_of, phrase

Value = float | str
_MALE = any_of(
    r"m|male|man|boy|männlich|mann|h|homme|hombre|masculin[oe]?|maschio|mężczyzna|м|муж\w*|男性?|남[성자]?"
)
_FEMALE = any_of(
    r"f|female|woman|girl|w|weiblich|frau|femme|féminin|mujer|fem[ei]nino|femmina|k|kobieta|ж|жен\w*"
    r"|女性?|여[성자]?"
)
_MISSING_LABEL = any_of(
    r"missing|unknown|n a|not (available|applicable|known|done)|refused|fehlend"
    r"|don t know|no answer"
)
_NEGATIVE_CODES = (-9, -77, -88, -98, -99, -777, -888, -999, -9999)
# Each counts as a code only where it is this many times any other value.
_HIGH_CODES = {99: 3.0, **dict.fromkeys((777, 888, 998, 999, 8888, 9998, 9999, 99999), 1.5)}
OLDEST = 120


def sexes(cells: list[str]) -> list[Value]:
    words = [phrase(cell) for cell in cells]
    # In Spanish, hombre and mujer.
    if {"h", "m"} <= set(words):
        words = ["f" if word == "m" else word for word in words]
    return [
        "M" if _MALE.fullmatch(word) else "F" if _FEMALE.fullmatch(word) else cell
        for word, cell in zip(words, cells, strict=True)
    ]


def is_usual_missing_code(number: float) -> bool:
    return number in _NEGATIVE_CODES or number in _HIGH_CODES


def means_missing(label: str) -> bool:
    return bool(_MISSING_LABEL.fullmatch(phrase(label)))


def values_of(
    heading: str, cells: list[str], labels: Mapping[str, str], table_mark: str | None, is_age: bool
) -> tuple[list[Value], list[str]]:
    """Numbers where most cells are, and text otherwise; a missing value is empty. Also notes."""
    cells = ["" if means_missing(labels.get(c, c)) else c for c in cells]
    mark = text.decimal_mark(cells) or table_mark
    unclear = [cell for cell in cells if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell)]
    if unclear and mark is None:
        raise InputError(
            f"{unclear[0]} in the column {heading} could be a decimal or thousands. "
            "Save the numbers without thousands separators, or as XLSX."
        )
    numbers = [text.to_number(cell, mark or ".") for cell in cells]
    # One cell typed with the other decimal mark, where that cannot be thousands.
    numbers = [
        float(cell.replace(",", ".")) if n is None and re.fullmatch(r"\d+[.,]\d\d?", cell) else n
        for cell, n in zip(cells, numbers, strict=True)
    ]
    odd = [cell for cell, number in zip(cells, numbers, strict=True) if cell and number is None]
    present = [number for number in numbers if number is not None]
    if len(odd) >= len(present):
        return list(cells), []
    codes, notes = _missing_codes(present, is_age), []
    if codes:
        spelled = listed(f"{code:g}" for code in sorted(codes))
        notes.append(f"In the column {heading}, {spelled} counted as missing.")
    if odd:
        # Their text is not repeated, as it may be a remark that names someone.
        what = f"{len(odd)} of the cells held no number"
        notes.append(f"In the column {heading}, {what}: left empty.")
    return ["" if number is None or number in codes else number for number in numbers], notes


def _missing_codes(numbers: list[float], is_age: bool) -> set[float]:
    others = [n for n in numbers if not is_usual_missing_code(n)]
    lowest, highest = min(others, default=0), max(others, default=0)
    codes = {n for n in numbers if n in _NEGATIVE_CODES and (lowest >= 0 or n < 5 * lowest)}
    codes |= {n for n in numbers if n in _HIGH_CODES and n > _HIGH_CODES[int(n)] * highest}
    if not others:
        codes -= {99}
    if is_age:
        codes |= {n for n in numbers if not 0 <= n <= OLDEST or (n == 99 and 0 < highest < 70)}
    return codes
