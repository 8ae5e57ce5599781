"""Zero-phase filters along the last axis."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
import scipy

from ...base.arrays import Array

# A filter edge closer than this to the Nyquist frequency would remove nothing.
_HIGHEST_EDGE = 0.49


def usable_lowpass(hz: float | None, sfreq: float) -> float | None:
    return hz if hz and hz < _HIGHEST_EDGE * sfreq else None


def band_pass(
    data: Array, sfreq: float, low: float | None, high: float | None, order: int
) -> Array:
    """Butterworth along the last axis, forwards and backwards. Either edge, in Hz, may be None."""
    high = usable_lowpass(high, sfreq)
    if not (low or high):
        return data
    padding_s = 2 / low if low else 1
    return _both_ways(_butterworth(sfreq, low, high, order), data, round(sfreq * padding_s))


@lru_cache(64)
def _butterworth(sfreq: float, low: float | None, high: float | None, order: int) -> Array:
    if low and high:
        return np.asarray(
            scipy.signal.butter(order, (low, high), "bandpass", fs=sfreq, output="sos")
        )
    kind = "highpass" if low else "lowpass"
    return np.asarray(scipy.signal.butter(order, low or high, kind, fs=sfreq, output="sos"))


def notch(data: Array, sfreq: float, mains_hz: float) -> Array:
    """Remove 1 Hz around the mains frequency and each of its harmonics."""
    tones = np.arange(mains_hz, _HIGHEST_EDGE * sfreq, mains_hz)
    if not tones.size:
        return data
    sections = [np.concatenate(scipy.signal.iirnotch(tone, tone, sfreq)) for tone in tones]
    return _both_ways(np.array(sections), data, round(sfreq))


def resample(data: Array, sfreq: float, new_sfreq: float) -> Array:
    """(..., samples) at another rate, in Hz."""
    ratio = Fraction(new_sfreq / sfreq).limit_denominator(2000)
    if ratio == 1:
        return data
    up, down = ratio.numerator, ratio.denominator
    return np.asarray(scipy.signal.resample_poly(data, up, down, axis=-1, padtype="reflect"))


def analytic(data: Array, sfreq: float, band: tuple[float, float], order: int) -> Array:
    """The complex signal of (..., samples) in one band, whose edges are in Hz."""
    return np.asarray(scipy.signal.hilbert(band_pass(data, sfreq, *band, order)))


def band_gain(freqs: Array, sfreq: float, band: tuple[float, float], order: int) -> Array:
    """What `band_pass` multiplies each frequency's amplitude by."""
    warped = np.tan(np.pi * np.clip(freqs / sfreq, 1e-9, 0.4999))
    low, high = np.tan(np.pi * np.minimum(np.array(band) / sfreq, 0.4999))
    away = (warped**2 - low * high) / (warped * (high - low))
    return np.asarray(1 / (1 + away ** (2 * order)))


def _both_ways(sections: Array, data: Array, padding: int) -> Array:
    # Mirroring keeps the level at the ends; SciPy's default doubles an end sample's offset.
    mirrored = np.pad(data, [(0, 0)] * (data.ndim - 1) + [(padding, padding)], "reflect")
    filtered = scipy.signal.sosfiltfilt(sections, mirrored, padtype=None)
    return np.asarray(filtered[..., padding : padding + data.shape[-1]])
