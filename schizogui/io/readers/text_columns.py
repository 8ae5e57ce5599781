"""The columns of a text export, as numbers wherever their cells are."""

import io
import re

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from .. import text
from ..limits import MAX_CHANNELS
from .columns import Column
from .text_layout import COMMENT, WIDEST, Layout, is_number

# Spreadsheets may write a negative number as (1.5) or 1.5-.
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")


def read_columns(content: str, layout: Layout, names: list[str] | None) -> list[Column]:
    body = COMMENT.sub("", content.split("\n", layout.first_line)[-1])
    if layout.is_by_channel:
        return _lines_as_columns(body, layout)
    cells = _cells(body, layout, max(len(names or ()), *map(len, layout.first_rows)))
    headings = [None] * len(cells) if names is None else [*names, *[""] * len(cells)]
    # A clock may be written with a point in a table of commas, so those left over are asked again.
    left_over = [str(cell) for part in cells if part.dtype.kind not in "iuf" for cell in part[:200]]
    decimal = text.decimal_mark(left_over) or layout.decimal
    return [_column(name, part, decimal) for name, part in zip(headings, cells, strict=False)]


def _cells(body: str, layout: Layout, width: int) -> list[Array]:
    import pandas as pd

    try:
        table = pd.read_csv(
            io.StringIO(body),
            sep=r"\s+" if layout.separator == text.WHITESPACE else layout.separator,
            decimal=layout.decimal if layout.decimal != layout.separator else ".",
            names=range(width),
            index_col=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        line = re.search(r"line (\d+)", str(error))
        where = f"Line {int(line[1]) + layout.first_line}" if line else "A line"
        raise InputError(f"{where} has more cells than the others, or an open quotation.") from None
    return [table[column].to_numpy() for column in table]


def _lines_as_columns(body: str, layout: Layout) -> list[Column]:
    lines = list(filter(str.strip, body.split("\n")))
    if len(lines) > MAX_CHANNELS:
        size = f"over {WIDEST} columns and {MAX_CHANNELS:,} rows"
        raise InputError(f"It has {size}: too many channels.")
    separator = None if layout.separator == text.WHITESPACE else layout.separator
    # A data frame leaves the corner above its row numbers empty.
    is_indexed = bool(lines and separator and lines[0].replace('"', "").startswith(separator))
    rows = []
    for line in lines:
        cells = line.replace('"', "").rstrip(f" \t{layout.separator}").split(separator)
        starts = [cell.strip() for cell in cells[:3]]
        is_value = [is_number(cell) or bool(re.search(r"\d:\d\d", cell)) for cell in starts]
        n_words = is_value.index(True) if any(is_value) else 1
        name = " ".join(map(text.tidy, cells[:n_words])).strip()
        n_words = max(n_words, is_indexed)
        rows.append(_column(name or None, np.array(cells[n_words:], object), layout.decimal))
    length = max(len(row.values) for row in rows)
    if any(length / 2 < len(row.values) < length for row in rows) or len(rows[-1].values) < length:
        raise InputError("Its rows are channels, but differ in length. It may be cut short.")
    return [row for row in rows if len(row.values) == length]


def _column(name: str | None, cells: Array, usual_decimal: str) -> Column:
    import pandas as pd

    if cells.dtype.kind in "iuf":
        return Column(name, cells.astype(float))
    words = pd.Series(cells, dtype=object).fillna("").astype(str).str.strip()
    decimal = text.decimal_mark(words[:400]) or usual_decimal
    swapped = words.str.translate(str.maketrans(",.", ".,")) if decimal == "," else words
    values = np.array(pd.to_numeric(swapped, errors="coerce"), float)
    rest = np.flatnonzero(np.isnan(values) & (words != "").to_numpy())
    if not len(rest):
        return Column(name, values)
    # The other ways to write a number are rare, and slow to read.
    written = words.to_numpy(object)
    if any(_unusual_number(cell, decimal) is not None for cell in written[rest[:200]]):
        values[rest] = [_unusual_number(cell, decimal) for cell in written[rest]]
    return Column(name, values, written)


def _unusual_number(cell: str, decimal: str) -> float | None:
    negative = _NEGATIVE.fullmatch(cell)
    plain = f"-{negative[1] or negative[2]}" if negative else text.tidy(cell)
    return text.to_number(plain, decimal)
