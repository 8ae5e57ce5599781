"""Open any recording."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path

from ..base.errors import InputError, SchizoGUIError
from .archive import on_disk
from .companions import main_file
from .detect import detect_format
from .events import Meanings
from .limits import check_size
from .recording import ReadOptions, Recording, Stored
from .sidecars import apply_sidecars
from .standardise import standardise
from .triggers import trigger_marks


def read_recording(
    path: Path,
    options: ReadOptions | None = None,
    meanings: Meanings | None = None,
    scan_triggers: bool = False,
) -> Recording:
    """Open the recording that `path` is, or is a part of. Samples are read when asked for.

    Trigger channels give their marks only with `scan_triggers`, which reads the whole file.
    """
    options = options or ReadOptions()
    with _explained("file"):
        path = main_file(on_disk(path))
        format_name = detect_format(path)
    with _explained(f"{format_name.replace('_', ' ').upper()} file"):
        stored = _read_stored(format_name, path, options)
        if options.sfreq and format_name == "xdf":
            _set_rate(stored, options.sfreq)
        check_size(len(stored.labels), stored.n_samples, stored.sfreq)
        apply_sidecars(stored, path)
        if scan_triggers:
            stored.marks += trigger_marks(stored)
        return standardise(stored, options, meanings)


def _set_rate(stored: Stored, sfreq: float) -> None:
    """Marks stay with their samples."""
    factor, stored.sfreq = stored.sfreq / sfreq, sfreq
    stored.marks = [replace(mark, start_s=mark.start_s * factor) for mark in stored.marks]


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
