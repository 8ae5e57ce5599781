"""Random signals with a given spectrum."""

import numpy as np
from scipy import fft

from ...base.arrays import Array


def power_law_noise(rng: np.random.Generator, shape: tuple[int, int], beta: float) -> Array:
    """Gaussian rows of unit SD whose power falls as 1 / f^beta."""
    spectrum = fft.rfft(rng.standard_normal(shape))
    spectrum[:, 0] = 0
    spectrum[:, 1:] *= np.arange(1, spectrum.shape[1]) ** (-beta / 2)
    noise = fft.irfft(spectrum, shape[1])
    return np.asarray(noise / noise.std(axis=1, keepdims=True))


def with_random_phases(rng: np.random.Generator, spectrum: Array) -> Array:
    """A one-sided spectrum with the same amplitudes, and every row's phases drawn anew."""
    angles = rng.random(spectrum.shape, np.float32) * np.float32(2 * np.pi)
    angles[..., [0, -1]] = 0
    turns = np.empty(angles.shape, np.complex64)
    turns.real, turns.imag = np.cos(angles), np.sin(angles)
    return np.asarray(spectrum * turns)


def phase_surrogate(rng: np.random.Generator, data: Array) -> Array:
    """Rows of (..., samples) with their own spectra, and no coupling between them.

    Theiler et al. 1992, doi:10.1016/0167-2789(92)90102-S.
    """
    return np.asarray(fft.irfft(with_random_phases(rng, fft.rfft(data)), data.shape[-1]))
