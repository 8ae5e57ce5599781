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
from ..recording import ReadOptions, Stored
from ..timing.sample_table import RowMark, SampleTable, evenly_sampled
from .stream_types import EEG_TYPES, NO_MARKER, kinds_by_row, marker_text
from .xdf_chunks import sound_chunks

Stream = dict[str, Any]


def read_xdf(path: Path, options: ReadOptions) -> Stored:
    sound, left_out = sound_chunks(path)
    with sound, _complaints() as complaints:
        # Its smoothing of the stamps would hide every loss of under a second.
        everything = pyxdf.load_xdf(sound, dejitter_timestamps=False)[0]
    is_damaged = bool(left_out or complaints)
    streams = [stream for stream in everything if _is_signal(stream)]
    if not streams:
        cause = "It is damaged or cut short, and holds" if is_damaged else "It holds"
        raise InputError(f"{cause} no regularly sampled signal.")
    stream = max(streams, key=lambda candidate: (_is_eeg(candidate), _size(candidate)))
    data, clock = np.asarray(stream["time_series"], float).T, stream["time_stamps"]
    described = _described_channels(stream["info"])
    described = described if len(described) == len(data) else [{}] * len(data)
    table = SampleTable(
        format="XDF",
        labels=[
            _field(channel, "label") or _field(channel, "name") or f"Channel {n}"
            for n, channel in enumerate(described, 1)
        ],
        units=[_field(channel, "unit") for channel in described],
        data=data,
        stated_sfreq=_stated_rate(stream) or None,
        seconds=clock,
        kinds=kinds_by_row([_field(channel, "type") for channel in described]),
        flags=_stream_flags(stream, streams, is_damaged),
    )
    for other in everything:
        if not _is_signal(other) or _field(other["info"], "type").lower().startswith("marker"):
            table.marks += _marks(other, clock)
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


def _stream_flags(stream: Stream, streams: list[Stream], is_damaged: bool) -> list[Flag]:
    flags = []
    if is_damaged:
        text = "Part of it is damaged or cut short. The rest was read."
        flags.append(caution("length-mismatch", text))
    others = [other for other in streams if other is not stream]
    if any(map(_is_eeg, others)):
        text = "It has several EEG streams, perhaps of several people. The largest was read."
        flags.append(caution("other-streams", text, "Save each stream as a file of its own."))
    elif others:
        types = [_field(other["info"], "type") or "untyped" for other in others]
        text = f"Only its main stream was read, not the others ({listed(types)})."
        flags.append(note("other-streams", text))
    return flags


def _marks(stream: Stream, clock: Array) -> list[RowMark]:
    """A marker stream's entries, each at the sample that was taken at its time."""
    rows: Array = np.searchsorted(np.maximum.accumulate(clock), np.asarray(stream["time_stamps"]))
    texts = map(marker_text, stream["time_series"])
    marks = [RowMark(row, 0, text) for row, text in zip(rows.tolist(), texts, strict=True)]
    return [mark for mark in marks if mark.text not in NO_MARKER]


def _field(node: dict[str, Any], name: str) -> str:
    return str((node.get(name) or [""])[0] or "")


def _size(stream: Stream) -> int:
    return int(np.size(stream["time_series"]))


def _stated_rate(stream: Stream) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _is_eeg(stream: Stream) -> bool:
    return _field(stream["info"], "type").upper() in EEG_TYPES


def _is_signal(stream: Stream) -> bool:
    """Some headsets' programs state no rate for their EEG."""
    is_numeric = _field(stream["info"], "channel_format") != "string" and _size(stream) > 0
    return is_numeric and (_stated_rate(stream) > 0 or _is_eeg(stream))


def _described_channels(info: dict[str, Any]) -> list[dict[str, Any]]:
    try:
        return [channel or {} for channel in info["desc"][0]["channels"][0]["channel"]]
    except (IndexError, KeyError, TypeError):
        return []
