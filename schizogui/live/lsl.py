"""Lab Streaming Layer's streams. They are only looked for and read, and none is published."""

import socket
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.text import listed
from ..io.annotations.events import Mark
from ..io.limits import MAX_CHANNELS
from ..io.readers.stream_types import EEG_TYPES, channels_from, is_marker_type, is_one_hot, marks_in
from .stream import Chunk, StreamDescription

HOW_TO_START = (
    "Start the amplifier's own program or its LSL connector, and turn on its Lab Streaming Layer "
    "(LSL) output. It must run on this computer or on the same network, and the firewall must "
    "let both programs through."
)
_SEARCH_S, _ANSWER_S = 1.5, 5.0
# A cut cable raises no error, so after this much silence the stream is looked for again.
_SILENCE_S = 3.0
_MARKERS_EVERY_S = 2.0
_MOST_SAMPLES = 4096
# liblsl's errors, as MNE-LSL raises them.
_FAILURES = (RuntimeError, TimeoutError)


class StreamEntry(NamedTuple):
    name: str
    source_id: str
    host: str
    type: str
    n_channels: int
    sfreq: float

    def __str__(self) -> str:
        rate = f"{self.sfreq:g} Hz" if self.sfreq else "no stated rate"
        return f"{self.name}: {self.n_channels} channels, {rate}, on {self.host}"


def _resolve(seconds: float = _SEARCH_S) -> list[Any]:
    from mne_lsl.lsl import resolve_streams

    return list(resolve_streams(seconds))


def _entry(info: Any) -> StreamEntry:
    about = (info.name, info.source_id, info.hostname, info.stype)
    return StreamEntry(*about, info.n_channels, info.sfreq)


def _is_numeric(info: Any) -> bool:
    return not (isinstance(info.dtype, str) or is_marker_type(info.stype))


def eeg_streams() -> list[StreamEntry]:
    """Those that call themselves EEG, or a signal of no kind."""
    kinds = (*EEG_TYPES, "SIGNAL", "")
    entries = [_entry(info) for info in _resolve() if _is_numeric(info)]
    return sorted(entry for entry in entries if entry.type.upper() in kinds)


def stream_named(name: str) -> StreamEntry:
    """By its name or its source id. A sender may take a moment to start."""
    deadline = time.monotonic() + _ANSWER_S
    while True:
        found = [_entry(info) for info in _resolve(1) if _is_numeric(info)]
        named = [info for info in found if name in (info.name, info.source_id)]
        # One program may publish its EEG and its motion sensors under one name.
        named = [info for info in named if info.type.upper() in EEG_TYPES] or named
        if len(named) == 1:
            return named[0]
        if named:
            ids = listed(f"{info.source_id or 'none'} on {info.host}" for info in named)
            raise InputError(f"Several streams are called {name}. Give one's source id: {ids}.")
        if time.monotonic() > deadline:
            others = f"There is {listed(entry.name for entry in found)}." if found else HOW_TO_START
            raise InputError(f"No stream of samples is called {name}. {others}")


def _opened(info: Any) -> Any:
    from mne_lsl.lsl import StreamInlet

    # liblsl's own recovery would join the two sides of a break without a word.
    inlet = StreamInlet(info, recover=False)
    inlet.open_stream(_ANSWER_S)
    # The first question starts liblsl's probes, so that the answer is there for the first marker.
    _clock_offset(inlet)
    return inlet


def _clock_offset(inlet: Any) -> float:
    """NaN until it is known. Waiting would hold the inlet's lock, and with it the samples."""
    try:
        return float(inlet.time_correction(0.0))
    except _FAILURES:
        return np.nan


def _described(info: Any) -> StreamDescription:
    nodes, node = [], info.desc.child("channels").child("channel")
    while not node.empty():
        nodes.append(node)
        node = node.next_sibling("channel")
    is_whole = len(nodes) == info.n_channels

    def column(name: str) -> list[str]:
        if not is_whole:
            return [""] * int(info.n_channels)
        return [node.child_value(name).strip() for node in nodes]

    labels, units, kinds = channels_from(column)
    return StreamDescription(labels, units, info.sfreq, kinds)


class LslSource:
    """Without a `marker_stream`, all markers of the sender's computer and of this one are read."""

    def __init__(self, entry: StreamEntry, marker_stream: str = "") -> None:
        if entry.n_channels > MAX_CHANNELS:
            raise InputError(f"It has {entry.n_channels} channels; the limit is {MAX_CHANNELS}.")
        self._entry, self._marker_stream = entry, marker_stream
        self._marker_inlets: dict[str, tuple[Any, Sequence[str], str]] = {}
        self._closing = threading.Event()
        self._lost = self._last_read = None
        found = _resolve(1)
        self._open_markers(found)
        if marker_stream and not self._marker_inlets:
            raise InputError(f"No stream of markers is called {marker_stream}.")
        try:
            info = next(info for info in found if _entry(info) == entry)
            self._inlet, self._uid = _opened(info), info.uid
            self.description = _described(self._inlet.get_sinfo(_ANSWER_S))
        except (StopIteration, *_FAILURES):
            raise InputError(f"The stream {entry.name} does not answer. {HOW_TO_START}") from None
        self._heard = time.monotonic()
        self._searcher = threading.Thread(target=self._search, daemon=True)
        self._searcher.start()

    def pull(self) -> Chunk | None:
        inlet = self._inlet
        try:
            samples, stamps = inlet.pull_chunk(0.0, _MOST_SAMPLES)
        except _FAILURES:
            self._lost = inlet
            return None
        if not len(stamps):
            return None
        resumes = self._last_read not in (None, inlet)
        self._heard, self._last_read = time.monotonic(), inlet
        # Both are views of a buffer that the next call overwrites.
        return Chunk(np.array(samples.T, float), stamps.copy(), resumes)

    def markers(self) -> list[Mark]:
        found = []
        for uid, (inlet, names, host) in list(self._marker_inlets.items()):
            try:
                samples, stamps = inlet.pull_chunk(0.0, 64)
            except UnicodeDecodeError:
                found.append(Mark(np.nan, 0, "Unreadable marker"))
                continue
            except _FAILURES:
                del self._marker_inlets[uid]
                continue
            times = stamps + self._clock_shift(inlet, host) if len(stamps) else stamps
            for stamp, sample in zip(times.tolist(), samples, strict=True):
                found += marks_in(stamp, sample, names)
        return found

    def close(self) -> None:
        self._closing.set()
        self._searcher.join()

    def _clock_shift(self, marker_inlet: Any, host: str) -> float:
        """From the markers' computer to the amplifier's; NaN where either does not say."""
        shift = _clock_offset(marker_inlet) - _clock_offset(self._inlet)
        # One computer has one clock, even if a firewall drops the probes.
        return 0.0 if np.isnan(shift) and host == self._entry.host else shift

    def _search(self) -> None:
        """For a sender that returns, and for late markers. Each search blocks."""
        searched = time.monotonic()
        while not self._closing.wait(0.1):
            is_silent = self._lost is self._inlet or time.monotonic() - self._heard > _SILENCE_S
            if is_silent or time.monotonic() - searched > _MARKERS_EVERY_S:
                found = _resolve(0.5)
                self._open_markers(found)
                if is_silent:
                    self._reconnect(found)
                searched = time.monotonic()

    def _reconnect(self, found: list[Any]) -> None:
        is_lost = self._lost is self._inlet
        for info in found:
            if _entry(info) == self._entry and (is_lost or info.uid != self._uid):
                with suppress(*_FAILURES):
                    inlet = _opened(info)
                    # Other channels, or another unit, would go into the file under the old names.
                    if _described(inlet.get_sinfo(_ANSWER_S)) == self.description:
                        self._inlet, self._uid = inlet, info.uid
                        self._heard = time.monotonic()
                        return

    def _open_markers(self, found: list[Any]) -> None:
        """Another computer's may be those of the experiment next door."""
        for info in found:
            hosts = (self._entry.host, socket.gethostname())
            is_near = is_marker_type(info.stype) and info.hostname in hosts
            is_wanted = info.name == self._marker_stream if self._marker_stream else is_near
            if is_wanted and info.uid not in self._marker_inlets:
                with suppress(*_FAILURES):
                    inlet = _opened(info)
                    has_names = is_one_hot(info.stype, isinstance(info.dtype, str))
                    names = _described(inlet.get_sinfo(_ANSWER_S)).labels if has_names else ()
                    self._marker_inlets[info.uid] = inlet, names, info.hostname
