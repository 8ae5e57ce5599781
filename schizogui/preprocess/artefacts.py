"""Find bad channels and bad seconds. Every limit is relative, since gains differ 80-fold."""

import numpy as np

from ..base.arrays import Array
from ..measures.filters import band_pass
from .stretch import Stretch

# Anything slower is drift, not a burst.
DRIFT_HZ = 0.5
_FEWEST_TO_COMPARE = 8
_FLAT_SHARE = 0.2
_FAINT, _LOUD = 1 / 20, 5.0
_LEAST_CORRELATION = 0.4
_HISS = 3.0
_HISS_Z = 5.0
# How many times its usual size a half second must be, in slow waves and in muscle's band.
_SLOW_BURST, _FAST_BURST, _SPIKE = 5.0, 4.0, 12.0


def find_bad_channels(stretch: Stretch, data: Array) -> dict[int, str]:
    """The reason for each bad row of the filtered `data`."""
    seconds = _windows(data[:, stretch.live()][:, : round(300 * stretch.sfreq)], stretch.sfreq)
    size = np.median(seconds.std(axis=2), axis=1)
    typical = np.median(size[size > 0]) if size.any() else 1.0
    flat = (stretch.flat_share > _FLAT_SHARE) | (size < _FAINT * typical)
    reasons = dict.fromkeys(np.flatnonzero(flat).tolist(), "flat")
    if (~flat).sum() < _FEWEST_TO_COMPARE:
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


def _unrelated(seconds: Array) -> Array:
    sample = seconds[:, :: max(1, seconds.shape[1] // 60)].swapaxes(0, 1)
    sample = sample - sample.mean(axis=2, keepdims=True)
    sample /= np.maximum(np.linalg.norm(sample, axis=2, keepdims=True), 1e-300)
    correlation = np.abs(sample @ sample.swapaxes(1, 2)) * (1 - np.eye(len(seconds)))
    best = np.median(correlation.max(axis=2), axis=0)
    # Sparse or bipolar channels are all little related, which is no fault of one of them.
    return np.asarray(best < min(_LEAST_CORRELATION, 0.6 * np.median(best)))


def find_bad_spans(stretch: Stretch, data: Array, leniency: float = 1.0) -> Array:
    """Mask of the samples of the filtered `data` that hold a burst. Alpha's band is not judged."""
    half_second = stretch.sfreq / 2
    live = _windows(stretch.live()[None], half_second)[0].all(axis=1)
    if not live.any() or not len(data):
        return np.zeros(data.shape[1], bool)

    def times_usual(sizes: Array) -> Array:
        return np.asarray(sizes / np.maximum(np.median(sizes[:, live], axis=1)[:, None], 1e-300))

    def rms(low: float | None, high: float | None) -> Array:
        return _window_sizes(stretch.band(data, low, high), half_second)

    bad = (times_usual(rms(None, 5)) > _SLOW_BURST * leniency).any(axis=0)
    bad |= (times_usual(np.ptp(_windows(data, half_second), axis=2)) > _SPIKE * leniency).any(
        axis=0
    )
    if stretch.sfreq > 60:
        muscle = times_usual(rms(25, None)) > _FAST_BURST * leniency
        bad |= muscle.sum(axis=0) >= min(2, len(data))
    mask = _by_sample(np.asarray(bad), half_second, data.shape[1])
    margin = round(0.25 * stretch.sfreq)
    return np.convolve(mask, np.ones(2 * margin + 1), "same") > 0


def find_drift(data: Array, sfreq: float) -> Array:
    """Mask of the samples where a channel's drift is several times its whole usual size."""
    whole = _window_sizes(data, sfreq / 2)
    # A channel at a time, since filtering takes several copies of what it is given.
    drifts = (band_pass(row[None], sfreq, None, DRIFT_HZ, 4) for row in data)
    slow = np.vstack([_window_sizes(drift, sfreq / 2) for drift in drifts])
    bad = np.asarray((slow > _SLOW_BURST * np.median(whole, axis=1)[:, None]).any(axis=0))
    return _by_sample(bad, sfreq / 2, data.shape[1])


def _by_sample(verdicts: Array, length: float, n_samples: int) -> Array:
    mask = np.repeat(verdicts, round(length))
    return np.pad(mask, (0, n_samples - len(mask)), "edge")


def _window_sizes(data: Array, length: float) -> Array:
    windows = _windows(data, length)
    return np.asarray(np.sqrt(np.einsum("cws,cws->cw", windows, windows)))


def _windows(data: Array, length: float) -> Array:
    length = round(length)
    count = data.shape[1] // length
    return data[:, : count * length].reshape(len(data), count, length)
