"""The bytes of EDF+ and BDF+, a record at a time. The header has no name and no date."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from ..base.arrays import Array
from ..base.text import unaccented
from .annotations.events import Mark

_LONGEST_TEXT = 120
# Holds a record's own time and the longest mark.
LEAST_ANNOTATION_BYTES = 240


@dataclass(frozen=True)
class EdfLayout:
    labels: Sequence[str]
    units: Sequence[str]
    sfreq: float
    # 2 for EDF, and 3 for BDF.
    sample_bytes: int
    # Each channel's lowest and highest value, as (2, channels), from `writable_limits`.
    limits: Array
    annotation_bytes: int = LEAST_ANNOTATION_BYTES

    @property
    def per_record(self) -> int:
        return samples_per_record(self.sfreq)

    @property
    def record_s(self) -> float:
        return round(self.per_record / self.sfreq, 6)

    @property
    def steps(self) -> Array:
        return np.asarray((self.limits[1] - self.limits[0]) / (2 ** (8 * self.sample_bytes) - 1))

    def header(self, n_records: int, remarks: Sequence[str]) -> bytes:
        is_bdf, top = self.sample_bytes == 3, 2 ** (8 * self.sample_bytes - 1)
        kind, count = "BDF" if is_bdf else "EDF", len(self.labels) + 1
        fixed = [
            ("X X X X", 80),
            (" ".join(["Startdate X X X SchizoGUI", *remarks]), 80),
            ("01.01.85", 8),
            ("00.00.00", 8),
            (256 * (count + 1), 8),
            (f"{kind}+C", 44),
            (n_records, 8),
            (f"{self.record_s:.7g}", 8),
            (count, 4),
        ]
        columns: list[tuple[Sequence[object], int]] = [
            ([*self.labels, f"{kind} Annotations"], 16),
            ([""] * count, 80),
            ([*self.units, ""], 8),
            ([*map(_number_text, self.limits[0]), -1], 8),
            ([*map(_number_text, self.limits[1]), 1], 8),
            ([-top] * count, 8),
            ([top - 1] * count, 8),
            ([""] * count, 80),
            ([self.per_record] * (count - 1) + [self.annotation_bytes // self.sample_bytes], 8),
            ([""] * count, 32),
        ]
        fields = [*fixed, *((value, width) for values, width in columns for value in values)]
        version = b"\xffBIOSEMI" if is_bdf else b"0".ljust(8)
        return version + b"".join(_field(*field) for field in fields)

    def record(self, number: int, data: Array, waiting: deque[Mark]) -> bytes:
        """`data` is (channels, `per_record`). As many marks as fit are taken from `waiting`."""
        levels = np.rint((data - self.limits[0][:, None]) / self.steps[:, None])
        digital = np.ascontiguousarray(levels - 2 ** (8 * self.sample_bytes - 1), "<i4")
        samples = digital.view(np.uint8).reshape(-1, 4)[:, : self.sample_bytes].tobytes()
        annotations = f"+{_seconds_text(number * self.record_s)}\x14\x14\0".encode()
        while waiting and len(annotations + annotation(waiting[0])) <= self.annotation_bytes:
            annotations += annotation(waiting.popleft())
        return samples + annotations.ljust(self.annotation_bytes, b"\0")


def samples_per_record(sfreq: float) -> int:
    return max(1, round(sfreq))


def annotation(mark: Mark) -> bytes:
    text = _printable(mark.text).encode()[:_LONGEST_TEXT].decode(errors="ignore")
    text += "".join(f"@@{label}" for label in mark.channels[:1])
    length = f"\x15{_seconds_text(mark.length_s)}" if mark.length_s else ""
    return f"+{_seconds_text(mark.start_s)}{length}\x14{text}\x14\0".encode()


def field_label(label: str) -> str:
    """As it reads back from a header."""
    return _field(label, 16).decode().strip()


def writable_limits(low: Array, high: Array) -> Array:
    """The nearest outside these that a header's eight characters hold exactly."""
    lows = [_outwards(value, ROUND_FLOOR) for value in low.tolist()]
    highs = [_outwards(value, ROUND_CEILING) for value in high.tolist()]
    return np.array([lows, highs])


def _outwards(value: float, rounding: str) -> float:
    shorter = (Context(digits, rounding).create_decimal(repr(value)) for digits in range(8, 0, -1))
    return next(number for number in map(float, shorter) if len(_number_text(number)) <= 8)


def _number_text(value: float) -> str:
    plain = np.format_float_positional(value, trim="-")
    return plain if len(plain) <= 8 else np.format_float_scientific(value, trim="-", exp_digits=1)


def _seconds_text(seconds: float) -> str:
    return f"{seconds:.6f}".rstrip("0").rstrip(".")


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _field(value: object, width: int) -> bytes:
    text = _printable(unaccented(str(value).replace("µ", "u")))
    return text.encode("ascii", "replace")[:width].ljust(width)
