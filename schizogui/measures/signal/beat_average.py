"""What repeats with each beat: its average, the part of that beyond chance, and its removal."""

from dataclasses import dataclass

import numpy as np
import scipy

from ...base.arrays import Array
from .beats import FEWEST_BEATS, Beats
from .evidence import TINY, calm_weights, whitener

# A cycle starts this share of an interval before its beat, and fades into the next.
_LEAD, _FADE_S, _LONGEST_S = 0.3, 0.06, 1.2
_CHANCES = 4
# A part of the average is kept from so many times the power that chance gives it.
_BEYOND_CHANCE = 3.0


@dataclass(frozen=True)
class BeatAverage:
    # (channels, lags)
    mean: Array
    # (_CHANCES, channels, lags): averages of what is left, with half of the beats upside down.
    chance: Array
    # In samples from the beat.
    lags: Array
    sfreq: float
    # How many beats it is worth.
    count: float

    def window(self, gap: float = np.inf) -> Array:
        """A cycle's weight at each lag. It gives way to the next beat, `gap` samples later."""
        fade = 2 * _FADE_S * self.sfreq
        first, last = self.lags[0] + fade, self.lags[-1] - fade
        inside = np.minimum(self.lags - first, min(first + gap, last) - self.lags)
        return np.asarray(np.clip(inside / fade + 0.5, 0, 1))


def average_beats(data: Array, sfreq: float, beats: Beats, usable: Array) -> BeatAverage | None:
    """From the cycles that are usable throughout, if there are enough."""
    cycle, margin = min(beats.interval, _LONGEST_S * sfreq), round(2 * _FADE_S * sfreq)
    length = scipy.fft.next_fast_len(round(cycle) + 2 * margin, real=True)
    lags = np.arange(length) - round(_LEAD * cycle) - margin
    starts = beats.at.round().astype(int) + lags[0]
    is_whole = [start >= 0 and usable[start : start + length].sum() == length for start in starts]
    if sum(is_whole) < FEWEST_BEATS:
        return None
    cycles = [data[:, start : start + length] for start in starts[is_whole]]
    weights = calm_weights(np.array([np.vdot(own, own) for own in cycles]))
    weights /= weights.sum()
    signs = 1 - 2 * (np.arange(len(cycles))[:, None] >> np.arange(_CHANCES) & 1)
    sums = np.zeros((1 + _CHANCES, len(data), length // 2 + 1), complex)
    for own, at, weight, sign in zip(cycles, beats.at[is_whole], weights, signs, strict=True):
        spectrum = scipy.fft.rfft(own) * _delay(at.round() - at, length)
        sums += (weight * np.append(1, sign))[:, None, None] * spectrum
    averages = scipy.fft.irfft(sums, length)
    chance = averages[1:] - (weights @ signs)[:, None, None] * averages[0]
    return BeatAverage(averages[0], chance, lags, sfreq, float(1 / (weights @ weights)))


def beyond_chance(average: BeatAverage) -> Array:
    """The mean, less the brain that N beats leave in it.

    The heart fills few patterns, moments and frequencies, and the brain is spread over all.
    """
    noise = np.hstack(list(average.chance))
    white = whitener(noise @ noise.T, 0.05)
    axes = np.linalg.svd(white @ average.mean, full_matrices=False)[0]
    parts = axes.T @ white @ np.concatenate([average.mean[None], average.chance])
    window = scipy.signal.windows.hann(4 * round(0.06 * average.sfreq), sym=False)
    transform = scipy.signal.ShortTimeFFT(window, len(window) // 4, average.sfreq)
    cells = transform.stft(parts)
    power = abs(cells) ** 2
    ratio = power[0] / (power[1:].mean(axis=(0, 3))[..., None] + TINY) + 1e-9
    gain = np.clip(1 - (_BEYOND_CHANCE / ratio) ** 2, 0, 1)
    # The strongest patterns of noise alone also stand out, the more so the more there are.
    luck = (1 + np.sqrt(len(axes.T) / (60 * len(average.lags) / average.sfreq))) ** 2
    is_real = np.clip(ratio.mean(axis=(1, 2), keepdims=True) / luck - 0.5, 0, 1)
    # A lesser pattern is believed only when and where a sure one is strong.
    is_busy = (is_real * np.clip(ratio / _BEYOND_CHANCE / 2 - 1, 0, 1)).max(axis=0)
    kept = transform.istft(cells[0] * gain * np.maximum(is_real, is_busy), k1=len(average.lags))
    return np.asarray(np.linalg.solve(white, axes) @ kept)


def subtract_beats(data: Array, template: Array, average: BeatAverage, beats_at: Array) -> None:
    """In place."""
    lags, spectrum = average.lags, scipy.fft.rfft(template)
    for at, gap in zip(beats_at, np.diff(beats_at, append=np.inf), strict=True):
        cycle = scipy.fft.irfft(spectrum * _delay(at - round(at), len(lags)), len(lags))
        start = round(at) + lags[0]
        place = data[:, max(start, 0) : start + len(lags)]
        place -= (cycle * average.window(gap))[:, max(-start, 0) :][:, : place.shape[1]]


def _delay(samples: float, length: int) -> Array:
    return np.asarray(np.exp(-2j * np.pi * np.fft.rfftfreq(length) * samples))
