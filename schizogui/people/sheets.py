"""Participant tables as cells of text: CSV, TSV, XLSX, XLS, ODS, SPSS and Stata."""

import datetime
import json
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..io import text
from ..io.datasets import bids
from ..io.faults import refusing
from ..io.limits import MAX_TABLE_BYTES

TEXT_ENDINGS = (".csv", ".tsv", ".txt")
BOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods", ".sav", ".zsav", ".dta")
_MOST_CELLS = 2_000_000
# The address of a cell in a sheet's XML, unless the cell is empty.
_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d+)["'][^>]*(?<!/)>(?!</)""")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    path: Path
    rows: list[list[str]]
    # Its own name, in a workbook of several.
    title: str = ""
    # By heading: what its codes stand for, a longer name for it, and its unit.
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.path.name} ({self.title})" if self.title else self.path.name


def read_sheets(path: Path) -> list[Sheet]:
    if not path.is_file():
        raise InputError("There is no such file.")
    if path.stat().st_size > MAX_TABLE_BYTES:
        raise InputError(f"Participant tables are limited to {MAX_TABLE_BYTES >> 20} MB.")
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith(b"$FL") or path.suffix.lower() in (".sav", ".zsav", ".dta"):
        return [_statistics_file(path)]
    if zipfile.is_zipfile(path) or start.startswith(_OLD_EXCEL):
        return _workbook(path)
    if path.suffix.lower() in BOOK_ENDINGS and (b"\0" in start or start.startswith(b"PK")):
        raise InputError("It is damaged, or no workbook. Save it as XLSX or CSV.")
    content = text.read_text(path)
    guess = content.guessed_encoding
    notes = (f"It is not UTF-8 and was read as {guess}: check accented names.",) if guess else ()
    return [_explained(Sheet(path, text_rows(content.text), notes=notes))]


def text_rows(content: str) -> list[list[str]]:
    lines = content.split("\n")
    return text.split_rows((line + "\n" for line in lines), text.find_separator(lines))


def _explained(sheet: Sheet) -> Sheet:
    """With what a BIDS table's JSON says of its columns."""
    columns = {}
    for sidecar in bids.table_sidecars(sheet.path):
        try:
            columns.update(json.loads(text.read_text(sidecar).text).items())
        except (ValueError, AttributeError, InputError, RecursionError):
            note = f"{sidecar.name} is not a JSON object, so its explanations were not used."
            sheet = replace(sheet, notes=(*sheet.notes, note))
    about = {heading: values for heading, values in columns.items() if isinstance(values, dict)}
    labels = {
        heading: {
            str(code): str(level.get("Description", "") if isinstance(level, dict) else level)
            for code, level in description["Levels"].items()
        }
        for heading, description in about.items()
        if isinstance(description.get("Levels"), dict)
    }

    def field_of(name: str) -> dict[str, str]:
        return {heading: str(description.get(name, "")) for heading, description in about.items()}

    return replace(sheet, labels=labels, descriptions=field_of("LongName"), units=field_of("Units"))


def _statistics_file(path: Path) -> Sheet:
    import pyreadstat

    is_stata = path.suffix.lower() == ".dta"
    read = pyreadstat.read_dta if is_stata else pyreadstat.read_sav
    kind = "a Stata" if is_stata else "an SPSS"
    damaged = f"It is {kind} file that is damaged or cut short. Save it as CSV or XLSX."
    with refusing(lambda _: damaged):
        columns, about = read(str(path), output_format="dict")
    rows = [list(map(_cell_text, row)) for row in zip(*columns.values(), strict=True)]
    labels = {
        heading: {_cell_text(code): label for code, label in labels.items()}
        for heading, labels in about.variable_value_labels.items()
    }
    descriptions = {name: label or "" for name, label in about.column_names_to_labels.items()}
    return Sheet(path, [list(columns), *rows], labels=labels, descriptions=descriptions)


def _workbook(path: Path) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    unreadable = "It is not a readable workbook, or has a password. Save it as XLSX or CSV."
    shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    with refusing(lambda _: unreadable):
        # Calamine fills a sheet's whole rectangle, so an XLSX's size is found before it looks.
        formatted = _formatted_rows(path) if _is_xlsx(path) else {}
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheets = []
            for about in book.sheets_metadata:
                if (about.typ, about.visible) == shown:
                    sheet = book.get_sheet_by_name(about.name)
                    rows = formatted.get(about.name)
                    if rows is None:
                        rows = [list(map(_cell_text, row)) for row in sheet.to_python(False)]
                    _fill_merged(rows, sheet.merged_cell_ranges or [])
                    sheets += [Sheet(path, rows, about.name)] if any(map(any, rows)) else []
    if not sheets:
        raise InputError("The table is empty.")
    return sheets if len(sheets) > 1 else [replace(sheets[0], title="")]


def _is_xlsx(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > 10 * MAX_TABLE_BYTES:
            raise InputError("It unpacks to far more than a participant table would.")
        return "xl/workbook.xml" in archive.namelist()


def _formatted_rows(path: Path) -> dict[str, list[list[str]]]:
    """Empty where openpyxl stumbles, as over other programs' styles. Calamine then decides."""
    try:
        return _xlsx_rows(path)
    except InputError:
        raise
    except Exception:
        _refuse_far_cells(path)
        return {}


def _refuse_far_cells(path: Path) -> None:
    from openpyxl.utils import column_index_from_string

    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and (cells := _FILLED.findall(archive.read(name))):
                width = max(column_index_from_string(letters.decode()) for letters, _ in cells)
                _refuse_if_vast(max(int(row) for _, row in cells), width)


def _refuse_if_vast(height: int, width: int) -> None:
    if height * width > _MOST_CELLS:
        raise InputError(f"A cell as far out as row {height:,} holds a value. Clear it.")


def _xlsx_rows(path: Path) -> dict[str, list[list[str]]]:
    """By openpyxl, which alone gives the formats in which Excel keeps an id's leading zeros."""
    import openpyxl

    sheets = {}
    with path.open("rb") as file:
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            # The declared size counts cells that are only formatted.
            sheet.reset_dimensions()
            cells = {
                (cell.row - 1, cell.column - 1): _cell_text(cell.value, cell.number_format)
                for row in sheet.iter_rows()
                for cell in row
                if cell.value is not None
            }
            height, width = (max((at[n] + 1 for at in cells), default=0) for n in range(2))
            _refuse_if_vast(height, width)
            rows = [[cells.get((r, c), "") for c in range(width)] for r in range(height)]
            sheets[sheet.title] = rows
    return sheets


def _fill_merged(
    rows: list[list[str]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]
) -> None:
    for (top, left), (bottom, right) in ranges:
        if top < len(rows) and left < len(rows[top]):
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])


def _cell_text(value: Any, number_format: str | None = None) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else text.tidy(str(value))
    if value != value or abs(value) > 1e300:
        return ""
    if value == int(value):
        # The formats 000 and "P"000 show the id 7 as 007 and P007.
        shown = re.fullmatch(r'((?:"[A-Za-z_-]+"|\\[A-Za-z_-])*)(00+)', number_format or "")
        prefix, zeros = shown.groups() if shown else ("", "")
        return re.sub(r'["\\]', "", prefix) + str(int(value)).zfill(len(zeros))
    # With an exponent, its point cannot be taken for a thousands separator.
    return f"{value:.15e}"
