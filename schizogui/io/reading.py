"""Open any recording."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from .annotations.events import Meanings
from .annotations.triggers import trigger_marks
from .datasets.sidecars import apply_sidecars
from .discovery.archive import on_disk
from .discovery.companions import main_file
from .discovery.detect import detect_format
from .faults import refusing
from .limits import check_size
from .quiet import quietly
from .recording import ReadOptions, Recording, Stored
from .standardise import standardise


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
    what = f"{format_name.replace('_', ' ').upper()} file"
    with _explained(what):
        stored = _read_stored(format_name, path, options)
        check_size(len(stored.labels), stored.n_samples, stored.sfreq)
        apply_sidecars(stored, path)
        if scan_triggers:
            stored.marks += trigger_marks(stored)
        recording = standardise(stored, options, meanings)
    # Samples are read later, and can fail in the same ways.
    return replace(recording, read=_explained(what)(recording.read))


def _read_stored(format_name: str, path: Path, options: ReadOptions) -> Stored:
    from .readers import arrays, brainvision, delimited, edf, eea, neuroscan, vendor, xdf

    # These formats need not say their rate.
    asking = {
        "text": delimited.read_delimited,
        "xdf": xdf.read_xdf,
        **dict.fromkeys(("mat", "npy", "npz"), arrays.read_arrays),
    }
    if format_name in asking:
        return asking[format_name](path, options)
    readers = {
        "brainvision": brainvision.read_brainvision,
        "edf": edf.read_edf,
        "eea": eea.read_eea,
        "neuroscan": neuroscan.read_neuroscan,
    }
    return (readers.get(format_name) or getattr(vendor, f"read_{format_name}"))(path)


@contextmanager
def _explained(what: str) -> Iterator[None]:
    with refusing(partial(_refusal, what)), quietly():
        yield


def _refusal(what: str, error: Exception) -> str:
    if isinstance(error, PermissionError):
        return "You do not have permission to read it."
    if isinstance(error, FileNotFoundError):
        return f"A part of this {what} is missing. Copy all its files again."
    if isinstance(error, NotImplementedError):
        return f"This kind of {what} cannot be read. Export it as EDF."
    return (
        f"This {what} could not be read: its reader stopped with {type(error).__name__}. "
        "It may be cut short, or of an unknown kind. Copy it again, or export it as EDF."
    )
