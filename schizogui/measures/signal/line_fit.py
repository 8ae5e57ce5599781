"""Follow one line's phase and size through a recording, and tell it from a rhythm.

A machine keeps its phase, or else its size, for seconds on end. A rhythm keeps neither.
The line is read from the mixture of channels that holds least else, so that little brain goes
with it.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ...base.arrays import Array, Span
from .evidence import TINY, calm_weights, whitener

_HOPS = 4
_SMOOTHING_S = (0.7, 1.4, 2.8, 5.6, 11.0, 22.0, 90.0)


@dataclass(frozen=True)
class NarrowLine:
    hz: float
    # Complex, by channel.
    pattern: Array
    # The complex course of the line around `hz`, at these samples.
    course: Array
    at: Array
    # The share of the power within about 0.7 Hz that has a constant size and a slow phase.
    purity: float
    # From 0 to 1: how well the phase holds for ten seconds or so, whatever the size.
    steadiness: float
    # By channel.
    power: Array


def fit_line(data: Array, sfreq: float, pieces: list[Span], usable: Array, hz: float) -> NarrowLine:
    frames, at, cuts = _frames(data, sfreq, pieces, hz)
    frames *= (is_whole := scipy.ndimage.minimum_filter1d(usable, round(sfreq) + 4)[at])
    scale = np.median(abs(frames[:, is_whole]), axis=1, keepdims=True)
    frames /= (scale := scale + 0.1 * scale.mean() + TINY)
    weights = calm_weights((abs(frames) ** 2).sum(axis=0)) * is_whole
    weights /= weights.mean()

    def smooth(values: Array, seconds: float, gap: int = 0) -> Array:
        return _smooth(values, weights, cuts, seconds, gap)

    source = _best_mixture(frames, smooth(frames, 0.7), weights) @ frames
    spectrum = abs(np.fft.fft(source * weights, 16 * len(source)))
    offset = np.fft.fftfreq(len(spectrum), round(sfreq / _HOPS) / sfreq)[spectrum.argmax()]
    frames *= np.exp(-2j * np.pi * offset * at / sfreq)
    source = _best_mixture(frames, smooth(frames, 1.4), weights) @ frames

    def phase(seconds: float) -> Array:
        return np.asarray(np.exp(1j * np.angle(smooth(source, seconds))))

    purity = abs(np.mean(weights * source / phase(0.7))) ** 2 / np.mean(weights * abs(source) ** 2)
    steadiness = np.mean(weights * np.cos(np.angle(source / phase(5.0)))) ** 2
    # As slow as foretells a frame best from those that do not overlap it.
    errors = [weights @ abs(source - smooth(source, s, _HOPS - 1)) ** 2 for s in _SMOOTHING_S]
    seconds = _SMOOTHING_S[np.argmin(errors)]
    course = phase(seconds) * smooth(source / phase(seconds), seconds)
    energy = np.mean(weights * abs(course) ** 2) + TINY
    pattern = scale[:, 0] * np.mean(frames * weights * course.conj(), axis=1) / energy
    power = abs(pattern) ** 2 * energy / 2
    return NarrowLine(hz + offset, pattern, course, at, purity, steadiness, power)


def subtract_line(
    data: Array, sfreq: float, pieces: list[Span], line: NarrowLine, share: float
) -> None:
    """In place."""
    for start, stop in pieces:
        own, samples = (line.at >= start) & (line.at < stop), np.arange(start, stop)
        if own.any():
            size = share * np.interp(samples, line.at[own], abs(line.course[own]))
            angle = _continued(samples, line.at[own], np.unwrap(np.angle(line.course[own])))
            wave = size * np.exp(1j * (angle + 2 * np.pi * line.hz * samples / sfreq))
            for row, weight in zip(data, line.pattern, strict=True):
                row[start:stop] -= weight.real * wave.real - weight.imag * wave.imag


def _continued(samples: Array, at: Array, values: Array) -> Array:
    if len(at) < 2:
        return np.full(len(samples), values[0])
    return np.asarray(scipy.interpolate.make_interp_spline(at, values, k=1)(samples))


def _frames(data: Array, sfreq: float, pieces: list[Span], hz: float) -> tuple[Array, Array, Array]:
    """Each channel's complex size at `hz` in each second; the middles; where each piece starts."""
    hop = round(sfreq / _HOPS)
    taper = scipy.signal.windows.hann(_HOPS * hop, sym=False)
    kernel = 2 * taper / taper.sum() * np.exp(-2j * np.pi * hz * np.arange(len(taper)) / sfreq)
    kernel = np.ascontiguousarray((kernel - taper * kernel.sum() / taper.sum()).reshape(-1, hop).T)
    frames, starts = [], []
    for start, stop in pieces:
        if (count := (stop - start) // hop - _HOPS + 1) > 0:
            blocks = data[:, start : stop - (stop - start) % hop].reshape(len(data), -1, hop)
            parts = (blocks @ kernel.view(float)).view(complex)
            frames.append(sum(parts[:, n : n + count, n] for n in range(_HOPS)))
            starts.append(start + hop * np.arange(count))
    firsts, cuts = np.concatenate(starts), np.cumsum([len(own) for own in starts])[:-1]
    turned = np.hstack(frames) * np.exp(-2j * np.pi * hz * firsts / sfreq)
    return turned, firsts + len(taper) // 2, cuts


def _smooth(values: Array, weights: Array, cuts: Array, seconds: float, gap: int) -> Array:
    """A weighted mean around each frame, within its piece, without the `gap` frames each side."""
    lags = np.arange(-(reach := round(3 * seconds * _HOPS)), reach + 1)
    kernel = np.exp(-((lags / _HOPS / seconds) ** 2) / 2) * (abs(lags) > gap if gap else 1)
    rows = np.vstack([values * weights, weights])
    parts = np.split(rows, cuts, axis=1)
    sums = np.hstack([scipy.signal.fftconvolve(own, kernel[None], "same", 1) for own in parts])
    return np.asarray(sums[:-1] / (sums[-1].real + 1e-9)).reshape(values.shape)


def _best_mixture(frames: Array, slow: Array, weights: Array) -> Array:
    """With the most that is slow for the least that is not."""
    rest = frames - slow
    white = whitener(((rest * weights) @ rest.conj().T).real, 0.03)
    slow = white @ slow
    return np.asarray(np.linalg.eigh(((slow * weights) @ slow.conj().T).real)[1][:, -1] @ white)
