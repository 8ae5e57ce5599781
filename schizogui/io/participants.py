"""Participant tables: CSV, TSV and XLSX, as people save them."""

import re
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..base.errors import InputError
from ..base.text import listed
from . import text
from .groups import is_ambiguous, known_group
from .limits import MAX_TABLE_BYTES

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx")
Value = float | str

# For each role, the headings that may hold it, best first.
_HEADINGS = {
    "id": (
        r"(participant|subject|subj|sub)_?(id|code|no|number)?",
        r"(file|recording)_?(name|id)?|id|code|(patient|study|eeg)_?(id|code)|код|kod",
    ),
    "group": (
        r"group|gruppe|groupe|grupa|grupo|группа",
        r"diagnosis|dx|диагноз",
        r"class|label|status",
    ),
    "person": (r"person(_?id)?",),
    "site": (r"site|cent(re|er)",),
    "age": (r"age(_(in_)?(y|yr|yrs|years))?|alter|wiek|возраст",),
    "sex": (r"sex|gender|geschlecht|płeć|пол",),
    "education": (r"education(_?(years|level))?|years_of_education",),
}
_PERSONAL = re.compile(
    r"((first|last|full|given|family|patient|sur)_?)?name|dob|(date_of_)?birth_?(date|day)?|mrn"
    r"|(hospital|nhs|record)_(no|number|id)|address|e_?mail|phone|фио|имя|фамилия|pesel"
)
_SEXES = {
    "m": "M",
    "male": "M",
    "man": "M",
    "м": "M",
    "f": "F",
    "female": "F",
    "woman": "F",
    "ж": "F",
}


@dataclass(frozen=True)
class Participant:
    id: str
    group: str = ""
    person: str = ""
    site: str = ""
    clinical: dict[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class ParticipantTable:
    rows: list[Participant]
    notes: list[str]


class AmbiguousGroups(InputError):
    """The group column holds codes whose meaning only the user knows."""

    def __init__(self, codes: list[str]) -> None:
        example = ",".join(f"{c}={g}" for c, g in zip(codes, ("HC", "SZ"), strict=False))
        super().__init__(
            f"Its groups are coded as {listed(codes)}. Say which is which, as in --groups {example}"
        )
        self.codes = codes

    def __reduce__(self) -> tuple[type, tuple[list[str]]]:
        return type(self), (self.codes,)


def is_participant_table(path: Path) -> bool:
    if path.suffix.lower() not in TABLE_ENDINGS or not path.is_file():
        return False
    if path.suffix.lower() == ".xlsx" or path.stem.lower() == "participants":
        return True
    try:
        rows = _text_rows(text.read_text(path, 2**16).text)
        header = _find_header(rows)
    except InputError:
        return False
    # A table of samples may name its subject too, but it does so on every row.
    column = _roles(rows[header])["id"]
    ids = [row[column] for row in rows[header + 1 :] if len(row) > column and row[column]]
    return len(set(ids)) > len(ids) / 2


def read_participants(path: Path, codes: Mapping[str, str] | None = None) -> ParticipantTable:
    """Read a table. `codes` gives the meaning of group codes such as 0 and 1."""
    rows, notes = _rows(path)
    header = _find_header(rows)
    headings, roles = rows[header], _roles(rows[header])
    body = _body(rows, header, roles["id"], notes)
    columns = {n: [row[n] for row in body] for n in range(len(headings))}
    clinical = _clinical_columns(headings, columns, roles, notes)
    blank = [""] * len(body)
    ids, groups, people, sites = (
        ["" if text.is_missing(cell) else cell for cell in columns.get(roles.get(role, -1), blank)]
        for role in ("id", "group", "person", "site")
    )
    groups = _groups(groups, codes or {})
    if "group" not in roles:
        notes.append("It has no column named group or diagnosis, so it sets no groups.")
    participants = []
    for n in range(len(body)):
        values = {name: cells[n] for name, cells in clinical.items() if cells[n] != ""}
        participants.append(Participant(ids[n], groups[n], people[n], sites[n], values))
    return ParticipantTable(_without_repeats(participants), notes)


def _rows(path: Path) -> tuple[list[list[str]], list[str]]:
    if not path.is_file():
        raise InputError("There is no such file.")
    if path.stat().st_size > MAX_TABLE_BYTES:
        raise InputError(f"Participant tables are limited to {MAX_TABLE_BYTES >> 20} MB.")
    if zipfile.is_zipfile(path):
        return _sheet_rows(path), []
    if path.suffix.lower() in (".xlsx", ".xls"):
        raise InputError("It is damaged, or an old or locked Excel file. Save it as XLSX or CSV.")
    content = text.read_text(path)
    guess = content.guessed_encoding
    notes = [f"It is not UTF-8 and was read as {guess}: check accented names."] if guess else []
    return _text_rows(content.text), notes


def _text_rows(content: str) -> list[list[str]]:
    lines = content.split("\n")
    separator = text.find_separator(lines)
    return text.split_rows((line + "\n" for line in lines), separator)


def _sheet_rows(path: Path) -> list[list[str]]:
    import openpyxl

    try:
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = [
                [[_cell_text(cell.value, cell.number_format) for cell in row] for row in sheet.rows]
                for sheet in book.worksheets
            ]
    except Exception:
        raise InputError("It is not a readable Excel workbook. Save it as XLSX or CSV.") from None
    with_ids = (rows for rows in sheets if any("id" in _roles(row) for row in rows[:30]))
    return next(with_ids, sheets[0] if sheets else [])


def _cell_text(value: object, number_format: str | None) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else text.tidy(str(value))
    if value == int(value):
        # Excel keeps the leading zeros of an id only in the cell's format.
        zeros = re.fullmatch("0+", number_format or "")
        return str(int(value)).zfill(len(zeros[0]) if zeros else 0)
    return f"{value:.15e}"


def column_name(heading: str) -> str:
    return re.sub(r"\W+", "_", heading.casefold()).strip("_")


def _roles(headings: list[str]) -> dict[str, int]:
    names = [column_name(heading) for heading in headings]
    roles = {}
    for role, patterns in _HEADINGS.items():
        found = (n for p in patterns for n, name in enumerate(names) if re.fullmatch(p, name))
        if (column := next(found, None)) is not None:
            roles[role] = column
    return roles


def _find_header(rows: list[list[str]]) -> int:
    with_id = [n for n, row in enumerate(rows[:30]) if "id" in _roles(row)]
    if not with_id:
        raise InputError(
            "No column holds the ids. Head it participant_id, subject, id or file."
            if any(map(any, rows))
            else "The table is empty."
        )
    return max(with_id, key=lambda n: len(_roles(rows[n])))


def _body(rows: list[list[str]], header: int, id_column: int, notes: list[str]) -> list[list[str]]:
    width, body = len(rows[header]), []
    for line, row in enumerate(rows[header + 1 :], header + 2):
        if any(row[width:]):
            raise InputError(
                f"Row {line} has more cells than there are headings. "
                "A value may hold the separator; put it in quotes."
            )
        if not any(row) or row == rows[header] or row[0].startswith("#"):
            continue
        row = (row + [""] * width)[:width]
        if row[id_column]:
            body.append(row)
        else:
            notes.append(f"Row {line} has no id and was left out.")
    if not body:
        raise InputError("It has headings but no rows.")
    return body


def _groups(cells: list[str], codes: Mapping[str, str]) -> list[str]:
    given = {code.casefold(): known_group(group) or group for code, group in codes.items()}
    cells = [re.sub(r"^(\d+)[.,]0+$", r"\1", cell) for cell in cells]
    if open_codes := sorted({c for c in cells if is_ambiguous(c) and c.casefold() not in given}):
        raise AmbiguousGroups(open_codes)
    spelling: dict[str, str] = {}
    return [
        given.get(cell.casefold())
        or known_group(cell)
        or spelling.setdefault(cell.casefold(), cell)
        for cell in cells
    ]


def _clinical_columns(
    headings: list[str], columns: dict[int, list[str]], roles: dict[str, int], notes: list[str]
) -> dict[str, list[Value]]:
    role_of = {column: role for role, column in roles.items()}
    table_mark = text.decimal_mark(cell for cells in columns.values() for cell in cells)
    clinical: dict[str, list[Value]] = {}
    for n, heading in enumerate(headings):
        name = role_of.get(n) or column_name(heading)
        if name in ("", "id", "group", "person", "site"):
            continue
        if _PERSONAL.fullmatch(name):
            notes.append(f"The column {heading} looks personal and was left out.")
        elif name in clinical:
            raise InputError(f"Two columns are headed {heading}. Rename one.")
        else:
            clinical[name] = _values(heading, name, columns[n], table_mark, notes)
    return clinical


def _values(
    heading: str, name: str, cells: list[str], table_mark: str | None, notes: list[str]
) -> list[Value]:
    cells = ["" if text.is_missing(cell) else cell for cell in cells]
    if name == "sex":
        return [_SEXES.get(cell.casefold(), cell) for cell in cells]
    mark = text.decimal_mark(cells) or table_mark
    unclear = [cell for cell in cells if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell)]
    if unclear and mark is None:
        raise InputError(
            f"{unclear[0]} in the column {heading} could be a decimal or thousands. "
            "Save the numbers without thousands separators, or as XLSX."
        )
    numbers = [text.to_number(cell, mark or ".") for cell in cells]
    odd = [cell for cell, number in zip(cells, numbers, strict=True) if cell and number is None]
    if len(odd) >= sum(number is not None for number in numbers):
        return list(cells)
    if odd:
        notes.append(f"In the column {heading}, {listed(odd, 3)} is not a number; kept as text.")
    return [cell if n is None else n for cell, n in zip(cells, numbers, strict=True)]


def _without_repeats(participants: Iterable[Participant]) -> list[Participant]:
    by_id: dict[str, Participant] = {}
    for participant in participants:
        if by_id.setdefault(participant.id, participant) != participant:
            raise InputError(f"{participant.id} has two rows that differ. Keep one.")
    return list(by_id.values())
