"""BrainVision and its makers' variants, including trios that were renamed after recording.

Read here because MNE ignores byte order, offsets and each channel's reference without a word.
"""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.flags import caution
from ..annotations.events import Mark
from ..annotations.vocabulary import decoded
from ..discovery.companions import brainvision_parts
from ..limits import LARGEST_VALUE
from ..recording import Stored
from ..start_time import brainvision_start
from .brainvision_data import open_samples
from .brainvision_header import BrainVisionHeader

# Type, description, position from 1, size, and channel from 1 or 0 for all.
_NEW_SEGMENT = re.compile(
    rb"(?im)^ *Mk\d+ *= *New Segment,[^,\r\n]*, *(\d{1,15}) *(?:,\d*,\d*, *(\d{14,20}))?"
)
_MARKER = re.compile(
    rb"(?i) *Mk\d+ *=([^,\r\n]*),([^,\r\n]*), *(\d{1,15}) *(?:, *(\d{0,15}) *(?:, *(\d{0,9}))?)?"
)


def read_brainvision(path: Path) -> Stored:
    data, markers = brainvision_parts(path)
    if data is None:
        raise InputError(f"Its data file {path.stem}.eeg is missing. Put the two in one folder.")
    header = BrainVisionHeader(path)
    if header.word("DataType", "TIMEDOMAIN") != "TIMEDOMAIN":
        raise InputError("It holds spectra or wavelets, not a signal. Export an earlier step.")
    channels = header.channels()
    # A V-Amp's data has one more channel than its header lists, with no signal in it.
    samples = open_samples(data, header, len(channels) + (path.suffix.lower() == ".ahdr"))
    gains = np.array([channel.resolution for channel in channels])[:, None]
    if not np.abs(gains).max(initial=0) <= LARGEST_VALUE:
        raise InputError("Its header is damaged: a channel has an impossible resolution.")
    stored = Stored(
        format="BrainVision",
        sfreq=header.sfreq,
        n_samples=samples.count,
        labels=[channel.label for channel in channels],
        units=[channel.unit for channel in channels],
        read=lambda start, stop: samples.read(start, stop)[: len(channels)] * gains,
        positions=header.positions(),
        references={row: channel.reference for row, channel in enumerate(channels)},
        flags=samples.flags,
    )
    if header.word("SegmentationType", "NOTSEGMENTED") != "NOTSEGMENTED":
        stored.breaks = list(range(0, samples.count, header.count("SegmentDataPoints") or 2**62))
    if header.word("Averaged") == "YES":
        text = "It is an average of trials, so its measures are not those of rest."
        stored.flags.append(caution("not-rest", text, "Export the raw data."))
    if markers is None:
        text = "The marker file (.vmrk) is missing, so pauses and states cannot be seen."
        stored.flags.append(caution("markers-missing", text, "Put it beside the header."))
    else:
        content = markers.read_bytes()
        stored.marks, stored.started = _marks(content, stored), brainvision_start(content)
        stored.resumed_s = {} if stored.breaks else _resumed_s(content)
    return stored


def _resumed_s(markers: bytes) -> dict[int, float | None]:
    """Each New Segment marker may give its time, to the microsecond."""
    stamps: dict[int, datetime | None] = {}
    for position, stamp in _NEW_SEGMENT.findall(markers):
        sample = max(int(position) - 1, 0)
        stamps.setdefault(sample, None)
        with suppress(ValueError):
            stamps[sample] = datetime.strptime(stamp.decode().ljust(15, "0"), "%Y%m%d%H%M%S%f")
    if (first := stamps.get(0)) is None or len(stamps) < 2:
        return {}
    # The recording's start is kept to the whole second.
    first = first.replace(microsecond=0)
    return {at: (stamp - first).total_seconds() if stamp else None for at, stamp in stamps.items()}


def _marks(content: bytes, stored: Stored) -> list[Mark]:
    entries = [found.groups(b"") for line in content.splitlines() if (found := _MARKER.match(line))]
    words = decoded([word.replace(b"\\1", b",").strip() for entry in entries for word in entry[:2]])
    marks = []
    for entry, kind, text in zip(entries, words[::2], words[1::2], strict=True):
        position, size, channel = (int(number or 0) for number in entry[2:])
        if kind.lower() in ("new segment", "bad interval", "dc correction"):
            text = f"{kind} {text}".strip()
        length_s = size / stored.sfreq if size > 1 else 0.0
        channels = tuple(stored.labels[channel - 1 : channel]) if channel else ()
        marks.append(Mark((position - 1) / stored.sfreq, length_s, text or kind, channels, kind))
    return marks
