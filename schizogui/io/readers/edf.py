"""EDF, EDF+, BDF and BDF+.

Read here because no library reads both kinds a stretch at a time while keeping gaps, units and
each channel's own rate. The patient and recording fields are never kept.
"""

import re
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.flags import Flag, caution, note
from ...base.text import listed
from ...electrodes.label_sets import interpret
from ..events import Mark
from ..limits import MAX_CHANNELS
from ..recording import SIMULATED_MARK, Stored
from ..vocabulary import decoded

_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_TIME = rb"([+-]\d+(?:[.,]\d*)?)(?:\x15(\d*[.,]?\d*))?"
# An onset, perhaps a length, and texts. A record's own time has no text, and so does not match;
# Nihon Kohden lets the next onset follow it without the zero byte between.
_ANNOTATIONS = re.compile(_TIME + rb"\x14(?:\x14(?![+-]\d))?([^\0\x14][^\0]*)")
_LOWPASS = re.compile(r"\bLPF?\s*[:=]?\s*(\d+(?:[.,]\d+)?)\s*(k?)", re.IGNORECASE)


@dataclass(frozen=True)
class _Signal:
    label: str
    unit: str
    gain: float
    offset: float
    per_record: int
    first_byte: int
    prefilter: str


@dataclass(frozen=True)
class _Records:
    """The data records of a file, as rows of bytes."""

    path: Path
    first_byte: int
    size: int
    count: int
    sample_bytes: int

    def load(self, start: int, stop: int) -> Array:
        offset = self.first_byte + start * self.size
        block = np.fromfile(self.path, np.uint8, (stop - start) * self.size, offset=offset)
        return block.reshape(-1, self.size)

    def bytes_of(self, signal: _Signal, block: Array) -> Array:
        last = signal.first_byte + signal.per_record * self.sample_bytes
        return np.ascontiguousarray(block[:, signal.first_byte : last])

    def values_of(self, signal: _Signal, block: Array) -> Array:
        raw = self.bytes_of(signal, block)
        if self.sample_bytes == 2:
            return np.asarray(raw.view("<i2").ravel() * signal.gain + signal.offset)
        padded = np.zeros((raw.size // 3, 4), np.uint8)
        padded[:, 1:] = raw.reshape(-1, 3)
        return np.asarray((padded.view("<i4").ravel() >> 8) * signal.gain + signal.offset)


def read_edf(path: Path) -> Stored:
    with path.open("rb") as file:
        fixed = file.read(256)
        if len(fixed) < 256:
            raise InputError("It is cut short: the file ends inside its header. Copy it again.")
        n_signals = int(_number(fixed[252:256], "number of signals"))
        if not 0 <= n_signals <= MAX_CHANNELS:
            raise InputError(
                f"Its header claims {n_signals} channels; the limit is {MAX_CHANNELS}."
            )
        table = file.read(256 * n_signals)
    if len(table) < 256 * n_signals:
        raise InputError("It is cut short: the file ends inside its header. Copy it again.")
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    everything = _signals(table, n_signals, sample_bytes)
    annotations = [s for s in everything if s.label in ("EDF Annotations", "BDF Annotations")]
    signals = [s for s in everything if s not in annotations and s.per_record > 0]
    record_s = _number(fixed[244:252], "record duration")
    if not signals:
        raise InputError("It holds no signal, only annotations. Add the recording that it scores.")
    if record_s <= 0:
        raise InputError("Its header is damaged: the record duration is not positive.")
    size = sum(signal.per_record for signal in everything) * sample_bytes
    count, flags = _count_records(fixed, path.stat().st_size - 256 * (n_signals + 1), size)
    records = _Records(path, 256 * (n_signals + 1), size, count, sample_bytes)
    signals, per_record, signal_flags = _usable(signals, record_s)

    def read(start: int, stop: int) -> Array:
        first = start // per_record
        block = records.load(first, -(-stop // per_record))
        samples = np.arange(start, stop) - first * per_record
        rows = []
        for signal in signals:
            values = records.values_of(signal, block)
            same_rate = signal.per_record == per_record
            skip = start - first * per_record
            held = slice(skip, skip + stop - start)
            rows.append(values[held if same_rate else samples * signal.per_record // per_record])
        return np.array(rows)

    stored = Stored(
        format="BDF" if sample_bytes == 3 else "EDF",
        sfreq=per_record / record_s,
        n_samples=count * per_record,
        labels=[signal.label for signal in signals],
        units=[signal.unit for signal in signals],
        read=read,
        lowpass_hz=_stated_lowpass(signals),
        flags=flags + signal_flags,
        simulated=SIMULATED_MARK.encode() in fixed[88:168],
    )
    if annotations:
        _read_annotations(stored, records, annotations, record_s, fixed[196:197] == b"D")
    return stored


def _text(field: bytes) -> str:
    try:
        return field.decode().strip(" \0")
    except UnicodeDecodeError:
        # Three high bytes in a row are a Cyrillic word; fewer are a micro or degree sign.
        cyrillic = re.search(rb"[\xc0-\xff]{3}", field)
        return field.decode("cp1251" if cyrillic else "latin-1", "replace").strip(" \0")


def _number(field: bytes, what: str) -> float:
    try:
        value = float(_text(field).replace(",", "."))
    except ValueError:
        value = np.nan
    if not np.isfinite(value):
        raise InputError(f"Its header is damaged: the {what} is not a number.")
    return value


def _signals(table: bytes, count: int, sample_bytes: int) -> list[_Signal]:
    starts = np.cumsum((0, *_FIELD_WIDTHS[:-1])) * count
    signals, first_byte = [], 0
    for index in range(count):
        label, _, unit, *limits, prefilter, length = (
            table[start + index * width :][:width]
            for start, width in zip(starts, _FIELD_WIDTHS, strict=True)
        )
        low, high, digital_low, digital_high = (_number(f, "range of a channel") for f in limits)
        per_record = int(_number(length, "number of samples in a record"))
        if per_record < 0:
            raise InputError("Its header is damaged: a record has a negative length.")
        gain = (high - low) / (digital_high - digital_low) if digital_high != digital_low else 0.0
        offset = low - digital_low * gain
        if sample_bytes == 3 and _text(label) == "Status":
            # BioSemi's trigger codes are bits, whatever range the header gives them.
            gain, offset = 1.0, 0.0
        signals.append(
            _Signal(
                _text(label), _text(unit), gain, offset, per_record, first_byte, _text(prefilter)
            )
        )
        first_byte += per_record * sample_bytes
    return signals


def _count_records(fixed: bytes, data_bytes: int, size: int) -> tuple[int, list[Flag]]:
    claimed, held = int(_number(fixed[236:244], "number of records")), data_bytes // size
    if claimed > held:
        raise InputError(
            f"It is cut short: the header promises {claimed:,} data records and the file holds "
            f"{held:,}. Copy or export it again."
        )
    if claimed <= 0:
        text = "The header gives no length, so it was taken from the file's size."
        return held, [note("length-assumed", text)]
    if claimed < held:
        text = f"{held - claimed:,} records past the header's length were not read."
        return claimed, [caution("length-mismatch", text)]
    return claimed, []


def _usable(signals: list[_Signal], record_s: float) -> tuple[list[_Signal], int, list[Flag]]:
    """The signals to keep and the brain channels' record length. EEG is never resampled here."""
    meanings = interpret([signal.label for signal in signals])[0]
    kinds = {signal: meaning.kind for signal, meaning in zip(signals, meanings, strict=True)}
    brain = [s for s in signals if kinds[s] in ("eeg", "bipolar")]
    brain = brain or [s for s in signals if kinds[s] is None] or signals
    per_record = Counter(signal.per_record for signal in brain).most_common(1)[0][0]
    other_rate = [signal for signal in brain if signal.per_record != per_record]
    rate = f"{per_record / record_s:g} Hz"
    findings = [
        ("mixed-rates", f"Left out because their rate is not the others' {rate}", other_rate),
        (
            "empty-range",
            "Flat because the header gives them an empty range",
            [signal for signal in brain if signal.gain == 0],
        ),
        (
            "reversed-polarity",
            "Read with reversed polarity, as their inverted range in the header says",
            [signal for signal in brain if signal.gain < 0],
        ),
    ]
    flags = [
        note(code, f"{finding}: {listed(signal.label for signal in found)}.")
        for code, finding, found in findings
        if found
    ]
    return [signal for signal in signals if signal not in other_rate], per_record, flags


def _stated_lowpass(signals: list[_Signal]) -> float | None:
    """The one that most electrodes have in their prefiltering field."""
    meanings = interpret([signal.label for signal in signals])[0]
    stated = [
        _LOWPASS.search(signal.prefilter)
        for signal, meaning in zip(signals, meanings, strict=True)
        if meaning.kind in ("eeg", "bipolar")
    ]
    edges = [float(m[1].replace(",", ".")) * (1000 if m[2] else 1) if m else 0 for m in stated]
    return (Counter(edges).most_common(1)[0][0] if edges else 0) or None


def _read_annotations(
    stored: Stored, records: _Records, signals: list[_Signal], record_s: float, has_gaps: bool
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
            match = re.match(rb"[+-]\d+(\.\d*)?", row.tobytes())
            if has_gaps and not match:
                raise InputError("It is marked as having gaps, but a record's time is missing.")
            onsets.append(float(match[0]) if match else 0.0)
    if not records.count:
        return
    if not has_gaps:
        onsets = (onsets[0] + np.arange(records.count) * record_s).tolist()
    late = np.abs(np.diff(onsets) - record_s) > 0.5 / stored.sfreq
    stored.breaks = ((np.flatnonzero(late) + 1) * (stored.n_samples // records.count)).tolist()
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
        begin = _number(onset, "time of an annotation")
        end = begin + (_number(length, "length of an annotation") if length else 0)
        # EDF+ ties a mark to one channel by "@@" and its label.
        text, _, label = text.partition("@@")
        start_s, channels = without_gaps(begin), (label.strip(),) if label else ()
        marks.append(Mark(start_s, without_gaps(end) - start_s, text.strip(), channels))
    return marks
