"""Tell a reference electrode that is stored as a flat line from a dead one."""

import numpy as np

from ..base.arrays import Array, longest_span
from ..electrodes.labels import is_vertex_reference
from .operators import FEWEST_PLACED
from .raw_signal import RawSignal

_BAND_HZ, _SAMPLE_S = (4, 30), 60
_NEIGHBOURS = 4


def reference_row(raw: RawSignal) -> int | None:
    """The row that the file names as the reference, or else one that the signal shows to be.

    Towards the reference, all signals fall to zero. Towards a dead electrode they do not.
    """
    if raw.kind != "eeg":
        return None
    channels = raw.channels
    flat = np.flatnonzero(raw.still.mean(axis=1) > 0.99).tolist()
    for row in flat:
        if channels[row].is_reference or is_vertex_reference(channels[row].label):
            return row
    flat = [row for row in flat if channels[row].position and not channels[row].marked_bad]
    shares = {row: _nearby_share(raw, row, flat) for row in flat}
    likeliest = min(shares, key=lambda row: shares[row], default=None)
    return likeliest if likeliest is not None and shares[likeliest] < 1 else None


def _nearby_share(raw: RawSignal, row: int, flat: list[int]) -> float:
    """The size of the mean of the electrodes around `row`, over that of the mean of all."""
    live = [n for n, channel in enumerate(raw.channels) if channel.position and n not in flat]
    if len(live) < FEWEST_PLACED:
        return np.inf
    piece = raw.data[live, longest_span(raw.timeline.pieces)]
    piece = piece[:, : round(_SAMPLE_S * raw.sfreq)]
    signal = raw.band(piece, *_BAND_HZ, spans=[(0, piece.shape[1])])
    offsets = np.array([raw.channels[n].position for n in live]) - raw.channels[row].position
    distances = np.maximum(np.linalg.norm(offsets, axis=1), 1e-6)
    nearest = np.argsort(distances)[:_NEIGHBOURS]
    nearby = np.average(signal[nearest], axis=0, weights=distances[nearest] ** -2.0)
    overall = _typical_size(signal.mean(axis=0))
    return _typical_size(nearby) / overall if overall else np.inf


def _typical_size(signal: Array) -> float:
    return float(np.median(np.abs(signal)))
