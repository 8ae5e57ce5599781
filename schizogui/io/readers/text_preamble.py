"""What a text export says about itself, and what is known of its maker's layout."""

import re
from dataclasses import dataclass
from pathlib import Path

from .. import text, units
from ..discovery.companions import sibling
from .text_layout import Layout

_NUMBER = r"(\d+(?:\.\d+|,\d+(?= ?k?Hz))?)"
_RATE = re.compile(
    r"(?:sampl\w*[ _.]?(?:rate|freq\w*)|\bsampling(?=:)|srate|sfreq|\bfs\b|\brate\b|abtast\w+"
    rf"|samples per second|частота \w+|^time(?=:\d+hz))[^\d\n]{{0,12}}{_NUMBER} ?(khz)?",
    re.IGNORECASE | re.MULTILINE,
)
_INTERVAL = re.compile(rf"sampl\w*[ _]?interval ?[\[(]ms[\])]\W{{0,4}}{_NUMBER}", re.IGNORECASE)
_UNIT = re.compile(r"\bunits?\W{1,4}([^\s,;]+)", re.IGNORECASE)
_MICROVOLT_MAKERS = re.compile(r"OpenBCI|OBCI|emotiv|eeg_\d+;|Bins/uV=1\b(?!\.0*[1-9])", re.I)
_MICROVOLT_HEADINGS = ({"AF7", "Right AUX"}, {"RAW_AF7"}, {"EEG.Counter"}, {"Validation Indicator"})


@dataclass(frozen=True)
class Preamble:
    names: list[str] | None
    sfreq: float | None
    unit: str
    # The columns that hold the EEG, where the maker's layout fixes them.
    electrodes: range | None = None


def read_preamble(path: Path, layout: Layout) -> Preamble:
    if path.suffix.lower() == ".easy":
        return _neuroelectrics(path, layout)
    lines, names = layout.preamble, layout.names
    # Emotiv's older programs put all labels in one cell.
    if in_one_cell := re.search(r"\blabels:([^,\n]+)", lines):
        names = in_one_cell[1].split()
    stated = _UNIT.search(lines)
    unit = stated[1] if stated and units.microvolts_per(stated[1]) else ""
    is_known = any(headings <= set(names or ()) for headings in _MICROVOLT_HEADINGS)
    unit = unit or ("uV" if is_known or _MICROVOLT_MAKERS.search(lines) else "")
    sfreq = _stated_rate(lines)
    if names is None and "SampleIndex" in lines:
        return Preamble(None, sfreq, unit, _openbci_electrodes(layout, sfreq))
    return Preamble(names, sfreq, unit)


def _stated_rate(lines: str) -> float | None:
    for rate in _RATE.finditer(lines):
        before = lines[: rate.start()].rpartition("\n")[2]
        if not re.search(r"(heart|pulse|baud|acc\w*|frame|bit)[ _]?$", before, re.IGNORECASE):
            return float(rate[1].replace(",", ".")) * (1000 if rate[2] else 1) or None
    if per_second := re.search(r"\b(\d+) ?(samples/s|sps\b)", lines, re.IGNORECASE):
        return float(per_second[1]) or None
    interval = _INTERVAL.search(lines)
    return 1000 / float(interval[1]) if interval and float(interval[1]) else None


def _openbci_electrodes(layout: Layout, sfreq: float | None) -> range:
    """Before version 5, its files have no headings: a counter, the EEG, and then the rest."""
    stated = re.search(r"Number of channels = (\d{1,2})\b", layout.preamble)
    by_board = 4 if sfreq == 200 else 16 if len(layout.first_rows[0]) > 16 else 8
    return range(1, 1 + (int(stated[1]) if stated else by_board))


def _neuroelectrics(path: Path, layout: Layout) -> Preamble:
    """The EEG in nV, perhaps three axes of motion, a trigger and a time. The .info has the rest."""
    info = sibling(path, ".info")
    about = text.read_text(info, 2**16).text if info else ""
    sites = [label.strip() for label in re.findall(r"(?m)^\s*Channel \d+: *(.+)$", about)]
    width = len([cell for cell in layout.first_rows[0] if cell])
    count = width - 5 if width - 5 in (len(sites), 8, 20, 32) else width - 2
    count = len(sites) if 0 < len(sites) <= width - 2 else count
    sites = sites if len(sites) == count else [f"Channel {n + 1}" for n in range(count)]
    others = [f"Aux {n + 1}" for n in range(width - 2 - count)]
    sfreq = _stated_rate("".join(re.findall(r"EEG sampling rate.*", about)))
    return Preamble([*sites, *others, "Trigger", "Timestamp"], sfreq, "nV", range(count))
