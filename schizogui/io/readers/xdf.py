"""XDF, as written by Lab Streaming Layer's recorder."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.flags import Flag, caution, note
from ...base.text import listed
from ..faults import refusing
from ..recording import ReadOptions, Stored
from ..timing.clock import without_wild
from ..timing.sample_table import RowMark, SampleTable, evenly_sampled
from .stream_types import (
    EEG_TYPES,
    StreamChannels,
    channels_from,
    is_marker_type,
    is_one_hot,
    marks_in,
)
from .xdf_chunks import sound_chunks

Stream = dict[str, Any]
_DAMAGED = "Its samples are so damaged that its streams cannot be told apart. Copy it again."
# A stream that does not call itself markers, and is busier than this, is a sensor's.
_MOST_MARKS_PER_S = 5
_SENSOR_TYPES = ("gaze", "eye", "pupil", "mocap", "position", "hr", "heart", "rr", "batter")


def read_xdf(path: Path, options: ReadOptions) -> Stored:
    sound, has_damage = sound_chunks(path)
    with sound, _complaints() as complaints, refusing(lambda _: _DAMAGED):
        # Its smoothing of the stamps would hide every loss of under a second.
        everything = pyxdf.load_xdf(sound, dejitter_timestamps=False)[0]
    is_damaged = bool(has_damage or complaints)
    streams = [stream for stream in everything if _is_signal(stream)]
    if not streams:
        cause = "It is damaged or cut short, and holds" if is_damaged else "It holds"
        raise InputError(f"{cause} no regularly sampled signal.")
    stream = max(streams, key=lambda candidate: (_is_eeg(candidate), _size(candidate)))
    data, clock = np.asarray(stream["time_series"], float).T, without_wild(stream["time_stamps"])
    rate = _stated_rate(stream)
    span_s = len(clock) / rate if rate else float(np.nanmax(clock) - np.nanmin(clock))
    others = [other for other in everything if other is not stream and _size(other)]
    marking = [other for other in others if _holds_marks(other, span_s)]
    unread = [other for other in others if not _holds_marks(other, span_s)]
    labels, units, kinds = _channels(stream)
    table = SampleTable(
        format="XDF",
        labels=labels,
        units=units,
        data=data,
        stated_sfreq=rate or None,
        seconds=clock,
        kinds=kinds,
        marks=[mark for other in marking for mark in _marks(other, clock)],
        flags=_stream_flags(unread, is_damaged),
    )
    return evenly_sampled(table, options.sfreq)


@contextmanager
def _complaints() -> Iterator[list[logging.LogRecord]]:
    """pyxdf skips what it cannot read, and only logs that."""
    logger, handler = logging.getLogger("pyxdf"), BufferingHandler(10**9)
    handler.setLevel(logging.ERROR)
    # Another thread's complaints are about another file.
    thread = threading.get_ident()
    handler.addFilter(lambda _: threading.get_ident() == thread)
    logger.addHandler(handler)
    logger.propagate = False
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)


def _stream_flags(others: list[Stream], is_damaged: bool) -> list[Flag]:
    flags = []
    if is_damaged:
        text = "Part of it is damaged or cut short. The rest was read."
        flags.append(caution("length-mismatch", text))
    if any(map(_is_eeg, others)):
        text = "It has several EEG streams, perhaps of several people. The largest was read."
        flags.append(caution("other-streams", text, "Save each stream as a file of its own."))
    elif others:
        types = [_field(other["info"], "type") or "untyped" for other in others]
        text = f"Only its main stream was read, not the others ({listed(types)})."
        flags.append(note("other-streams", text))
    return flags


def _holds_marks(stream: Stream, span_s: float) -> bool:
    """An eye tracker or a heart-rate belt may state no rate either."""
    kind, values = _field(stream["info"], "type").lower(), stream["time_series"]
    if is_marker_type(kind):
        return True
    if _is_signal(stream) or kind.startswith(_SENSOR_TYPES):
        return False
    are_codes = _is_text(stream) or (values.shape[1] == 1 and (values == values.round()).all())
    return bool(are_codes and len(values) <= _MOST_MARKS_PER_S * span_s)


def _marks(stream: Stream, clock: Array) -> list[RowMark]:
    """A marker stream's entries, each at the sample that was taken at its time."""
    stamps, samples = np.asarray(stream["time_stamps"]), stream["time_series"]
    has_names = is_one_hot(_field(stream["info"], "type"), _is_text(stream))
    names = _channels(stream).labels if has_names else ()
    if _stated_rate(stream) and not _is_text(stream):
        # A trigger line holds its code for many samples.
        is_new = np.append(True, (samples[1:] != samples[:-1]).any(axis=1))
        stamps, samples = stamps[is_new], samples[is_new]
    entries = zip(stamps.tolist(), samples, strict=True)
    marks = [mark for stamp, sample in entries for mark in marks_in(stamp, sample, names)]
    rising = np.maximum.accumulate(np.nan_to_num(clock, nan=-np.inf))
    starts = np.searchsorted(rising, [mark.start_s for mark in marks]).tolist()
    stops = np.searchsorted(rising, [mark.start_s + mark.length_s for mark in marks]).tolist()
    return [RowMark(a, b - a, mark.text) for a, b, mark in zip(starts, stops, marks, strict=True)]


def _field(node: dict[str, Any], name: str) -> str:
    return str((node.get(name) or [""])[0] or "").strip()


def _size(stream: Stream) -> int:
    return int(np.size(stream["time_series"]))


def _stated_rate(stream: Stream) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _is_eeg(stream: Stream) -> bool:
    return _field(stream["info"], "type").upper() in EEG_TYPES


def _is_text(stream: Stream) -> bool:
    return _field(stream["info"], "channel_format") == "string"


def _is_signal(stream: Stream) -> bool:
    """Some headsets' programs state no rate for their EEG."""
    if _is_text(stream) or not _size(stream) or is_marker_type(_field(stream["info"], "type")):
        return False
    return _stated_rate(stream) > 0 or _is_eeg(stream)


def _channels(stream: Stream) -> StreamChannels:
    count, described = stream["time_series"].shape[1], _described_channels(stream["info"])
    described = described if len(described) == count else [{}] * count
    return channels_from(lambda name: [_field(channel, name) for channel in described])


def _described_channels(info: dict[str, Any]) -> list[dict[str, Any]]:
    try:
        return [
            channel if isinstance(channel, dict) else {}
            for channel in info["desc"][0]["channels"][0]["channel"]
        ]
    except (IndexError, KeyError, TypeError):
        return []
