"""CSV and TXT exports, with one channel a column or a row."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...electrodes.labels import meaning_of
from .. import text
from ..recording import ReadOptions, Stored
from ..timing.sample_table import RowMark, SampleTable, evenly_sampled
from . import eea
from .columns import Column, sort_columns
from .text_columns import read_columns
from .text_layout import find_layout, plain
from .text_preamble import read_preamble


def read_delimited(path: Path, options: ReadOptions) -> Stored:
    content = plain(text.read_text(path).text)
    layout = find_layout(content)
    if layout is None:
        raise InputError("It is text, but not a table of samples.")
    preamble = read_preamble(path, layout)
    columns = read_columns(content, layout, preamble.names)
    del content
    is_bare_column = len(columns) == 1 and not layout.preamble and options.sfreq is None
    if is_bare_column and len(columns[0].values) == eea.N_VALUES:
        return eea.read_eea(path)
    sfreq = options.sfreq or preamble.sfreq
    table = sort_columns("Text", columns, sfreq, preamble.electrodes)
    table.stated_sfreq = preamble.sfreq or table.stated_sfreq
    table.units = [unit or preamble.unit for unit in table.units]
    table.breaks += _repeated_headings(columns)
    return evenly_sampled(_without_idle_rows(table), options.sfreq)


def _repeated_headings(columns: list[Column]) -> list[int]:
    """Where one export follows another."""
    worded = [column for column in columns if column.cells is not None and column.name]
    repeats = [column.cells == column.name for column in worded]
    is_repeat = np.sum(repeats, axis=0) > len(columns) / 2
    return list(np.flatnonzero(is_repeat).tolist())


def _without_idle_rows(table: SampleTable) -> SampleTable:
    """Rows without EEG hold a mark or another sensor's values, or end the file.

    With neither a clock nor a counter to show it, an empty row in the middle is a lost sample.
    """
    kinds = [table.kinds.get(n) or meaning_of(label).kind for n, label in enumerate(table.labels)]
    rows = [n for n, kind in enumerate(kinds) if kind in ("eeg", "bipolar", None)]
    has_value = np.isfinite(table.data[rows or slice(None)])
    keep = np.asarray(has_value.any(axis=0))
    if not keep.any():
        raise InputError("It holds no signal column.")
    if table.seconds is None:
        inside = slice(keep.argmax(), len(keep) - keep[::-1].argmax())
        spoken_for = [mark.row for mark in table.marks if not mark.n_rows] + table.breaks
        keep[inside] |= ~np.isin(np.arange(len(keep)), spoken_for)[inside]
    last = np.flatnonzero(keep)[-1]
    if last and has_value[:, last].sum() < has_value[:, last - 1].sum():
        # The writer stopped in the middle of this line, perhaps of a number.
        keep[last] = False
    is_timed = np.isfinite(table.seconds) if table.seconds is not None else ~keep
    if is_timed[keep].mean() > 0.9:
        # What follows the last time is a total or a mean.
        keep[np.flatnonzero(is_timed)[-1] + 1 :] = False
    if keep.all():
        return table
    new_row = np.append(0, np.cumsum(keep))
    marks = [
        RowMark(int(new_row[row]), int(new_row[row + n_rows] - new_row[row]), words)
        for row, n_rows, words in table.marks
    ]
    counts_rows = table.counter is not None and (np.diff(table.counter) == 1).all()
    return replace(
        table,
        data=table.data[:, keep],
        seconds=None if table.seconds is None else table.seconds[keep],
        counter=None if table.counter is None or counts_rows else table.counter[keep],
        breaks=new_row[table.breaks].tolist(),
        marks=marks,
    )
