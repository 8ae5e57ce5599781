"""The trained networks that come with mne-icalabel."""

import importlib.util
import os
from functools import cache
from pathlib import Path
from typing import Any


@cache
def shipped_network(file: str) -> Any:
    """An ONNX Runtime session, from its file's path within that package."""
    # Left alone, ONNX Runtime reports its use to its maker. It reads this when first imported.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    package = importlib.util.find_spec("mne_icalabel")
    assert package is not None
    options = onnxruntime.SessionOptions()
    # Each core has a worker already.
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(Path(str(package.origin)).parent / file, options)
