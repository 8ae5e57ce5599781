"""EDF, EDF+, BDF and BDF+.

Read here because no library reads both kinds a stretch at a time while keeping gaps, units and
each channel's own rate. Of the patient and recording fields, only the start date is kept.
"""

import re
from collections import Counter
from itertools import compress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.flags import Flag, caution, note
from ...base.text import counted, listed
from ...electrodes.label_sets import interpret
from ..limits import LARGEST_VALUE, MAX_CHANNELS
from ..recording import CLOCK_MARK, SIMULATED_MARK, Stored
from ..start_time import edf_start
from .edf_annotations import read_annotations, spans_more
from .edf_records import Records, Signal, field_number, field_text

_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_LOWPASS = re.compile(r"\bLPF?\s*[:=]?\s*(\d+(?:[.,]\d+)?)\s*(k?)", re.IGNORECASE)


def read_edf(path: Path) -> Stored:
    with path.open("rb") as file:
        fixed = _header_part(file, 256)
        n_signals = int(field_number(fixed[252:256], "number of signals"))
        if not 0 <= n_signals <= MAX_CHANNELS:
            limit = f"the limit is {MAX_CHANNELS}"
            raise InputError(f"Its header claims {n_signals} channels; {limit}.")
        table = _header_part(file, 256 * n_signals)
    first_byte, sample_bytes = _layout(fixed, table, path.stat().st_size)
    everything = _signals(table, n_signals, sample_bytes)
    annotations = [s for s in everything if re.fullmatch("[EB]DF ANNOTATIONS", s.label.upper())]
    signals = [s for s in everything if s not in annotations and s.per_record > 0]
    record_s = field_number(fixed[244:252], "record duration")
    if not signals:
        raise InputError("It holds no signal, only annotations. Add the recording that it scores.")
    if record_s <= 0:
        raise InputError("Its header is damaged: the record duration is not positive.")
    size = sum(signal.per_record for signal in everything) * sample_bytes
    count, flags = _count_records(fixed, path.stat().st_size - first_byte, size)
    records = Records(path, first_byte, size, count, sample_bytes)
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
        flags=flags + signal_flags + _clock_flags(fixed, per_record / record_s),
        simulated=SIMULATED_MARK.encode() in fixed[88:168],
        started=edf_start(*map(field_text, (fixed[88:168], fixed[168:176], fixed[176:184]))),
    )
    if annotations:
        has_gaps = fixed[196:197] == b"D" or spans_more(records, annotations[0], record_s)
        read_annotations(stored, records, annotations, record_s, has_gaps)
    return stored


def _header_part(file: BinaryIO, size: int) -> bytes:
    if len(part := file.read(size)) < size:
        raise InputError("It is cut short: the file ends inside its header. Copy it again.")
    return part


def _clock_flags(fixed: bytes, sfreq: float) -> list[Flag]:
    if not (found := re.search(CLOCK_MARK + r"(\d+\.\d)", field_text(fixed[88:168]))):
        return []
    text = f"It was saved at {sfreq:g} Hz, but the amplifier's clock gave {found[1]} Hz."
    return [caution("rate-mismatch", text, "If the clock is right, every frequency is off.")]


def _layout(fixed: bytes, table: bytes, file_size: int) -> tuple[int, int]:
    """The header's size and a sample's, in bytes. In doubt, the file's size decides."""
    n_values = sum(signal.per_record for signal in _signals(table, len(table) // 256, 2))
    n_values *= int(field_number(fixed[236:244], "number of records"))
    usual, stated = 256 + len(table), field_text(fixed[184:192])
    starts = [usual, int(stated)] if stated.isdecimal() and int(stated) > usual else [usual]
    widths = [3] if fixed[0] == 0xFF or fixed[192:195] in (b"24B", b"BDF") else [2, 3]
    layouts = [(start, width) for start in starts for width in widths]
    exact = (layout for layout in layouts if layout[0] + n_values * layout[1] == file_size)
    return next(exact, layouts[0])


def _signals(table: bytes, count: int, sample_bytes: int) -> list[Signal]:
    starts = np.cumsum((0, *_FIELD_WIDTHS[:-1])) * count
    signals, first_byte = [], 0
    for index in range(count):
        label, _, unit, *limits, prefilter, length = (
            table[start + index * width :][:width]
            for start, width in zip(starts, _FIELD_WIDTHS, strict=True)
        )
        # A channel that is not in use may have no range, and is then flat.
        limits = limits if all(map(field_text, limits)) else [b"0"] * 4
        numbers = [field_number(limit, "range of a channel") for limit in limits]
        is_possible = max(map(abs, numbers)) <= LARGEST_VALUE
        low, high, digital_low, digital_high = numbers if is_possible else [0.0] * 4
        per_record = int(field_number(length, "number of samples in a record"))
        if per_record < 0:
            raise InputError("Its header is damaged: a record has a negative length.")
        gain = (high - low) / (digital_high - digital_low) if digital_high != digital_low else 0.0
        offset = low - digital_low * gain
        if sample_bytes == 3 and field_text(label) == "Status":
            # BioSemi's trigger codes are bits, whatever range the header gives them.
            gain, offset = 1.0, 0.0
        is_unsigned = digital_low >= 0 and 2**15 < digital_high < 2**16
        stored_as = (gain, offset, per_record, first_byte)
        label_text, unit_text, filter_text = map(field_text, (label, unit, prefilter))
        signals.append(Signal(label_text, unit_text, *stored_as, filter_text, is_unsigned))
        first_byte += per_record * sample_bytes
    return signals


def _count_records(fixed: bytes, data_bytes: int, size: int) -> tuple[int, list[Flag]]:
    claimed, held = int(field_number(fixed[236:244], "number of records")), data_bytes // size
    if claimed > held:
        raise InputError(
            f"It is cut short: the header promises {claimed:,} data records and the file holds "
            f"{held:,}. Copy or export it again."
        )
    spare = data_bytes - (claimed if claimed > 0 else held) * size
    flags = []
    if claimed <= 0:
        text = "The header gives no length, so it was taken from the file's size."
        flags.append(note("length-assumed", text))
    if spare:
        extra = counted(spare // size, "record") if spare >= size else counted(spare, "byte")
        text = f"The file is {extra} longer than its header explains. That part was not read."
        flags.append(caution("length-mismatch", text, "Check that the traces look like EEG."))
    return claimed if claimed > 0 else held, flags


def _of_kinds(signals: list[Signal], *kinds: str | None) -> list[Signal]:
    meanings = interpret([signal.label for signal in signals])[0]
    return list(compress(signals, [meaning.kind in kinds for meaning in meanings]))


def _usable(signals: list[Signal], record_s: float) -> tuple[list[Signal], int, list[Flag]]:
    """The signals to keep and the brain channels' record length. EEG is never resampled here."""
    brain = _of_kinds(signals, "eeg", "bipolar") or _of_kinds(signals, None) or signals
    per_record = Counter(signal.per_record for signal in brain).most_common(1)[0][0]
    other_rate = [signal for signal in brain if signal.per_record != per_record]
    rate = f"{per_record / record_s:g} Hz"
    flat = [signal for signal in brain if signal.gain == 0]
    inverted = [signal for signal in brain if signal.gain < 0]
    as_inverted = "Read with reversed polarity, as their inverted range in the header says"
    findings = [
        ("mixed-rates", f"Left out because their rate is not the others' {rate}", other_rate),
        ("empty-range", "Flat because the header gives them an empty or impossible range", flat),
        ("reversed-polarity", as_inverted, inverted),
    ]
    flags = [
        note(code, f"{finding}: {listed(signal.label for signal in found)}.")
        for code, finding, found in findings
        if found
    ]
    return [signal for signal in signals if signal not in other_rate], per_record, flags


def _stated_lowpass(signals: list[Signal]) -> float | None:
    """The one that most electrodes have in their prefiltering field."""
    stated = [_LOWPASS.search(signal.prefilter) for signal in _of_kinds(signals, "eeg", "bipolar")]
    edges = [float(m[1].replace(",", ".")) * (1000 if m[2] else 1) if m else 0 for m in stated]
    return (Counter(edges).most_common(1)[0][0] if edges else 0) or None
