"""IRASA: split a spectrum into its fractal and oscillatory parts (doi:10.1002/brb3.2047)."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft, signal

from ...base.arrays import Array, Span
from ..signal.noise import power_law_noise

_SEGMENTS = 15
_PADDING = 8
# Short segments of several channels are transformed together, up to this many samples.
_CACHED_SAMPLES = 8192
_ROWS_TOGETHER = 64
_RAMP_S = 0.25
_NULL_SIGNALS, _NULL_BATCH = 200, 10


class Spectra(NamedTuple):
    freqs: Array
    mixed: Array
    fractal: Array


def tapered_mask(places: Sequence[Span], n_samples: int, sfreq: float) -> Array:
    """0 outside `places`, rising within each to 1 by a squared sine, except at the two ends."""
    mask, ramp = np.zeros(n_samples), _RAMP_S * sfreq
    for start, stop in places:
        at = np.arange(start, stop) + 0.5
        since = at - start if start > 0 else np.inf
        until = stop - at if stop < n_samples else np.inf
        mask[start:stop] = np.sin(np.pi / 2 * np.minimum(np.minimum(since, until) / ramp, 1)) ** 2
    return mask


def irasa(
    data: Array, sfreq: float, factors: Array, fmax: float, mask: Array | None = None
) -> Spectra:
    """Spectra of (channels, samples) up to `fmax`, which must not pass Nyquist over any factor.

    Resampling a windowed segment by h only rescales its frequency axis, so one finely sampled
    spectrum stands in for every resampled one. Samples count by their `mask`, from 0 to 1.
    """
    mask = np.ones(data.shape[1]) if mask is None else mask
    length = 2 ** int(np.log2(0.9 * data.shape[1]))
    nfft = 2 ** int(np.ceil(np.log2(np.ceil(factors.max()) * length)))
    bins = np.arange(1, int(fmax * nfft / sfreq + 1e-9) + 1)
    fine = _mean_periodogram(data, mask, length, _PADDING * length) * 2 / sfreq
    at = bins * (_PADDING * length / nfft)
    above, below = at[:, None] * factors, at[:, None] / factors
    # With a bin's channels side by side in memory, they are all fetched at once.
    fine = np.asfortranarray(fine[:, : int(np.maximum(above, below).max(initial=0)) + 2])
    pairs = np.sort(np.ascontiguousarray(_interpolated(fine, above) * _interpolated(fine, below)))
    middle = np.sqrt(pairs[..., [(len(factors) - 1) // 2, len(factors) // 2]], dtype=float)
    return Spectra(bins * sfreq / nfft, _interpolated(fine, at).astype(float), middle.mean(axis=-1))


def mean_irasa(windows: Array, sfreq: float, factors: Array, fmax: float) -> Spectra:
    """The mean of the spectra of (windows, channels, samples)."""
    n_windows, n_channels, length = windows.shape
    together, total = max(1, _ROWS_TOGETHER // n_channels), np.zeros(())
    for first in range(0, n_windows, together):
        rows = windows[first : first + together].reshape(-1, length)
        freqs, *powers = irasa(rows, sfreq, factors, fmax)
        total = total + np.reshape(powers, (2, -1, n_channels, len(freqs))).sum(axis=1)
    return Spectra(freqs, *total / n_windows)


def _mean_periodogram(data: Array, mask: Array, length: int, nfft: int) -> Array:
    n_samples = data.shape[1]
    line = np.array([np.ones(n_samples), np.linspace(-1, 1, n_samples)])
    weighted = line * mask
    level = (data - np.linalg.solve(weighted @ line.T, weighted @ data.T).T @ line) * mask
    starts = np.arange(_SEGMENTS) * ((n_samples - length) // (_SEGMENTS - 1))
    window = signal.get_window("hann", length)
    energy = np.mean([np.sum((window * mask[at : at + length]) ** 2) for at in starts])
    window = (window / np.sqrt(energy)).astype(np.float32)
    power = np.empty((len(data), nfft // 2 + 1), np.float32)
    level, together = level.astype(np.float32), max(1, _CACHED_SAMPLES // length)
    for first in range(0, len(data), together):
        rows = slice(first, first + together)
        windows = np.lib.stride_tricks.sliding_window_view(level[rows], length, axis=1)
        # The mean periodogram is the transform of the mean autocorrelation, which twofold
        # padding already gives exactly. Only that one series needs the fine transform.
        coarse = fft.rfft(windows[:, starts] * window, 2 * length)
        lags = fft.irfft((coarse.real**2 + coarse.imag**2).mean(axis=1, dtype=float))[:, :length]
        power[rows] = np.abs(2 * fft.rfft(lags, nfft).real - lags[:, :1])
    return power


def _interpolated(rows: Array, at: Array) -> Array:
    below = np.minimum(at.astype(int), rows.shape[1] - 2)
    share = (at - below).astype(rows.dtype)
    return np.asarray(rows[:, below] * (1 - share) + rows[:, below + 1] * share)


def on_log_grid(freqs: Array, power: Array, low: float, high: float) -> tuple[Array, Array]:
    """log10 frequency and log10 power, with as many points as bins but evenly spaced in log f."""
    inside = (freqs >= low) & (freqs <= high)
    log_f = np.log10(freqs[inside])
    grid = np.linspace(log_f[0], log_f[-1], len(log_f))
    position = np.interp(grid, log_f, np.arange(len(log_f)))
    return grid, _interpolated(np.log10(power[:, inside]), position)


def fit_slope(freqs: Array, power: Array, low: float, high: float) -> tuple[Array, Array]:
    """beta, and log10 power at 1 Hz, of each row of (rows, freqs) from `low` to `high` Hz."""
    grid, log_power = on_log_grid(freqs, power, low, high)
    slope, intercept = np.polyfit(grid, log_power.T, 1)
    return -slope, intercept


def bimodality_f(freqs: Array, power: Array, edges: tuple[float, float, float]) -> Array:
    """How much better two lines, parted at the middle edge, fit each row than one, as an F."""
    grid, log_power = on_log_grid(freqs, power, edges[0], edges[2])

    def residual(part: Array) -> Array:
        design = np.column_stack([grid[part], np.ones(part.sum())])
        values = log_power[:, part].T
        return np.asarray(((values - design @ np.linalg.lstsq(design, values)[0]) ** 2).sum(axis=0))

    below = grid <= np.log10(edges[1])
    one, two = residual(np.ones(len(grid), bool)), residual(below) + residual(~below)
    return np.asarray((one - two) / 2 / (two / (len(grid) - 4)))


def bimodality_p(
    f_values: Array, n_samples: int, sfreq: float, factors: Array, edges: tuple[float, float, float]
) -> Array:
    """p against simulated single-slope signals: neighbouring bins are too alike for an F test."""
    null = _null_f(n_samples, sfreq, tuple(factors), edges)
    return np.asarray((1 + (null >= f_values[:, None]).sum(axis=1)) / (1 + len(null)))


@lru_cache(8)
def _null_f(
    n_samples: int, sfreq: float, factors: tuple[float, ...], edges: tuple[float, float, float]
) -> Array:
    rng, found = np.random.default_rng(0), []
    for _ in range(_NULL_SIGNALS // _NULL_BATCH):
        noise = power_law_noise(rng, (_NULL_BATCH, n_samples), 1.0)
        spectra = irasa(noise, sfreq, np.array(factors), edges[2])
        found.append(bimodality_f(spectra.freqs, spectra.fractal, edges))
    return np.concatenate(found)
