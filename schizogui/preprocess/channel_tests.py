"""Find bad channels. Every limit is relative, since gains differ 80-fold."""

import numpy as np

from ..base.arrays import Array
from .raw_signal import RawSignal

FEWEST_TO_COMPARE = 8
_FLAT_SHARE = 0.2
_FAINT, _LOUD = 1 / 20, 5.0
_LEAST_CORRELATION = 0.4
_HISS = 3.0
_HISS_Z = 5.0


def find_bad_channels(raw: RawSignal, data: Array, usable: Array) -> dict[int, str]:
    """The reason for each bad row of the filtered `data`, going by its `usable` samples."""
    usable = usable if usable.sum() >= raw.sfreq else np.ones_like(usable)
    seconds = _windows(data[:, usable], raw.sfreq)
    seconds = seconds[:, :: -(-seconds.shape[1] // 300)]
    size = np.median(seconds.std(axis=2), axis=1)
    typical = np.median(size[size > 0]) if size.any() else 1.0
    flat = (raw.still[:, usable].mean(axis=1) > _FLAT_SHARE) | (size < _FAINT * typical)
    reasons = dict.fromkeys(np.flatnonzero(flat).tolist(), "flat")
    if (~flat).sum() < FEWEST_TO_COMPARE:
        return reasons
    rows, seconds, size = np.flatnonzero(~flat), seconds[~flat], size[~flat]
    # Differencing stresses fast activity without another filter.
    roughness = np.log(np.median(np.diff(seconds).std(axis=2), axis=1) / size)
    excess = roughness - np.median(roughness)
    spread = 1.4826 * np.median(np.abs(excess))
    tests = {
        "far larger than the others": size > _LOUD * typical,
        "noisy": (excess > np.log(_HISS)) & (excess > _HISS_Z * spread),
        "unrelated to the others": _unrelated(seconds),
    }
    for reason, failed in tests.items():
        reasons = dict.fromkeys(rows[failed].tolist(), reason) | reasons
    return reasons


def best_correlations(seconds: Array) -> Array:
    """Each channel's correlation with the one most like it, from (channels, windows, samples)."""
    sample = seconds.swapaxes(0, 1)
    sample = sample - sample.mean(axis=2, keepdims=True)
    sample /= np.maximum(np.linalg.norm(sample, axis=2, keepdims=True), 1e-300)
    sample = sample.astype(np.float32)
    # Pair by pair first: within any one second, slow noise resembles some channel by chance.
    correlation = np.abs(np.median(sample @ sample.swapaxes(1, 2), axis=0))
    np.fill_diagonal(correlation, 0)
    return np.asarray(correlation.max(axis=1))


def _unrelated(seconds: Array) -> Array:
    best = best_correlations(seconds)
    usual = np.median(best)
    # Sparse or bipolar channels are all little related, which is no fault of one of them.
    if usual < _LEAST_CORRELATION:
        return np.zeros(len(best), bool)
    return np.asarray(best < min(_LEAST_CORRELATION, usual / 2))


def _windows(data: Array, length: float) -> Array:
    length = round(length)
    count = data.shape[1] // length
    return data[:, : count * length].reshape(len(data), count, length)
