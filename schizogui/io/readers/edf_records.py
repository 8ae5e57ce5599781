"""The data records and header fields of EDF and BDF."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import InputError
from ..faults import SHRUNK


@dataclass(frozen=True)
class Signal:
    label: str
    unit: str
    gain: float
    offset: float
    per_record: int
    first_byte: int
    prefilter: str
    # Against the specification, some writers store values from 0 to 65,535.
    is_unsigned: bool


@dataclass(frozen=True)
class Records:
    """The data records of a file, as rows of bytes."""

    path: Path
    first_byte: int
    size: int
    count: int
    sample_bytes: int

    def load(self, start: int, stop: int) -> Array:
        offset = self.first_byte + start * self.size
        block = np.fromfile(self.path, np.uint8, (stop - start) * self.size, offset=offset)
        if len(block) < (stop - start) * self.size:
            raise InputError(SHRUNK)
        return block.reshape(-1, self.size)

    def bytes_of(self, signal: Signal, block: Array) -> Array:
        last = signal.first_byte + signal.per_record * self.sample_bytes
        return np.ascontiguousarray(block[:, signal.first_byte : last])

    def values_of(self, signal: Signal, block: Array) -> Array:
        raw = self.bytes_of(signal, block)
        if self.sample_bytes == 2:
            values = raw.view("<u2" if signal.is_unsigned else "<i2").ravel()
            return np.asarray(values * signal.gain + signal.offset)
        padded = np.zeros((raw.size // 3, 4), np.uint8)
        padded[:, 1:] = raw.reshape(-1, 3)
        return np.asarray((padded.view("<i4").ravel() >> 8) * signal.gain + signal.offset)


def field_text(field: bytes) -> str:
    try:
        return field.decode().strip(" \0")
    except UnicodeDecodeError:
        # Three high bytes in a row are a Cyrillic word; fewer are a micro or degree sign.
        cyrillic = re.search(rb"[\xc0-\xff]{3}", field)
        return field.decode("cp1251" if cyrillic else "latin-1", "replace").strip(" \0")


def field_number(field: bytes, what: str) -> float:
    try:
        value = float(field_text(field).replace(",", "."))
    except ValueError:
        value = np.nan
    if not np.isfinite(value):
        raise InputError(f"Its header is damaged: the {what} is not a number.")
    return value
