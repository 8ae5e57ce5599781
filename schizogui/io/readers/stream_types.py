"""The types that Lab Streaming Layer gives to streams and channels, live or in an XDF file."""

from collections.abc import Sequence

from ...electrodes.channel import Kind

EEG_TYPES = ("EEG", "EXG")
NO_MARKER = ("", "0")
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("EOG", "HEOG", "VEOG"), "eog"),
    **dict.fromkeys(("ECG", "EKG"), "ecg"),
    **dict.fromkeys(("AUX", "MISC", "ACC", "TRG", "TRIGGER", "STIM", "MARKER", "MARKERS"), "other"),
    **dict.fromkeys(("COUNTER", "SAMPLECOUNTER", "IMPEDANCE", "PPG", "GSR", "RESP"), "other"),
    "EMG": "emg",
}


def marker_text(sample: Sequence[str | float]) -> str:
    return sample[0] if isinstance(sample[0], str) else f"{sample[0]:g}"


def kinds_by_row(types: Sequence[str]) -> dict[int, Kind]:
    """Of the channels that are no EEG."""
    return {row: kind for row, stated in enumerate(types) if (kind := _KINDS.get(stated.upper()))}
