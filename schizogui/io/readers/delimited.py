"""CSV and TXT exports: one row a sample, one column a channel."""

import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.flags import note
from ...base.text import counted
from .. import text, units
from ..events import Mark
from ..recording import Stored

_TIME_COLUMN = re.compile(r"(time|zeit|czas|время|sec)[\w ]*([(\[].*)?|t|t ?[(\[].*", re.IGNORECASE)
_NOT_A_SIGNAL = re.compile(
    r"^(sample|index|counter|package|epoch|unnamed|not used|digital|analog|hsi_|headband|elements"
    r"|(delta|theta|alpha|beta|gamma)_)|^(n|#|)$",
    re.IGNORECASE,
)
_MARK_COLUMN = re.compile(
    r"(marker|event|trig(ger)?|annotation|comment|label|condition|state|element|stim(ulus)?)s?"
    r"([ _-]?(channel|id|name|type|value|code|\d+))?",
    re.IGNORECASE,
)
_STATED_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|srate|sfreq|\bfs)\D{0,12}([\d.]+)", re.I
)
_UNIT_IN_NAME = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")
_COMMON_RATES = (100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 600, 1000, 1024, 2048)
_PREVIEW_BYTES = 2**18


class RateUnknown(InputError):
    """The file has neither a time column nor a stated rate."""


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str
    # Index of the first line of samples.
    first_line: int
    names: list[str] | None
    preamble: str
    first_rows: list[list[str]]


def find_layout(content: str) -> Layout | None:
    """Where the samples start and how they are written; None where the text is no such table."""
    lines = content[:_PREVIEW_BYTES].split("\n")
    lines = lines[:-1] if len(content) >= _PREVIEW_BYTES else lines
    separator = text.find_separator(lines)
    rows = [text.split_rows([line], separator)[0] if line.strip() else [] for line in lines[:400]]
    first = next((n for n, row in enumerate(rows) if _is_samples(row)), None)
    if first is None:
        return None
    samples = [row for row in rows[first:] if any(row)]
    if sum(map(_is_samples, samples)) < 0.9 * len(samples):
        return None
    above = [row for row in rows[:first] if any(cell.strip("-–=_ ") for cell in row)]
    width = len(_without_trailing_blanks(samples[0]))
    headers = [row for row in above[-2:] if len(row) >= width and not _is_units(row)]
    names = [name.lstrip("#% ") for name in headers[-1]] if headers else None
    if names and _is_units(above[-1]):
        names = [f"{n} ({u.strip('()[]')})" for n, u in zip(names, above[-1], strict=False)]
    cells = [cell for row in samples for cell in row]
    has_commas = any(re.fullmatch(r"-?\d+,\d+", cell) for cell in cells)
    decimal = text.decimal_mark(cells) or ("," if has_commas else ".")
    return Layout(separator, decimal, first, names, "\n".join(lines[:first]), samples)


def preview(path: Path) -> Layout | None:
    return find_layout(text.read_text(path, 4 * _PREVIEW_BYTES).text)


def read_delimited(path: Path, sfreq: float | None) -> Stored:
    content = text.read_text(path).text
    layout = find_layout(content)
    if layout is None:
        raise InputError("It is text, but not a table of samples with one column a channel.")
    columns = _columns(content, layout)
    names = layout.names or [f"Channel {n}" for n in range(1, len(columns) + 1)]
    names = (names + [""] * len(columns))[: len(columns)]
    clock = _clock_column(names, columns, named=layout.names is not None)
    marking = [n for n, name in enumerate(names) if _MARK_COLUMN.fullmatch(name)]
    others = (clock, *marking)
    kept = [n for n, name in enumerate(names) if n not in others and _is_signal(name, columns[n])]
    if not kept:
        raise InputError("It holds no signal column.")
    data = np.array([_numbers(columns[n], names[n], layout) for n in kept])
    labels, stated = zip(*(_split_unit(names[n]) for n in kept), strict=True)
    from_headset = "OpenBCI" in layout.preamble or {"AF7", "Right AUX"} <= set(labels)
    stored = Stored(
        format="Text",
        sfreq=sfreq or 0.0,
        n_samples=data.shape[1],
        labels=labels,
        units=["uV"] * len(kept) if from_headset else stated,
        read=lambda start, stop: data[:, start:stop],
    )
    if rate := _STATED_RATE.search(layout.preamble):
        stored.sfreq = sfreq or float(rate[1].rstrip("."))
    elif clock is not None:
        _time_from_clock(stored, _seconds(columns[clock], names[clock], layout))
    if not stored.sfreq:
        raise RateUnknown("It does not give its sampling rate. Set the rate (--sfreq).")
    stored.marks = [mark for n in marking for mark in _marks(columns[n], stored.sfreq)]
    return stored


def _marks(column: Array, sfreq: float) -> list[Mark]:
    """One mark for each run of equal cells. A single cell is a point."""
    cells = np.char.strip(column.astype(str))
    starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))
    lengths = np.diff(starts, append=len(cells))
    return [
        Mark(start / sfreq, length / sfreq if length > 1 else 0.0, cell.removesuffix(".0"))
        for start, length, cell in zip(
            starts.tolist(), lengths.tolist(), cells[starts].tolist(), strict=True
        )
        if not text.is_missing(cell) and text.to_number(cell.replace(",", ".")) != 0
    ]


def _without_trailing_blanks(row: list[str]) -> list[str]:
    return row[: max((n + 1 for n, cell in enumerate(row) if cell), default=0)]


def _is_samples(row: list[str]) -> bool:
    cells = [cell for cell in row if not text.is_missing(cell)]
    numbers = [c for c in cells if text.to_number(c) is not None or text.to_number(c, ",")]
    if not numbers or re.match(r"[#%]", cells[0]):
        return False
    return len(numbers) >= 0.75 * len(cells) or all(re.match(r"[+−-]?[\d.]", c) for c in cells)


def _is_units(row: list[str]) -> bool:
    return sum(units.microvolts_per(cell.strip("()[]")) is not None for cell in row) > len(row) / 2


def _columns(content: str, layout: Layout) -> list[Array]:
    import pandas as pd

    body = content.split("\n", layout.first_line)[-1].replace("−", "-").replace("\xa0", " ")
    width = max(len(layout.names or ()), *map(len, layout.first_rows))
    try:
        table = pd.read_csv(
            io.StringIO(body),
            sep=r"\s+" if layout.separator == text.WHITESPACE else layout.separator,
            decimal=layout.decimal if layout.decimal != layout.separator else ".",
            names=range(width),
            index_col=False,
            skipinitialspace=True,
            comment="#",
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        line = re.search(r"line (\d+)", str(error))
        where = f"Line {int(line[1]) + layout.first_line}" if line else "A line"
        raise InputError(f"{where} has more cells than the others, or an open quotation.") from None
    table = table.replace(r"^\s*$", np.nan, regex=True).dropna(how="all")
    return [table[column].to_numpy() for column in table]


def _is_signal(name: str, column: Array) -> bool:
    import pandas as pd

    if _NOT_A_SIGNAL.search(name) or _TIME_COLUMN.fullmatch(name):
        return False
    present = column[~pd.isna(column)][:200]
    return any(re.fullmatch(r"[+-]?[\d.,' ]+(e[+-]?\d+)?", str(c).strip(), re.I) for c in present)


def _numbers(column: Array, name: str, layout: Layout) -> Array:
    if column.dtype.kind in "iuf":
        return column.astype(float)
    values = np.full(len(column), np.nan)
    for row, cell in enumerate(text.tidy(str(cell)) for cell in column):
        if (value := text.to_number(cell, layout.decimal)) is not None:
            values[row] = value
        elif not text.is_missing(cell):
            raise InputError(f"Sample {row + 1:,} of column {name} is not a number.")
    return values


def _split_unit(name: str) -> tuple[str, str]:
    match = _UNIT_IN_NAME.fullmatch(name)
    return (match[1], match[2]) if match and units.microvolts_per(match[2]) else (name, "")


def _clock_column(names: list[str], columns: list[Array], named: bool) -> int | None:
    if named:
        return next((n for n, name in enumerate(names) if _TIME_COLUMN.fullmatch(name)), None)
    # No brain signal rises without ever falling.
    first = columns[0]
    rising = first.dtype.kind in "iuf" and len(first) > 20 and (np.diff(first) > 0).all()
    return 0 if rising and len(columns) > 1 else None


def _seconds(column: Array, name: str, layout: Layout) -> Array | None:
    """The clock in seconds, or None where it only counts samples."""
    import pandas as pd

    if column.dtype.kind not in "iuf" and ":" in str(column[0]):
        cells = pd.Series(column).str.replace(",", ".")
        stamps = pd.to_datetime(cells, format="mixed", errors="coerce", utc=True)
        return np.asarray((stamps - stamps.iloc[0]).dt.total_seconds())
    times = _numbers(column, name, layout)
    if not np.isfinite(times).all():
        return times
    step = (times[-1] - times[0]) / max(len(times) - 1, 1)
    if re.search(r"[\W_](ms|msec|milli\w*)\b", name, re.IGNORECASE) or times[0] > 1e11:
        return times / 1000
    # Whole steps could be a sample count, or milliseconds.
    return times if step < 0.5 or re.search(r"[\W_]s(ec\w*)?\b", name) or times[0] > 1e9 else None


def _time_from_clock(stored: Stored, seconds: Array | None) -> None:
    if seconds is None or len(seconds) < 2:
        return
    if not np.isfinite(seconds).all():
        at = np.isfinite(seconds).argmin() + 1
        raise InputError(f"Sample {at:,} has no time in the time column.")
    steps = np.diff(seconds)
    # Headsets stamp packets, not samples, so only a long step is a pause.
    paused = np.abs(steps) > max(0.25, 5 * np.median(steps))
    stored.breaks = (np.flatnonzero(paused) + 1).tolist()
    if stored.sfreq or steps[~paused].sum() <= 0:
        return
    # Timestamps are rounded, so the whole span gives the rate where a single step does not.
    measured = float((~paused).sum() / steps[~paused].sum())
    nearest = min(_COMMON_RATES, key=lambda rate: abs(rate - measured))
    stored.sfreq = float(nearest if abs(measured / nearest - 1) < 0.002 else round(measured, 3))
    source = f"The rate of {stored.sfreq:g} Hz comes from {counted(len(seconds), 'timestamp')}."
    stored.flags.append(note("rate-from-clock", source))
