"""CSV and XLSX files in which users' text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ..base.files import write_atomic
from ..figures.charts.spec import Cell

Rows = Iterable[Sequence[Cell]]
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: Path, rows: Rows) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    write_atomic(path, text.getvalue().encode(errors="replace"))


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return f"{cell:.10g}" if math.isfinite(cell) else ""
    # A leading apostrophe keeps a spreadsheet from running the text as a formula.
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def write_xlsx(path: Path, sheets: Mapping[str, Rows]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book, content = Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"

        def typed(cell: Cell) -> object:
            if not isinstance(cell, str):
                return cell if cell is not None and math.isfinite(cell) else None
            text = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", cell))  # noqa: B023
            text.data_type = "s"
            return text

        for row in rows:
            sheet.append([typed(cell) for cell in row])
    book.save(content)
    write_atomic(path, content.getvalue())
