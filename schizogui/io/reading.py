"""Open any recording."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from ..base.errors import InputError, SchizoGUIError
from .annotations.events import Meanings
from .annotations.triggers import trigger_marks
from .datasets.sidecars import apply_sidecars
from .discovery.archive import on_disk
from .discovery.companions import main_file
from .discovery.detect import detect_format
from .limits import check_size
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
    with _explained(f"{format_name.replace('_', ' ').upper()} file"):
        stored = _read_stored(format_name, path, options)
        check_size(len(stored.labels), stored.n_samples, stored.sfreq)
        apply_sidecars(stored, path)
        if scan_triggers:
            stored.marks += trigger_marks(stored)
        return standardise(stored, options, meanings)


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
    except NotImplementedError:
        raise InputError(f"This kind of {what} cannot be read. Export it as EDF.") from None
    except Exception as error:
        raise InputError(
            f"This {what} could not be read: its reader stopped with {type(error).__name__}. "
            "It may be cut short, or of an unknown kind. Copy it again, or export it as EDF."
        ) from None
