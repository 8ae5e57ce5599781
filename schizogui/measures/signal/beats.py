"""Find the heart's beats in any rows that hold them: an ECG lead, or the scalp.

The beats are picked by size and shape alone. That they then keep time is the evidence of a heart.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ...base.arrays import Array
from .evidence import TINY, calm_weights, ramp, whitener

_RATE_HZ, _BAND_HZ = 128.0, (5.0, 40.0)
_MOST_ROWS, _STARTS, _SEARCH_S = 24, 16, 60
_HALF_QRS_S = 0.08
# Closer than any two beats at rest, so that a faster rhythm shows its own rate and is refused.
_APART_S = 0.24
_INTERVAL_S = (0.41, 1.8)
FEWEST_BEATS = 10


class Beats(NamedTuple):
    # In samples, with fractions.
    at: Array
    # The usual samples from one to the next.
    interval: float
    # The share of them that keep step.
    regularity: float
    # How far they stand above what lies between them, in standard deviations.
    height: float

    @property
    def certainty(self) -> float:
        return ramp(self.regularity, 0.62, 0.75) * ramp(self.height, 3.6, 4.2)


NO_BEATS = Beats(np.empty(0), 0.0, 0.0, 0.0)


def find_beats(data: Array, sfreq: float, usable: Array) -> Beats:
    """`data` is (rows, samples) without drift, and zero where it is not usable."""
    if usable.sum() < FEWEST_BEATS * sfreq or sfreq < 2 * _BAND_HZ[1] or not data.any():
        return NO_BEATS
    white, step = _whitened(data, sfreq)
    usable = usable[(np.arange(white.shape[1]) * step).astype(int)]
    white = white * usable
    power = scipy.ndimage.uniform_filter1d((white**2).sum(axis=0), round(_RATE_HZ))
    white *= np.sqrt(calm_weights(power * usable))
    sample = white[:, usable][:, : round(_SEARCH_S * _RATE_HZ)]
    filters = _spiky_filters(sample)
    trials = [_pick(source, np.ones(len(source), bool)) for source in filters @ sample]
    found = []
    for n in np.argsort([-trial.regularity for trial in trials], kind="stable")[:2]:
        beats = _pick(filters[n] @ white, usable)
        for _ in range(3):
            beats = _pick(_matched(white, beats.at), usable) if len(beats.at) else beats
        found.append(beats)
    best = max(found, key=lambda beats: beats.regularity)
    return best._replace(at=best.at * step, interval=best.interval * step)


def _whitened(data: Array, sfreq: float) -> tuple[Array, float]:
    """Flat in space and in frequency, at about `_RATE_HZ`; and the old samples to a new one."""
    if len(data) > 2 * _MOST_ROWS:
        steps = np.diff(data[:, : round(_SEARCH_S * sfreq)])
        data = whitener(steps @ steps.T, 1)[-2 * _MOST_ROWS :] @ data
    length = scipy.fft.next_fast_len(data.shape[1], real=True)
    new_length = round(length * _RATE_HZ / sfreq)
    freqs = np.fft.rfftfreq(length, 1 / sfreq)
    freqs = freqs[freqs < _BAND_HZ[1] + 5]
    spectra = scipy.fft.rfft(data, length)[:, : len(freqs)]
    spectra *= np.interp(freqs, np.add(np.repeat(_BAND_HZ, 2), (-3, 0, 0, 5)), (0, 1, 1, 0))
    for _ in range(2):
        spectra = whitener((spectra @ spectra.conj().T).real, 1e-3)[-_MOST_ROWS:] @ spectra
        power = (abs(spectra) ** 2).mean(axis=0)
        level = scipy.ndimage.uniform_filter1d(power, round(3 / freqs[1]))
        spectra /= np.sqrt(abs(level) + 0.3 * power.mean() + TINY)
    step = length / new_length
    white = scipy.fft.irfft(spectra, new_length)[:, : int(data.shape[1] / step)]
    return white / (white.std() + TINY), step


def _spiky_filters(white: Array) -> Array:
    """Climbs to the most skewed mixtures of the rows, from the largest moment of each stretch."""
    stretches = np.array_split(white, _STARTS, axis=1)
    filters = np.array([part[:, (part**2).sum(axis=0).argmax()] for part in stretches])
    undo = whitener(white @ white.T, 1e-2)
    white = white.astype(np.float32)
    for _ in range(10):
        sources = filters.astype(np.float32) @ white
        sources /= sources.std(axis=1, keepdims=True) + 1e-30
        # Capped, or a few pops would outweigh every beat.
        filters = np.clip(sources - 1.5, 0, 2) @ white.T @ undo.T @ undo
        filters /= np.linalg.norm(filters, axis=1, keepdims=True) + TINY
    return filters


def _matched(white: Array, at: Array) -> Array:
    """How much each moment looks like the mean beat, whose two main parts hold little noise."""
    lags = np.arange(-(half := round(_HALF_QRS_S * _RATE_HZ)), half + 1)
    mean = white.take(at.round().astype(int)[:, None] + lags, axis=1, mode="clip").mean(axis=1)
    patterns, sizes, shapes = np.linalg.svd(mean, full_matrices=False)
    parts = zip(patterns.T[:2] @ white, sizes, shapes, strict=False)
    return np.asarray(sum(size * np.correlate(row, shape, "same") for row, size, shape in parts))


def _pick(source: Array, usable: Array) -> Beats:
    kept, window = source[usable], round(1.5 * _RATE_HZ)
    usual = np.median(kept[: len(kept) // window * window].reshape(-1, window).max(axis=1))
    at = _peaks(source * usable, 0.6 * usual, _APART_S * _RATE_HZ)
    # A pair with a rejected span between them says nothing of the rate.
    is_whole = np.diff(np.cumsum(~usable)[at.astype(int)]) == 0
    if is_whole.sum() < FEWEST_BEATS:
        return NO_BEATS
    gaps = np.diff(at)
    interval = float(np.median(gaps[is_whole]))
    if not _INTERVAL_S[0] < interval / _RATE_HZ < _INTERVAL_S[1]:
        return NO_BEATS
    # Breathing sways the rate, but little from one beat to the next.
    change = abs(np.log(gaps / scipy.ndimage.median_filter(gaps, 5, mode="mirror")))
    in_step = np.interp(change, (0.15, 0.25), (1, 0)) * (abs(np.log(gaps / interval)) < 0.4)
    regularity = in_step[is_whole].sum() / max(is_whole.sum(), 0.6 * len(kept) / interval)
    spread = 1.4826 * np.median(abs(kept - np.median(kept)))
    # With the rate known, weak beats can be told from what lies between beats.
    at = _peaks(source * usable, 0.4 * usual, 0.62 * interval)
    return Beats(at, interval, float(regularity), float(usual / (spread + TINY)))


def _peaks(source: Array, lowest: float, apart: float) -> Array:
    peaks, _ = scipy.signal.find_peaks(source, lowest, distance=apart)
    before, top, after = source[peaks - 1], source[peaks], source[peaks + 1]
    return np.asarray(peaks + (after - before) / (2 * (2 * top - before - after) + TINY))
