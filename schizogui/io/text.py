"""Text files as people save them: any common encoding, separator and decimal mark."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import InputError
from .limits import MAX_TEXT_BYTES

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "koi8_r", "cp866", "mac_roman", "gb18030", "cp932"]
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", ".", "?", "#null!"}
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
WHITESPACE = " "


@dataclass(frozen=True)
class Text:
    text: str
    # The code page, where the file does not say and it had to be guessed.
    guessed_encoding: str | None = None


def read_text(path: Path, most_bytes: int | None = None) -> Text:
    """The whole file, or about its first `most_bytes`, with plain line ends."""
    if most_bytes is None and path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"Text files are limited to {MAX_TEXT_BYTES >> 30} GB. Export it as EDF.")
    with path.open("rb") as file:
        return decode(file.read(most_bytes), whole=most_bytes is None)


def decode(content: bytes, whole: bool = True) -> Text:
    encoding, guessed = _marked_encoding(content), None
    try:
        text = codecs.getincrementaldecoder(encoding or "utf-8")().decode(content, final=whole)
    except UnicodeDecodeError:
        guessed = None if encoding else _guess_code_page(content)
        if guessed is None:
            raise InputError("It is not text in any common encoding. Save it as UTF-8.") from None
        text = content.decode(guessed, "replace")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("It is not a text file.")
    return Text(text, guessed)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 4 and min(even, odd) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    return None


def _guess_code_page(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    words = re.findall(rb"[^\s,;|\"]*[\x80-\xff][^\s,;|\"]*", content[: 2**20])
    sample = b" ".join(words)
    # Too little to go on for statistics: Cyrillic words are wholly non-ASCII, Western ones are not.
    if not re.search(rb"[\x80-\xff]{3}", sample):
        central = re.search(rb"[a-z][\x9c\x9f\xb3\xb9\xbf]|[\x8c\x8f\xa3\xaf\xb3][a-z]", sample)
        return "cp1250" if central else "cp1252"
    if re.fullmatch(r"[\x00-\x7fЁёА-я№]*", sample.decode("cp1251", "replace")):
        return "cp1251"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else None


def find_separator(lines: Sequence[str]) -> str:
    """The separator that splits most lines into one number of cells."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)):
        return declared[1]
    sample = [line for line in lines[:200] if line.strip()]

    def agreement(separator: str) -> float:
        widths = Counter(len(row) for row in split_rows(sample, separator) if len(row) > 1)
        return max(widths.values(), default=0) / max(len(sample), 1)

    # A comma may be a decimal mark, so any other separator that fits comes first.
    scores = {separator: agreement(separator) for separator in "\t;|,"}
    if any(re.fullmatch(r"\s*(-?\d+(,\d+)? +)+-?\d+,\d+\s*", line) for line in sample[-3:]):
        return WHITESPACE
    best = max(scores.values())
    return next((s for s, score in scores.items() if score >= max(0.8 * best, 0.3)), WHITESPACE)


def split_rows(lines: Iterable[str], separator: str) -> list[list[str]]:
    if separator == WHITESPACE:
        lines = (line.strip() for line in lines)
    try:
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        return [[tidy(cell) for cell in row] for row in rows]
    except csv.Error:
        fault = "a quotation mark is never closed"
        raise InputError(f"It cannot be read as a table: {fault}.") from None


def tidy(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell)
    return re.sub(r"[\u200b\ufeff]", "", cell).replace("\xa0", " ").strip()


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def decimal_mark(cells: Iterable[str]) -> str | None:
    """'.' or ',', where some cell shows which; '1,234' and '1.234' do not."""
    votes: Counter[str] = Counter()
    for cell in cells:
        match = re.fullmatch(r"[+−-]?([\d.,' \u202f]*)([.,])(\d+)([eE][+-]?\d+)?", cell)
        if match and match[2] not in match[1]:
            grouped = len(match[3]) == 3 and re.fullmatch(r"[1-9]\d{0,2}", match[1])
            votes[match[2]] += 0 if grouped and not match[4] else 1
    return max(votes, key=lambda mark: votes[mark]) if votes.total() else None


def to_number(cell: str, mark: str = ".") -> float | None:
    """The value of a cell under this decimal mark, or None where it is no number."""
    text = re.sub("[．０-９]", lambda wide: chr(ord(wide[0]) - 0xFEE0), cell.replace("−", "-"))
    grouping = "," if mark == "." else r"\."
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{grouping}' \u202f]\d{{3}})+(\{mark}\d*)?", text):
        text = re.sub(rf"[{grouping}' \u202f]", "", text)
    text = text.replace(mark, ".")
    return float(text) if _PLAIN_NUMBER.fullmatch(text) and abs(float(text)) < 1e300 else None
