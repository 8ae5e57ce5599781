"""Open any recording."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from ..base.errors import InputError, SchizoGUIError
from .archive import on_disk
from .companions import bids_channel_table, main_file
from .detect import detect_format
from .recording import Kind, ReadOptions, Recording, Stored
from .standardise import standardise
from .text import read_text, split_rows

_BIDS_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("EOG", "HEOG", "VEOG"), "eog"),
    **dict.fromkeys(("MISC", "TRIG", "RESP", "GSR", "TEMP", "AUDIO", "PPG"), "other"),
    "ECG": "ecg",
    "EMG": "emg",
}


def read_recording(path: Path, options: ReadOptions | None = None) -> Recording:
    """Open the recording that `path` is, or is a part of. Samples are read when asked for."""
    options = options or ReadOptions()
    with _explained("file"):
        path = main_file(on_disk(path))
        format_name = detect_format(path)
    with _explained(f"{format_name.replace('_', ' ').upper()} file"):
        stored = _read_stored(format_name, path, options)
        if options.sfreq and format_name == "xdf":
            stored.sfreq = options.sfreq
        if table := bids_channel_table(path):
            _apply_bids_channels(stored, table)
        return standardise(stored, options)


def _read_stored(format_name: str, path: Path, options: ReadOptions) -> Stored:
    from .readers import brainvision, delimited, edf, eea, neuroscan, vendor, xdf

    if format_name == "text":
        return delimited.read_delimited(path, options.sfreq)
    own = {
        "brainvision": brainvision.read_brainvision,
        "edf": edf.read_edf,
        "eea": eea.read_eea,
        "neuroscan": neuroscan.read_neuroscan,
        "xdf": xdf.read_xdf,
    }
    return (own.get(format_name) or getattr(vendor, f"read_{format_name}"))(path)


def _apply_bids_channels(stored: Stored, table: Path) -> None:
    header, *rows = split_rows(read_text(table).text.strip().split("\n"), "\t")
    described = {row[0]: dict(zip(header, row, strict=False)) for row in rows if row}
    for row, label in enumerate(stored.labels):
        entry = described.get(label, {})
        if kind := _BIDS_KINDS.get(entry.get("type", "").upper()):
            stored.kinds[row] = kind
        if entry.get("status") == "bad":
            stored.bad_rows.add(row)


@contextmanager
def _explained(what: str) -> Iterator[None]:
    """Readers quote header fields in warnings and errors, so their own words are dropped."""
    import mne

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            mne.use_log_level("critical"),
            redirect_stdout(None),
        ):
            yield
    except (SchizoGUIError, MemoryError):
        raise
    except PermissionError:
        raise InputError("You do not have permission to read it.") from None
    except FileNotFoundError:
        raise InputError(f"A part of this {what} is missing. Copy all its files again.") from None
    except Exception as error:
        raise InputError(
            f"This {what} is damaged or cut short: its reader stopped with "
            f"{type(error).__name__}. Copy or export it again."
        ) from None
