"""Marks that a file keeps as a signal: trigger codes, and the pulses of a photic stimulator."""

import re

import numpy as np

from ...base.arrays import Array, runs
from ..recording import Stored
from .events import Mark

_TRIGGER_LABEL = re.compile(
    r"(status|trig\w*|stim\w*|sti ?(014|101)|events?|markers?|mkr|uppt0\d+)([ _-].*|\+)?", re.I
)
_PHOTIC_LABEL = re.compile(r"(eeg |pol )?(photic|photo|pho|ips|flash)\b.*", re.I)
_CHUNK_VALUES = 2**22
# A channel that changes more often than this carries a signal, not codes.
_MOST_CHANGES_PER_S = 20
_PULSE_OVER_NOISE = 20
_SLOWEST_FLASH_S = 1.1
_FEWEST_FLASHES = 5
# In BioSemi's Status: the bit that rises when saving resumes, and those of the amplifier's mode.
_NEW_EPOCH, _MODE_BITS = 1 << 16, 0b1010_1110 << 16


def trigger_marks(stored: Stored) -> list[Mark]:
    """This reads the whole file, if it has such a channel."""
    coded = [row for row, label in enumerate(stored.labels) if _TRIGGER_LABEL.fullmatch(label)]
    photic = [row for row, label in enumerate(stored.labels) if _PHOTIC_LABEL.fullmatch(label)]
    if not coded + photic:
        return []
    step = _CHUNK_VALUES // len(stored.labels)
    chunks = (
        stored.read(start, min(start + step, stored.n_samples))[coded + photic].astype(np.float32)
        for start in range(0, stored.n_samples, step)
    )
    signals = np.nan_to_num(np.hstack(list(chunks)), posinf=0, neginf=0)
    marks = [mark for values in signals[: len(coded)] for mark in _codes(values, stored)]
    if stored.format == "BDF" and "Status" in stored.labels:
        marks += _pauses(signals[coded.index(list(stored.labels).index("Status"))], stored)
    return marks + [mark for values in signals[len(coded) :] for mark in _flashes(values, stored)]


def _pauses(status: Array, stored: Stored) -> list[Mark]:
    bits = np.clip(status, -(2**31), 2**31).astype(np.int64)
    # The mode is fixed for a recording, so where it changes, another program wrote these bits.
    # The last record may be padded with zeros.
    if len(np.unique(np.trim_zeros(bits, "b") & _MODE_BITS)) > 1:
        return []
    resumed = [start for start, _ in runs(bits & _NEW_EPOCH > 0) if start]
    return [Mark(start / stored.sfreq, 0, "New Segment") for start in resumed]


def _codes(values: Array, stored: Stored) -> list[Mark]:
    codes = np.clip(values, -(2**31), 2**31).round().astype(np.int64)
    if stored.format == "BDF":
        # BioSemi keeps the amplifier's own state in the upper byte.
        codes &= 0xFFFF
    starts = np.flatnonzero(np.diff(codes, prepend=0))
    if len(starts) > _MOST_CHANGES_PER_S * len(codes) / stored.sfreq:
        return []
    lengths = np.diff(starts, append=len(codes))
    return [
        Mark(start / stored.sfreq, length / stored.sfreq, str(codes[start]))
        for start, length in zip(starts.tolist(), lengths.tolist(), strict=True)
        if codes[start] and length < len(codes)
    ]


def _flashes(values: Array, stored: Stored) -> list[Mark]:
    size = np.abs(values - np.median(values))
    if size.max() <= _PULSE_OVER_NOISE * np.median(size):
        return []
    onsets_s = np.array([start for start, _ in runs(size > size.max() / 2)]) / stored.sfreq
    trains = runs(np.diff(onsets_s) <= _SLOWEST_FLASH_S, _FEWEST_FLASHES - 1)
    return [
        # Longer than any point, so that it does not hold until the next mark.
        Mark(float(onsets_s[a]), float(onsets_s[b] - onsets_s[a]) + _SLOWEST_FLASH_S, "Photic")
        for a, b in trains
    ]
