"""ICLabel (Pion-Tonachini et al. 2019, doi:10.1016/j.neuroimage.2019.05.026).

The network is mne-icalabel's. Its inputs are made here, for all components at once.
"""

from typing import Any

import numpy as np
import scipy

from ...base.arrays import Array
from .networks import shipped_network

# The network takes a second of autocorrelation in 100 steps, which a slower signal lacks.
_LEAST_HZ = 100
_PIXELS, _HEAD_RADIUS, _TOP_HZ = 32, 0.5, 100


def class_probabilities(patterns: Array, sources: Array, positions: Array, sfreq: float) -> Array:
    """As (components, 7), from patterns (channels, components), sources (components, samples) in
    µV, and positions (channels, 3) in the head frame.
    """
    if sfreq < _LEAST_HZ:
        sources, sfreq = _band_limited(sources, _LEAST_HZ / sfreq), _LEAST_HZ
    images = scalp_images(patterns, positions)
    # It averages over each image, its negative, and the mirror images of both.
    images = np.concatenate([images, -images, images[..., ::-1], -images[..., ::-1]])
    inputs = {
        "topo": images[:, None],
        "psds": np.tile(spectra(sources, sfreq), (4, 1))[:, None, None],
        "autocorr": np.tile(autocorrelations(sources, sfreq), (4, 1))[:, None, None],
    }
    scaled = {name: (0.99 * values).astype(np.float32) for name, values in inputs.items()}
    return np.asarray(network().run(None, scaled)[0], float)


def network() -> Any:
    return shipped_network("iclabel/network/assets/ICLabelNet.onnx")


def _band_limited(sources: Array, factor: float) -> Array:
    return np.asarray(scipy.signal.resample(sources, round(factor * sources.shape[1]), axis=1))


def scalp_images(patterns: Array, positions: Array) -> Array:
    """EEGLAB's biharmonic splines, as (components, 32, 32) with a largest size of 1."""
    right, front, up = positions.T
    radius = _HEAD_RADIUS - np.arctan2(up, np.hypot(right, front)) / np.pi
    radius *= _HEAD_RADIUS / np.clip(1.02 * radius.max(), _HEAD_RADIUS, 1)
    electrodes = radius * np.exp(1j * np.arctan2(right, front))
    along, across = (
        np.linspace(
            min(-_HEAD_RADIUS, along_axis.min()), max(_HEAD_RADIUS, along_axis.max()), _PIXELS
        )
        for along_axis in (electrodes.real, electrodes.imag)
    )
    pixels = along[:, None] + 1j * across

    def green(points: Array) -> Array:
        distance = np.abs(points[..., None] - electrodes)
        return np.asarray(distance**2 * (np.log(np.maximum(distance, 1e-300)) - 1))

    images = green(pixels) @ np.linalg.lstsq(green(electrodes), patterns)[0]
    images[np.abs(pixels) > _HEAD_RADIUS] = 0
    return np.asarray(np.moveaxis(images / np.abs(images).max(axis=(0, 1)), 2, 0))


def spectra(sources: Array, sfreq: float) -> Array:
    """The median over seconds at 1-100 Hz, in decibels over their largest size."""
    length, nyquist = int(sfreq), int(sfreq / 2)
    window, top = np.hamming(length), min(nyquist, _TOP_HZ)
    transform = scipy.fft.rfft(_half_overlapping(sources, length) * window.astype(np.float32))
    power = np.median(np.abs(transform[..., 1 : top + 1]), axis=1).astype(float) ** 2
    power *= 2 / (sfreq * (window**2).sum())
    if top == nyquist:
        power[:, -1] /= 2
    levels = np.pad(20 * np.log10(power), ((0, 0), (0, _TOP_HZ - top)), "edge")
    for mains in (49, 59):
        flanks = levels[:, [mains - 1, mains + 1]]
        is_notched = flanks.min(axis=1) - levels[:, mains] > 5
        levels[is_notched, mains] = flanks[is_notched].mean(axis=1)
    return np.asarray(levels / np.abs(levels).max(axis=1, keepdims=True))


def autocorrelations(sources: Array, sfreq: float) -> Array:
    """Over one second in 100 steps, from windows of three."""
    length, second = int(3 * sfreq), int(sfreq)
    n_fft = scipy.fft.next_fast_len(length + second + 1, real=True)
    transform = scipy.fft.rfft(_half_overlapping(sources, length), n_fft)
    power = (transform.real**2 + transform.imag**2).mean(axis=1, dtype=float)
    lagged = scipy.fft.irfft(power, n_fft)[:, : second + 1]
    overlap = (length - np.arange(second + 1)) / length
    correlation = lagged / lagged[:, :1] / overlap
    return np.asarray(scipy.signal.resample_poly(correlation, 100, second, axis=1)[:, 1:101])


def _half_overlapping(sources: Array, length: int) -> Array:
    """As (components, windows, samples)."""
    last = (sources.shape[1] // length - 1) * length
    starts = np.ceil(np.arange(0, last + length / 2, length / 2)).astype(int)
    windows = np.lib.stride_tricks.sliding_window_view(sources.astype(np.float32), length, axis=1)
    return np.asarray(windows[:, starts])
