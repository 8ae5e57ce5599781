"""XDF, as written by Lab Streaming Layer's recorder."""

from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from ...base.arrays import Array
from ...base.errors import InputError
from ...base.flags import caution, note
from ...base.text import listed
from ..events import Mark
from ..recording import Stored


def read_xdf(path: Path) -> Stored:
    everything = pyxdf.load_xdf(path, verbose=False)[0]
    streams = [stream for stream in everything if _is_signal(stream)]
    if not streams:
        raise InputError("It holds no regularly sampled signal, only markers.")
    stream = max(streams, key=lambda s: (_field(s["info"], "type").upper() == "EEG", _size(s)))
    info, data = stream["info"], np.asarray(stream["time_series"], float).T
    described = _described_channels(info)
    described = described if len(described) == len(data) else [{}] * len(data)
    stored = Stored(
        format="XDF",
        sfreq=float(_field(info, "nominal_srate")),
        n_samples=data.shape[1],
        labels=[_field(c, "label") or f"Channel {n}" for n, c in enumerate(described, 1)],
        units=[_field(channel, "unit") for channel in described],
        read=lambda start, stop: data[:, start:stop],
        breaks=[int(start) for start, _ in info["segments"]],
    )
    for other in everything:
        if not _is_signal(other) or _field(other["info"], "type").lower().startswith("marker"):
            stored.marks += _marks(other, stream["time_stamps"], stored.sfreq)
    measured = float(info["effective_srate"])
    if abs(measured / stored.sfreq - 1) > 0.001:
        text = (
            f"The stream claims {stored.sfreq:g} Hz, which was used, but its timestamps give "
            f"{measured:.1f} Hz."
        )
        stored.flags.append(caution("rate-mismatch", text, "Set the rate if they are right."))
    if others := [_field(s["info"], "type") or "untyped" for s in streams if s is not stream]:
        text = f"Only its main stream was read, not the others ({listed(others)})."
        stored.flags.append(note("other-streams", text))
    return stored


def _marks(stream: dict[str, Any], clock: Array, sfreq: float) -> list[Mark]:
    """A marker stream's entries, each at the sample that was taken at its time."""
    samples = np.searchsorted(clock, stream["time_stamps"])
    texts = [
        entry[0] if isinstance(entry[0], str) else f"{entry[0]:g}"
        for entry in stream["time_series"]
    ]
    return [
        Mark(sample / sfreq, 0.0, text)
        for sample, text in zip(samples.tolist(), texts, strict=True)
        if text not in ("", "0")
    ]


def _field(node: dict[str, Any], name: str) -> str:
    return str((node.get(name) or [""])[0] or "")


def _size(stream: dict[str, Any]) -> int:
    return int(np.size(stream["time_series"]))


def _is_signal(stream: dict[str, Any]) -> bool:
    info = stream["info"]
    regular = float(_field(info, "nominal_srate") or 0) > 0
    return regular and _field(info, "channel_format") != "string" and _size(stream) > 0


def _described_channels(info: dict[str, Any]) -> list[dict[str, Any]]:
    try:
        return list(info["desc"][0]["channels"][0]["channel"])
    except (IndexError, KeyError, TypeError):
        return []
