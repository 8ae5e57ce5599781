"""The types that Lab Streaming Layer gives to streams and channels, live or in an XDF file."""

from collections.abc import Sequence

from ...electrodes.channel import Kind

EEG_TYPES = ("EEG", "EXG")
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("EOG", "HEOG", "VEOG"), "eog"),
    **dict.fromkeys(("ECG", "EKG"), "ecg"),
    **dict.fromkeys(("AUX", "MISC", "ACC", "TRG", "TRIGGER", "STIM", "MARKER", "MARKERS"), "other"),
    **dict.fromkeys(("COUNTER", "SAMPLECOUNTER", "IMPEDANCE", "PPG", "GSR", "RESP"), "other"),
    "EMG": "emg",
}


def kinds_by_row(types: Sequence[str]) -> dict[int, Kind]:
    """Of the channels that are no EEG."""
    return {
        row: _KINDS[stated.upper()] for row, stated in enumerate(types) if stated.upper() in _KINDS
    }
