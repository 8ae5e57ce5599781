"""Each channel's size and phase at one frequency, a few times a second."""

from dataclasses import dataclass

import numpy as np
import scipy

from ...base.arrays import Array, Span
from .evidence import TINY, calm_weights, whitener

# A frame lasts a second, and so many overlap.
HOPS = 4


@dataclass(frozen=True)
class Frames:
    hz: float
    # Complex (channels, frames), in units of each channel's `scale`.
    values: Array
    scale: Array
    # Their mean is 1. Rejected frames have none, and disturbed ones little.
    weights: Array
    # Each one's middle sample, and the first frame of each later piece.
    at: Array
    cuts: Array

    def mean(self, values: Array) -> Array:
        return np.asarray(values @ self.weights / len(self.weights))

    def smooth(self, values: Array, seconds: float, is_blind: bool = False) -> Array:
        """Within each piece. `is_blind` leaves out the frames that overlap the one in question."""
        reach = min(round(3 * seconds * HOPS), len(self.at))
        lags = np.arange(-reach, reach + 1)
        kernel = np.exp(-((lags / HOPS / seconds) ** 2) / 2) * (abs(lags) >= HOPS * is_blind)
        parts = np.split(np.vstack([values * self.weights, self.weights]), self.cuts, axis=1)
        sums = np.hstack([scipy.signal.fftconvolve(own, kernel[None], "same", 1) for own in parts])
        return np.asarray(sums[:-1] / (sums[-1].real + 1e-6)).reshape(values.shape)

    def phase(self, values: Array, seconds: float) -> Array:
        return np.asarray(np.exp(1j * np.angle(self.smooth(values, seconds))))

    def best_mixture(self, seconds: float, phase: Array | float = 1.0) -> Array:
        """The mixture of channels with most that is slow against `phase`, for least else."""
        slow = self.smooth(self.values / phase, seconds)
        rest = self.values / phase - slow
        white = whitener(((rest * self.weights) @ rest.conj().T).real, 0.03)
        slow = white @ slow
        axes = np.linalg.eigh(((slow * self.weights) @ slow.conj().T).real)[1]
        return np.asarray(axes[:, -1] @ white)


def frames_at(data: Array, sfreq: float, pieces: list[Span], usable: Array, hz: float) -> Frames:
    hop = round(sfreq / HOPS)
    taper = scipy.signal.windows.hann(HOPS * hop, sym=False)
    kernel = 2 * taper / taper.sum() * np.exp(-2j * np.pi * hz * np.arange(len(taper)) / sfreq)
    kernel = np.ascontiguousarray((kernel - taper * kernel.sum() / taper.sum()).reshape(-1, hop).T)
    frames, starts = [], []
    for start, stop in pieces:
        if (count := (stop - start) // hop - HOPS + 1) > 0:
            blocks = data[:, start : stop - (stop - start) % hop].reshape(len(data), -1, hop)
            parts = (blocks @ kernel.view(float)).view(complex)
            frames.append(sum(parts[:, n : n + count, n] for n in range(HOPS)))
            starts.append(start + hop * np.arange(count))
    firsts, cuts = np.concatenate(starts), np.cumsum([len(own) for own in starts])[:-1]
    at = firsts + len(taper) // 2
    is_whole = scipy.ndimage.minimum_filter1d(usable, len(taper))[at]
    values = np.hstack(frames) * is_whole * np.exp(-2j * np.pi * hz * firsts / sfreq)
    scale = np.median(abs(values[:, is_whole]), axis=1)
    scale += 0.1 * scale.mean() + TINY
    values /= scale[:, None]
    weights = calm_weights((abs(values) ** 2).sum(axis=0)) * is_whole
    return Frames(hz, values, scale, weights / weights.mean(), at, cuts)
