"""Tell a line from a rhythm, and follow its phase and size through a recording.

A machine keeps its phase, or else its size, for seconds on end. A rhythm keeps neither.
The line is read from the mixture of channels that holds least else, so that little brain goes
with it.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...base.arrays import Array, Span
from .evidence import TINY, ramp
from .line_frames import HOPS, Frames

_QUICK_S, _SLOW_S = 0.7, 5.0
_SMOOTHING_S = (_QUICK_S, 1.4, 2.8, 5.6, 11.0, 22.0, 90.0)


@dataclass(frozen=True)
class NarrowLine:
    # At its own frequency.
    frames: Frames
    # The weight of each channel in the mixture that shows it best.
    mixture: Array
    # The share of the power within about 0.7 Hz that has a constant size and a smooth phase.
    purity: float
    # From 0 to 1: how well the phase holds for ten seconds or so, whatever the size.
    steadiness: float
    # By channel.
    power: Array


def fit_line(frames: Frames, sfreq: float) -> NarrowLine:
    frames = _tuned(frames, frames.best_mixture(_QUICK_S) @ frames.values, sfreq)
    mixture = frames.best_mixture(2 * _QUICK_S)
    source = mixture @ frames.values
    course = frames.smooth(source, _QUICK_S)
    held = frames.mean(source * np.exp(-1j * np.angle(course)))
    return NarrowLine(
        frames,
        mixture / frames.scale,
        purity=float(abs(held) ** 2 / (frames.mean(abs(source) ** 2) + TINY)),
        steadiness=float(
            frames.mean(np.cos(np.angle(source / frames.phase(source, _SLOW_S)))) ** 2
        ),
        power=abs(_pattern(frames, course)) ** 2 * frames.mean(abs(course) ** 2) / 2,
    )


def subtract_line(
    data: Array, sfreq: float, pieces: list[Span], line: NarrowLine, share: float
) -> None:
    """In place."""
    mixture = line.mixture * line.frames.scale
    frames = _tuned(line.frames, mixture @ line.frames.values, sfreq)
    course = _course(frames, mixture @ frames.values)
    pattern = share * _without_chance_lags(_pattern(frames, course), frames, course)
    for start, stop in pieces:
        own, samples = (frames.at >= start) & (frames.at < stop), np.arange(start, stop)
        if own.sum() > 1:
            size = np.interp(samples, frames.at[own], abs(course[own]))
            angles = np.unwrap(np.angle(course[own]))
            angle = scipy.interpolate.make_interp_spline(frames.at[own], angles, k=1)(samples)
            wave = size * np.exp(1j * (angle + 2 * np.pi * frames.hz * samples / sfreq))
            for row, weight in zip(data, pattern, strict=True):
                row[start:stop] -= weight.real * wave.real - weight.imag * wave.imag


def _tuned(frames: Frames, source: Array, sfreq: float) -> Frames:
    """At the frequency of the source's peak."""
    spectrum = abs(np.fft.fft(source * frames.weights, scipy.fft.next_fast_len(8 * len(source))))
    freqs, peak = np.fft.fftfreq(len(spectrum), round(sfreq / HOPS) / sfreq), spectrum.argmax()
    before, top, after = spectrum.take([peak - 1, peak, peak + 1], mode="wrap")
    offset = freqs[peak] + freqs[1] * (after - before) / (2 * (2 * top - before - after) + TINY)
    turn = np.exp(-2j * np.pi * offset * frames.at / sfreq)
    return replace(frames, hz=frames.hz + offset, values=frames.values * turn)


def _course(frames: Frames, source: Array) -> Array:
    """As smooth as best foretells each frame from those beyond it."""
    errors = [frames.mean(abs(source - frames.smooth(source, s, True)) ** 2) for s in _SMOOTHING_S]
    seconds = _SMOOTHING_S[np.argmin(errors)]
    phase = frames.phase(source, seconds)
    # Smoothing lags behind a drift, but less each time that the drift so far is taken out.
    for _ in range(3):
        source = frames.best_mixture(seconds, phase) @ frames.values
        course = phase * frames.smooth(source / phase, seconds)
        phase = np.exp(1j * np.angle(course))
    return np.asarray(course)


def _without_chance_lags(pattern: Array, frames: Frames, course: Array) -> Array:
    """Most lines reach all channels in step. What is out of step is then the brain's own."""
    own = pattern / frames.scale
    rest = frames.mean(abs(frames.values - np.outer(own, course)) ** 2).sum()
    by_chance = rest / (frames.mean(abs(course) ** 2) * len(course) / HOPS + TINY) / 2
    kept = ramp((own.imag**2).sum() / (by_chance + TINY), 3, 8)
    return np.asarray(pattern.real + 1j * kept * pattern.imag)


def _pattern(frames: Frames, course: Array) -> Array:
    shared = frames.mean(frames.values * course.conj())
    return np.asarray(frames.scale * shared / (frames.mean(abs(course) ** 2) + TINY))
