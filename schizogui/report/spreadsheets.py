"""CSV and XLSX files in which users' text stays text."""

import csv
import errno
import io
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..base.files import cannot_write, write_atomic
from ..figures.charts.spec import Cell

Rows = Iterable[Sequence[Cell]]
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: Path, rows: Rows) -> None:
    write_lines(path, map(csv_text, rows))


def write_lines(path: Path, lines: Iterable[str]) -> None:
    write_atomic(path, "\n".join([*lines, ""]).encode(errors="replace"))


def csv_text(cells: Sequence[Cell]) -> str:
    """A line without its end, or a part of one that commas join to others."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(_csv_cell, cells))
    return text.getvalue()[:-1]


def csv_number(number: float | None) -> str:
    return f"{number:.10g}" if number is not None and math.isfinite(number) else ""


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return csv_number(cell)
    # A leading apostrophe keeps a spreadsheet from running the text as a formula.
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def write_xlsx(path: Path, sheets: Mapping[str, Rows]) -> None:
    from openpyxl import Workbook

    book, content = Workbook(write_only=True), io.BytesIO()
    try:
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "B2"
            for row in rows:
                sheet.append([_xlsx_cell(sheet, cell) for cell in row])
            sheet.close()
        book.save(content)
    except Exception as error:
        # Where lxml is installed, it reports the system's error as one of its own.
        code = getattr(errno, str(error).removeprefix("IO_"), None)
        cause = OSError(code, os.strerror(code)) if isinstance(code, int) else error
        if not isinstance(cause, OSError):
            raise
        # Each sheet goes through a temporary file. One left open would complain again at exit.
        for sheet in book.worksheets:
            for writer in (sheet._rows, sheet._writer):
                with suppress(Exception):
                    writer.close()
        raise cannot_write(path, cause) from None
    write_atomic(path, content.getvalue())


def _xlsx_cell(sheet: Any, cell: Cell) -> object:
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(cell, str):
        return cell if cell is not None and math.isfinite(cell) else None
    text = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", cell))
    text.data_type = "s"
    return text
