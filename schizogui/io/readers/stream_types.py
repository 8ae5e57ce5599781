"""The conventions that Lab Streaming Layer has for streams and channels, live or in an XDF file."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...electrodes.channel import Kind
from ..annotations.events import Mark

EEG_TYPES = ("EEG", "EXG")
_NO_MARKER = ("", "0")
_MARKER_TYPES = ("marker", "event", "annotation")
# MNE-LSL gives a unit as the power of ten of a volt.
_POWERS = {"0": "V", "-3": "mV", "-6": "uV", "-9": "nV"}
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("EOG", "HEOG", "VEOG"), "eog"),
    **dict.fromkeys(("ECG", "EKG"), "ecg"),
    **dict.fromkeys(("AUX", "MISC", "ACC", "TRG", "TRIGGER", "STIM", "MARKER", "MARKERS"), "other"),
    **dict.fromkeys(("COUNTER", "SAMPLECOUNTER", "IMPEDANCE", "PPG", "GSR", "RESP"), "other"),
    **dict.fromkeys(("SEEG", "ECOG", "DBS", "BIO", "EYEGAZE", "PUPIL", "TEMPERATURE"), "other"),
    "EMG": "emg",
}


class StreamChannels(NamedTuple):
    labels: list[str]
    units: list[str]
    # By row, of the channels that are no EEG.
    kinds: dict[int, Kind]


def channels_from(column: Callable[[str], Sequence[str]]) -> StreamChannels:
    """`column` gives one field of the description, such as "unit", for every channel."""
    names = zip(column("label"), column("name"), strict=True)
    types = enumerate(column("type"))
    return StreamChannels(
        [label or name or f"Channel {n}" for n, (label, name) in enumerate(names, 1)],
        [_POWERS.get(unit, unit) for unit in column("unit")],
        {row: kind for row, stated in types if (kind := _KINDS.get(stated.upper()))},
    )


def is_marker_type(stream_type: str) -> bool:
    return stream_type.lower().startswith(_MARKER_TYPES)


def is_one_hot(stream_type: str, is_text: bool) -> bool:
    """MNE-LSL has a channel for each text, and its value is the mark's length, or -1."""
    return stream_type.lower() == "annotations" and not is_text


def marks_in(stamp: float, sample: Any, one_hot_names: Sequence[str]) -> list[Mark]:
    """What one sample of a marker stream says."""
    if one_hot_names:
        lengths = np.nan_to_num(sample, posinf=0, neginf=0).tolist()
        named = zip(one_hot_names, lengths, strict=True)
        return [Mark(stamp, max(float(length), 0), name) for name, length in named if length]
    text = sample[0] if isinstance(sample[0], str) else f"{sample[0]:g}"
    return [] if text in _NO_MARKER else [Mark(stamp, 0, text)]
