"""Where a text export's samples start, and how they are written."""

import re
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .. import text, units
from ..limits import MAX_CHANNELS

_PREVIEW_BYTES, _PREVIEW_LINES = 2**20, 600
# Headings may have rows of types and units under them.
_HEADING_LINES = 8
# No table of channels is wider, so its rows are channels.
WIDEST = 600
# Spreadsheets' error cells start with # too.
COMMENT = re.compile(r"^[ \t]*[#%](?!(N/A|[A-Z/0]+[!?])).*$", re.MULTILINE)
_TIME_OF_DAY = re.compile(r"\W?(\d.*)?\d:\d\d")
# Too large to be a value, such as 1e308, but no heading either.
_HUGE = re.compile(r"[+-]?\d[\d.,]*[eE]\+?\d{3}")


class _Tally(NamedTuple):
    numbers: int
    words: int


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str
    # Index of the first line of samples.
    first_line: int
    names: list[str] | None
    preamble: str
    first_rows: list[list[str]]
    # Whether each line is a channel, rather than a sample.
    is_by_channel: bool

    @property
    def looks_like_recording(self) -> bool:
        return self.is_by_channel or len(self.first_rows) >= 20


def preview(path: Path) -> Layout | None:
    return find_layout(plain(text.read_text(path, 2 * _PREVIEW_BYTES).text))


def plain(content: str) -> str:
    """With one minus sign, one space, and no comma that serves as both separator and mark."""
    content = content.replace("−", "-").replace("\xa0", " ")
    has_both = len(re.findall(r", -?\d+,\d+, -?\d+,\d+, ", content[:50_000])) > 20
    return content.replace(", ", ";") if has_both else content


def find_layout(content: str) -> Layout | None:
    """None where the text is no table of samples."""
    lines = content[:_PREVIEW_BYTES].split("\n")
    is_whole = len(content) < _PREVIEW_BYTES and len(lines) <= _PREVIEW_LINES
    if len(content) >= _PREVIEW_BYTES:
        is_long = len(lines[-1]) > 10 * WIDEST
        lines = [*lines[:-1], lines[-1][:-40]] if is_long and len(lines) < 20 else lines[:-1]
    # The start of a long line shows all that its rest would.
    lines = [line[: 40 * MAX_CHANNELS] for line in lines[:_PREVIEW_LINES]]
    separator = _separator(lines)
    rows = [text.split_rows([line], separator)[0] if line.strip() else [] for line in lines]
    first = _first_samples(rows)
    if first is None:
        return None
    samples = [row for row in rows[first:] if any(row)]
    width = len(_without_trailing_blanks(samples[0]))
    is_by_channel = width > WIDEST or (is_whole and width >= 50 and width > 3 * len(samples))
    names = None if is_by_channel else _names(rows[:first], samples)
    cells = [cell for row in samples[:400] for cell in row[:200]]
    has_commas = any(re.fullmatch(r"-?\d+,\d+", cell) for cell in cells)
    decimal = text.decimal_mark(cells) or ("," if has_commas else ".")
    preamble = "\n".join(line[:2000] for line in lines[:first])
    return Layout(separator, decimal, first, names, preamble, samples, is_by_channel)


def _separator(lines: list[str]) -> str:
    """Judged on the last lines, since a preamble is written otherwise."""
    if re.match(r'"?sep=', lines[0], re.IGNORECASE):
        return text.find_separator(lines[:1])
    last = [line for line in lines if line.strip()][-100:]
    if last and len(last[-1]) > 10 * WIDEST:
        line = last[-1][:2000]
        has_decimal_commas = re.search(r" -?\d+,\d+ ", line)
        found = (candidate for candidate in "\t;|," if line.count(candidate) > 20)
        return text.WHITESPACE if has_decimal_commas else next(found, text.WHITESPACE)
    return text.find_separator(last)


def _first_samples(rows: list[list[str]]) -> int | None:
    """The first row that is like those further down in its numbers and words."""
    tallies = {n: _tally(row) for n, row in enumerate(rows) if any(row) and not _is_comment(row)}
    later = [tally for tally in list(tallies.values())[len(tallies) // 2 :] if tally.numbers]
    if not later:
        return None
    numbers = statistics.median_low(tally.numbers for tally in later)
    words = statistics.median_high(tally.words for tally in later)

    def is_alike(n: int) -> bool:
        # A sample may have a mark beside it.
        is_marked = tallies[n] == (numbers, words + 1) and numbers > 1 and is_number(rows[n][0])
        has_few_words = tallies[n].words <= words + numbers // 4
        return is_marked or (tallies[n].numbers > numbers / 2 and has_few_words)

    alike = list(filter(is_alike, tallies))
    if not alike or words > numbers + 2:
        return None

    def is_headings(n: int) -> bool:
        if _counts_columns(rows[n]):
            return n == alike[0] and len(rows[n]) <= WIDEST
        return tallies[n].words >= numbers > 2 * tallies[n].numbers

    # Some preambles hold rows of numbers above the headings.
    headings = [n for n in tallies if n < alike[0] + 10 and is_headings(n)]
    alike = [n for n in alike if n > max(headings, default=-1)] or alike
    return alike[0] if len(alike) >= sum(n >= alike[0] for n in tallies) / 2 else None


def _tally(row: list[str]) -> _Tally:
    """How many of a row's first cells are numbers or times, and how many are words."""
    cells = [cell for cell in row[:100] if not text.is_missing(cell)]
    numbers = sum(is_number(cell) or bool(_TIME_OF_DAY.match(cell)) for cell in cells)
    return _Tally(numbers, len(cells) - numbers)


def is_number(cell: str) -> bool:
    cell = cell.strip("()").removesuffix("-")
    has_value = text.to_number(cell) is not None or text.to_number(cell, ",") is not None
    return has_value or bool(_HUGE.fullmatch(cell))


def _is_comment(row: list[str]) -> bool:
    return bool(COMMENT.match(row[0]))


def _counts_columns(row: list[str]) -> bool:
    """Whether a row's numbers are 0, 1, 2 and so on, and so head its columns."""
    cells = [cell for cell in row if is_number(cell)]
    counts = ([str(n + first) for n in range(len(cells))] for first in (0, 1))
    return len(cells) > 1 and cells in counts


def _names(above: list[list[str]], samples: list[list[str]]) -> list[str] | None:
    """From the last row above the samples that has a heading of its own for each column."""
    above = [row for row in above if any(cell.strip("-–=_ #%") for cell in row)]
    width = len(_without_trailing_blanks(samples[0]))
    if not above or (_counts_columns(above[-1]) and not _tally(above[-1]).words):
        return None
    rows = [_joined(row, width) for row in above[-_HEADING_LINES:] if not _is_units(row)]
    if _counts_rows(samples) and rows and len(rows[-1]) == width - 1:
        # R heads no column of row names.
        rows[-1] = ["", *rows[-1]]
    full = [row for row in rows if len(row) >= width and not any(" = " in cell for cell in row)]
    headings = [row for row in full if len(set(row)) > width / 3] or full
    if not headings:
        return None
    names = [_unwrapped(name.lstrip("#% ")) for name in headings[-1]]
    if _is_units(above[-1]):
        return [f"{n} ({_unwrapped(u)})" for n, u in zip(names, above[-1], strict=False)]
    return names


def _unwrapped(cell: str) -> str:
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("()", "[]", "''") else cell


def _joined(row: list[str], width: int) -> list[str]:
    """Headings that spaces have split, such as EEG Fp1 or Time (s), or a leading # has shifted."""
    if len(row) <= width or not all(row):
        return row
    line = "\0".join(row[1:] if row[0] in "#%" else row)
    line = re.sub(r"(?i)(?<![^\0])(eeg|e[com]g|pol|ch|channel|\[)\0(?=.)", r"\1 ", line)
    joined = re.sub(r"\0(?=\([^\0]*\)(\0|$))", " ", line).split("\0")
    return joined if len(joined) == width else row


def _counts_rows(samples: list[list[str]]) -> bool:
    return [row[0] for row in samples[:3]] == ["1", "2", "3"]


def _without_trailing_blanks(row: list[str]) -> list[str]:
    return row[: max((n + 1 for n, cell in enumerate(row) if cell), default=0)]


def _is_units(row: list[str]) -> bool:
    return sum(units.microvolts_per(_unwrapped(cell)) is not None for cell in row) > len(row) / 2
