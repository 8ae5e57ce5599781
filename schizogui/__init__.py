"""Resting EEG and MEG analysis for schizophrenia research. A research tool, never a diagnosis.

The names in `__all__` and the command line are public. Every submodule is private and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .base.errors import InputError, SchizoGUIError, StorageError
from .base.version import VERSION as __version__

if TYPE_CHECKING:
    from .api.cohorts import compare
    from .api.exporting import export, save_reference, write_reports
    from .api.models import predict, train
    from .api.recordings import Outcome, analyze, info
    from .api.streams import list_streams, record
    from .api.validating import model_report, validate

__all__ = [
    "InputError",
    "Outcome",
    "SchizoGUIError",
    "StorageError",
    "__version__",
    "analyze",
    "compare",
    "export",
    "info",
    "list_streams",
    "model_report",
    "predict",
    "record",
    "save_reference",
    "train",
    "validate",
    "write_reports",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the window and its workers start without them.
    parts = ("recordings", "cohorts", "exporting", "models", "validating", "streams")
    for part in parts if name in __all__ else ():
        if found := getattr(importlib.import_module(f"{__name__}.api.{part}"), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
