"""Tell a table's signal from its clock, counter, marks and other columns, by name and content."""

import re
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, runs
from ...base.errors import InputError
from ...base.flags import Flag, caution, note
from ...base.text import listed
from ...electrodes.labels import input_number, meaning_of, site_name
from .. import text, units
from ..timing import timestamps
from ..timing.clock import counter_step
from ..timing.sample_table import RowMark, SampleTable

_TIME = re.compile(
    r".*time.*|.*[_ ]ts|(zeit|czas|время|tiempo|temps|tempo|sec|date|clock|elapsed).*|(ts|t|ms)"
    r"( ?[(\[].*|_m?s)?",
    re.IGNORECASE,
)
_COUNTER = re.compile(r"(sample|index|idx|pack|frame|seq|unnamed).*|.*count.*|n|nr|#|", re.I)
_NOT_KEPT = re.compile(
    r"^(sample|index|counter|package|epoch|trial|unnamed|not used|hsi_|headband"
    r"|(digital|analog) channel|(delta|theta|alpha|beta|gamma)_)|^(n|#|)$",
    re.IGNORECASE,
)
_MARKS = re.compile(
    r"(marker|event|trig(ger)?|annotation|comment|label|condition|state|element|stim(ulus)?|eye)s?"
    r"([ _-]?(channel|id|name|type|value|valueint|code|\d+))?",
    re.IGNORECASE,
)
_RATE = re.compile(r"sampl\w*[ _]?(rate|freq\w*).*|srate|sfreq|fs", re.IGNORECASE)
_TRIAL = re.compile(r"(epoch|trial|segment)s?([ _-]?(id|n\w*))?", re.IGNORECASE)
_PERSON = re.compile(r"(subject|subj|participant|patient|person)([ _-]?(id|n\w*))?|id", re.I)
_UNIT_IN_NAME = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")
_PROBE_ROWS = 20_000
# Motion sensors come in threes, in units that make them this much smaller than EEG.
_AXES, _MOTION_SHARE = 3, 1 / 30


@dataclass(frozen=True)
class Column:
    # None in a table without headings.
    name: str | None
    # NaN where a cell is no number.
    values: Array
    # The cells themselves, if any is text.
    cells: Array | None = None

    def is_named(self, pattern: re.Pattern[str]) -> bool:
        return self.name is not None and bool(pattern.fullmatch(self.name))

    @property
    def says_nothing(self) -> bool:
        return self.name is None or input_number(self.name) is not None

    @property
    def words(self) -> Array:
        return np.char.strip((self.values if self.cells is None else self.cells).astype(str))


def sort_columns(
    format_name: str, columns: list[Column], sfreq: float | None, electrodes: range | None = None
) -> SampleTable:
    """`sfreq` helps to tell the clock's unit. `electrodes` are the EEG's columns, if known."""
    _refuse_stacked(columns)
    marking = [n for n, column in enumerate(columns) if column.is_named(_MARKS)]
    clocks = [n for n, column in enumerate(columns) if n not in marking and _is_clock(column)]
    counters = [n for n, column in enumerate(columns) if n not in clocks and _is_counter(column)]
    # A bare index only numbers the rows, so any other counter knows more.
    counters.sort(key=lambda n: not columns[n].name or columns[n].is_named(re.compile("Unnamed.*")))
    # Without headings the counter stays, so that names can be given for the table as it looks.
    taken = {*marking, *clocks, *(n for n in counters if columns[n].name is not None)}
    taken |= {n for n in counters[:1] if n == 0 and (np.diff(columns[0].values) > 0).all()}
    named = [n for n, column in enumerate(columns) if n not in taken and _is_kept(column)]
    flags: list[Flag] = []
    kept = _with_values(columns, named, flags)
    for n in kept:
        _refuse_misread(columns[n], n)
    labels, stated = zip(*(_label_and_unit(columns[n], n) for n in kept), strict=True)
    table = SampleTable(
        format=format_name,
        labels=list(labels),
        units=list(stated),
        data=np.array([columns[n].values for n in kept]),
        seconds=_seconds([columns[n] for n in clocks], sfreq),
        counter=columns[counters[0]].values if counters else None,
        marks=[mark for n in marking for mark in _marks(columns[n])],
        stated_sfreq=next(filter(None, map(_rate_in, columns)), None),
        flags=flags,
    )
    if electrodes is None:
        others = _others_by_content([columns[n] for n in kept], columns)
    else:
        others = [row for row, n in enumerate(kept) if n not in electrodes]
    table.kinds = dict.fromkeys(others, "other")
    if others:
        sentence = f"Not taken for EEG: {listed([labels[row] for row in others], 4)}."
        flags.append(note("columns-left-out", sentence, "Name any that is an electrode."))
    if table.seconds is None:
        trials = [column.words for column in columns if column.is_named(_TRIAL)]
        table.breaks = [row for trial in trials for row in _run_starts(trial).tolist()]
    return table


def _refuse_stacked(columns: list[Column]) -> None:
    """Several people or channels under one another would be read as one signal."""
    for column in columns:
        if column.is_named(_PERSON):
            words = column.words
            people = [word for word in np.unique(words) if not text.is_missing(word)]
            if 1 < len(people) <= len(words) / 20 and len(_run_starts(words)) <= len(words) / 20:
                raise InputError(
                    f"Its column {column.name} names {len(people)} people. Save one file a person."
                )
        if column.cells is not None:
            first = [str(cell).strip() for cell in column.cells[:: len(column.cells) // 997 + 1]]
            if len(set(first)) > 1 and all(map(site_name, first)):
                raise InputError(
                    "It has one row for each channel and time. Save it with one column a channel."
                )


def _is_clock(column: Column) -> bool:
    if column.is_named(_TIME):
        return True
    if column.cells is not None and np.isnan(column.values).all():
        return any(re.search(r"\d:\d\d", str(cell)) for cell in column.cells[:3])
    steps = np.diff(column.values)
    if not column.says_nothing or len(steps) < 20 or not np.isfinite(steps).mean() > 0.99:
        return False
    # No brain signal rises without ever falling. Whole steps may only count samples or epochs.
    if timestamps.is_unix_time(column.values):
        return bool(np.mean(steps < 0) < 0.1 and np.nansum(steps) > 0)
    is_whole = (steps == steps.round()).all()
    is_count = is_whole and (counter_step(column.values) or np.mean(steps == 0) > 0.1)
    return bool(np.mean(steps < 0) < 0.001 and np.mean(steps > 0) > 0.05 and not is_count)


def _is_counter(column: Column) -> bool:
    may_count = column.says_nothing or column.is_named(_COUNTER)
    return may_count and counter_step(column.values) is not None


def _rate_in(column: Column) -> float | None:
    stated = np.unique(column.values[column.values > 0]) if column.is_named(_RATE) else np.zeros(0)
    return float(stated[0]) if len(stated) == 1 else None


def _is_kept(column: Column) -> bool:
    is_about_the_table = column.is_named(_PERSON) or column.is_named(_RATE)
    return column.name is None or not (is_about_the_table or _NOT_KEPT.search(column.name))


def _with_values(columns: list[Column], chosen: list[int], flags: list[Flag]) -> list[int]:
    """Those with a number in at least half of the rows in which the electrodes have one."""
    counts = {n: int(np.isfinite(columns[n].values).sum()) for n in chosen}
    kinds = {n: meaning_of(columns[n].name or "").kind for n in chosen}
    sites = [n for n in chosen if kinds[n] in ("eeg", "bipolar")]
    likeliest = sites or [n for n in chosen if kinds[n] is None] or chosen
    most = max((counts[n] for n in likeliest), default=0)
    if not most:
        raise InputError("It holds no signal column.")
    if empty := [columns[n].name or "" for n in sites if counts[n] < most / 2]:
        flags.append(caution("empty-columns", f"Left out for want of values: {listed(empty)}."))
    return [n for n in chosen if counts[n] >= most / 2]


def _refuse_misread(column: Column, n: int) -> None:
    """A few cells may be errors. Many with digits are numbers in a notation that is not known."""
    unread = np.flatnonzero(np.isnan(column.values)) if column.cells is not None else np.arange(0)
    words = column.words if len(unread) else column.values
    odd = [row for row in unread.tolist() if re.match(r"[^#]*\d", words[row])]
    if len(odd) > max(3, 0.005 * len(words)):
        raise InputError(
            f"{len(odd):,} cells of column {column.name or n + 1} cannot be read as numbers, the "
            f"first in sample {odd[0] + 1:,}. Save them as plain numbers."
        )


def _label_and_unit(column: Column, n: int) -> tuple[str, str]:
    name = column.name or f"Channel {n + 1}"
    match = _UNIT_IN_NAME.fullmatch(name)
    return (match[1], match[2]) if match and units.microvolts_per(match[2]) else (name, "")


def _seconds(clocks: list[Column], sfreq: float | None) -> Array | None:
    """By the clock that ticks most often."""
    found = []
    for clock in clocks:
        if clock.cells is not None and np.isfinite(clock.values).mean() < 0.01:
            found.append(timestamps.seconds_from_text(clock.cells))
            continue
        seconds = timestamps.seconds_from_numbers(clock.values, clock.name or "", sfreq)
        if seconds is not None:
            found.append(seconds)
    return max(found, key=_n_ticks, default=None)


def _n_ticks(seconds: Array) -> int:
    return int(np.count_nonzero(np.diff(seconds[np.isfinite(seconds)]) > 0))


def _others_by_content(kept: list[Column], everything: list[Column]) -> list[int]:
    """Among columns whose names do not say, those that hold no brain signal."""
    kinds = [meaning_of(column.name or "").kind for column in kept]
    if "eeg" in kinds or "bipolar" in kinds:
        return []
    rows = [row for row, kind in enumerate(kinds) if kind is None]
    probes = [kept[row].values[np.isfinite(kept[row].values)][:_PROBE_ROWS] for row in rows]
    if not probes or min(map(len, probes)) < 100:
        return []
    changing = np.array([np.mean(np.diff(probe) != 0) for probe in probes])
    levels = np.array([len(np.unique(probe)) for probe in probes])
    is_byte = np.array([np.isin(probe, np.arange(256)).all() for probe in probes])
    counts = np.array([counter_step(probe) is not None for probe in probes])
    is_signal = (changing >= 0.4 * changing.max()) & (levels > min(8, levels.max() / 4)) & ~counts
    is_signal &= ~is_byte if (is_signal & ~is_byte).any() else True
    sizes = np.array([np.median(np.abs(np.diff(probe))) for probe in probes])
    if not is_signal.any():
        return []
    usual = max(np.median(sizes[is_signal][:_AXES]), np.median(sizes[is_signal]))
    motion = runs((sizes < _MOTION_SHARE * usual) & (changing > 0), _AXES)
    for start, stop in motion:
        is_signal[start:stop] = False
    first = int(is_signal.argmax())
    # The electrodes stand together, and one or two among them may be dead.
    last = next((a for a, _ in runs(~is_signal, _AXES) if a > first), None)
    last = last or int(np.flatnonzero(is_signal)[-1]) + 1
    is_electrode = (np.arange(len(rows)) >= first) & (np.arange(len(rows)) < last) & ~counts
    # What comes after a motion sensor is another sensor's.
    end = next((start for start, _ in motion if start > first), len(rows))
    is_electrode[:end] |= is_signal[:end]
    if not all(column.says_nothing for column in everything):
        # Where other columns have names of their own, the numbered ones are electrodes.
        is_electrode |= np.array([kept[row].says_nothing for row in rows]) & ~counts
    return [row for row, verdict in zip(rows, is_electrode, strict=True) if not verdict]


def _run_starts(words: Array) -> Array:
    return np.flatnonzero(np.append(True, words[1:] != words[:-1]))


def _marks(column: Column) -> list[RowMark]:
    """One mark for each run of equal cells. A single cell is a point."""
    words = column.words
    starts = _run_starts(words)
    lengths = np.diff(starts, append=len(words))
    stretches = zip(starts.tolist(), lengths.tolist(), words[starts].tolist(), strict=True)
    return [
        RowMark(start, length if length > 1 else 0, word.removesuffix(".0"))
        for start, length, word in stretches
        if not text.is_missing(word) and text.to_number(word.replace(",", ".")) != 0
    ]
