"""The annotation signals of EDF+ and BDF+: marks, and the gaps between records."""

import re
from bisect import bisect_right
from datetime import timedelta

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ..annotations.events import Mark
from ..annotations.vocabulary import decoded
from ..recording import Stored
from .edf_records import Records, Signal, field_number

_DAY_S = 86_400
_TIME = rb"([+-]\d+(?:[.,]\d*)?)(?:\x15(\d*[.,]?\d*))?"
# An onset, perhaps a length, and texts. A record's own time has no text, and so does not match;
# Nihon Kohden lets the next onset follow it without the zero byte between.
_ANNOTATIONS = re.compile(_TIME + rb"\x14(?:\x14(?![+-]\d))?([^\0\x14][^\0]*)")


def _onset(annotations: Array) -> float | None:
    """A record's own time, from the start of its annotation signal."""
    found = re.match(rb"[+-]\d+([.,]\d*)?", annotations.tobytes())
    return float(found[0].replace(b",", b".")) if found else None


def spans_more(records: Records, signal: Signal, record_s: float) -> bool:
    """Whether a file that calls itself continuous has a pause, going by its records' times."""
    if records.count < 3:
        return False
    rows = (records.bytes_of(signal, records.load(n, n + 1)) for n in (0, 1, records.count - 1))
    first, second, last = map(_onset, rows)
    if first is None or second is None or last is None:
        return False
    keeps_time = abs(second - first - record_s) < 1e-6
    return keeps_time and last - first > (records.count - 1) * record_s * 1.0001 + record_s / 2


def read_annotations(
    stored: Stored, records: Records, signals: list[Signal], record_s: float, has_gaps: bool
) -> None:
    """Take the gaps, and the marks with their times counted as if there were no gap."""
    onsets, found = [], []
    step = max(1, 2**24 // records.size)
    for start in range(0, records.count, step):
        block = records.load(start, min(start + step, records.count))
        for signal in signals:
            # A full record has no zero byte to end its last text.
            ended = np.pad(records.bytes_of(signal, block), ((0, 0), (0, 1)))
            found += _ANNOTATIONS.findall(ended.tobytes())
        # Without gaps only the first record's time matters: it may start within a second.
        for row in records.bytes_of(signals[0], block)[: None if has_gaps else int(start == 0)]:
            onset = _onset(row)
            if has_gaps and onset is None:
                raise InputError("It has gaps, but a record's time is missing.")
            onsets.append(onset or 0.0)
    if not records.count:
        return
    if not has_gaps:
        onsets = (onsets[0] + np.arange(records.count) * record_s).tolist()
    if stored.started and 0 < onsets[0] < _DAY_S:
        stored.started += timedelta(seconds=onsets[0])
    late = np.abs(np.diff(onsets) - record_s) > 0.5 / stored.sfreq
    stored.breaks = ((np.flatnonzero(late) + 1) * (stored.n_samples // records.count)).tolist()
    if has_gaps:
        per_record = stored.n_samples // records.count
        stored.resumed_s = {at: onsets[at // per_record] - onsets[0] for at in (0, *stored.breaks)}
    stored.marks = _marks(found, onsets, record_s)


def _marks(
    found: list[tuple[bytes, bytes, bytes]], onsets: list[float], record_s: float
) -> list[Mark]:
    def without_gaps(time_s: float) -> float:
        record = max(bisect_right(onsets, time_s) - 1, 0)
        within_s = time_s - onsets[record]
        is_last = record == len(onsets) - 1
        return record * record_s + (within_s if is_last else min(within_s, record_s))

    entries = [
        (onset, length, text)
        for onset, length, texts in found
        for text in texts.split(b"\x14")
        if text.strip()
    ]
    marks = []
    for (onset, length, _), text in zip(entries, decoded([e[2] for e in entries]), strict=True):
        begin = field_number(onset, "time of an annotation")
        end = begin + (field_number(length, "length of an annotation") if length else 0)
        # EDF+ ties a mark to one channel by "@@" and its label.
        text, _, label = text.partition("@@")
        start_s, channels = without_gaps(begin), (label.strip(),) if label else ()
        marks.append(Mark(start_s, without_gaps(end) - start_s, text.strip(), channels))
    return marks
