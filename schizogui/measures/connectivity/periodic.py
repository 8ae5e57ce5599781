"""Measures of signals that wrap around, as phase surrogates do, straight from their spectra."""

from functools import lru_cache

import numpy as np
from scipy import fft

from ...base.arrays import Array
from ..compiled import compiled
from .autoregression import Autoregression, fit_to_moments, lagged_moments


def periodic_autoregression(
    spectrum: Array, n_samples: int, order: int, subspace: Array
) -> Autoregression:
    """`fit_autoregression` of the signals whose rfft is (trials, channels, frequencies).

    By the Wiener-Khinchin theorem the cross-spectra give every lag's products at once. Those that
    wrap around are then taken off again.
    """
    real, imag = subspace.T @ spectrum.real.astype(float), subspace.T @ spectrum.imag.astype(float)
    cosines, sines = _inverse_transform(n_samples, order)
    # From `order` samples before the start, which are the last ones, to as many after it.
    around_start = real @ cosines[:, :-1] - imag @ sines[:, :-1]
    lasts, firsts = around_start[..., :order], around_start[..., order:]
    in_phase, in_quadrature = _cross_spectra(real, imag)
    even, odd = (in_phase @ cosines[:, order:]).T, (in_quadrature @ sines[:, order:]).T
    products = np.empty((order + 1, subspace.shape[1], subspace.shape[1]))
    rows, columns = np.tril_indices(subspace.shape[1])
    products[:, rows, columns], products[:, columns, rows] = even - odd, even + odd
    earlier = np.lib.stride_tricks.sliding_window_view(around_start, order, axis=-1)[:, :, ::-1]
    products -= np.tensordot(firsts, earlier, ([0, 2], [0, 3])).transpose(2, 0, 1)
    n_fitted = len(spectrum) * (n_samples - order)
    return fit_to_moments(lagged_moments(products, firsts, lasts), n_fitted, subspace)


@lru_cache(4)
def _inverse_transform(n_samples: int, order: int) -> tuple[Array, Array]:
    """irfft's terms for the samples from -`order` to `order`, as (frequencies, samples)."""
    cycles = fft.rfftfreq(n_samples)[:, None]
    # The mean is left out, and every frequency but Nyquist's also stands for its negative.
    weights = ((cycles > 0) * np.where(np.isclose(cycles, 0.5, 0, 1e-12), 1, 2)) / n_samples
    angles = 2 * np.pi * cycles * np.arange(-order, order + 1)
    return weights * np.cos(angles), weights * np.sin(angles)


@compiled
def _cross_spectra(real: Array, imag: Array) -> tuple[Array, Array]:
    """Summed over trials, as (pairs of the lower triangle, frequencies)."""
    n_trials, n_rows, n_freqs = real.shape
    in_phase = np.zeros((n_rows * (n_rows + 1) // 2, n_freqs))
    in_quadrature = np.zeros_like(in_phase)
    pair = 0
    for a in range(n_rows):
        for b in range(a + 1):
            along, across = in_phase[pair], in_quadrature[pair]
            for trial in range(n_trials):
                real_a, imag_a = real[trial, a], imag[trial, a]
                real_b, imag_b = real[trial, b], imag[trial, b]
                for at in range(n_freqs):
                    along[at] += real_a[at] * real_b[at] + imag_a[at] * imag_b[at]
                    across[at] += imag_a[at] * real_b[at] - real_a[at] * imag_b[at]
            pair += 1
    return in_phase, in_quadrature
