"""Multivariate autoregression and the directed transfer function."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ...base.arrays import Array


class Autoregression(NamedTuple):
    # (lag, to, from)
    coefficients: Array
    aic: float


def signal_subspace(data: Array, smallest_share: float = 1e-7) -> Array:
    """Orthonormal columns that span (channels, samples), strongest first."""
    power, directions = np.linalg.eigh(np.cov(data))
    return np.asarray(directions[:, power > smallest_share * power[-1]][:, ::-1])


def fit_autoregression(
    trials: Sequence[Array] | Array, order: int, subspace: Array
) -> Autoregression:
    """One least-squares model of several (channels, samples), fitted within `subspace`."""
    projected = [subspace.T @ (trial - trial.mean(axis=1, keepdims=True)) for trial in trials]
    products = np.zeros((order + 1, subspace.shape[1], subspace.shape[1]))
    for trial in projected:
        for lag in range(order + 1):
            products[lag] += trial[:, order:] @ trial[:, order - lag : trial.shape[1] - lag].T
    firsts = np.array([trial[:, :order] for trial in projected])
    lasts = np.array([trial[:, -order:] for trial in projected])
    n_fitted = sum(trial.shape[1] - order for trial in trials)
    return fit_to_moments(lagged_moments(products, firsts, lasts), n_fitted, subspace)


def fit_to_moments(moments: Array, n_fitted: int, subspace: Array) -> Autoregression:
    """From `lagged_moments` within `subspace`, summed over `n_fitted` samples."""
    rank = subspace.shape[1]
    order = len(moments) // rank - 1
    past, cross = moments[rank:, rank:], moments[rank:, :rank]
    # Low-passed signals make the past nearly collinear; this ridge is at rounding level.
    ridge = 1e-12 * np.diag(np.diag(past))
    weights = scipy.linalg.cho_solve(scipy.linalg.cho_factor(past + ridge), cross)
    noise = (moments[:rank, :rank] - cross.T @ weights) / n_fitted
    aic = float(np.linalg.slogdet(noise)[1] + 2 * order * rank**2 / n_fitted)
    by_lag = weights.reshape(order, rank, rank).transpose(0, 2, 1)
    return Autoregression(subspace @ by_lag @ subspace.T, aic)


def lagged_moments(products: Array, firsts: Array, lasts: Array) -> Array:
    """The sums of x(t - i) x(t - j)ᵀ over all t that have the model's order of samples before them.

    `products` (lags, rank, rank) is the row of blocks with i = 0. Each further row is the one
    above, moved along by a sample at both ends. `firsts` and `lasts` are (trials, rank, order).
    """
    n_trials, rank, order = firsts.shape
    blocks = np.zeros((order + 1, rank, order + 1, rank))
    blocks[0] = products.transpose(1, 0, 2)
    blocks[:, :, 0] = products.transpose(0, 2, 1)
    entering = firsts.swapaxes(1, 2)[:, ::-1].reshape(n_trials, -1)
    leaving = lasts.swapaxes(1, 2)[:, ::-1].reshape(n_trials, -1)
    ends = (entering.T @ entering - leaving.T @ leaving).reshape(order, rank, order, rank)
    for lag in range(order):
        blocks[lag + 1, :, 1:] = blocks[lag, :, :-1] + ends[lag]
    return blocks.reshape(rank * (order + 1), -1)


def best_order(trials: Sequence[Array] | Array, highest: int, subspace: Array) -> int:
    """The order of least AIC, all judged on the same samples."""

    def aic(order: int) -> float:
        return fit_autoregression([t[:, highest - order :] for t in trials], order, subspace).aic

    return min(range(1, highest + 1), key=aic)


def spectral_radius(coefficients: Array) -> float:
    """Below 1 where the model is stable."""
    order, n_channels, _ = coefficients.shape
    companion = np.eye(order * n_channels, k=-n_channels)
    companion[:n_channels] = np.hstack(list(coefficients))
    return float(np.abs(np.linalg.eigvals(companion)).max())


def dtf(coefficients: Array, freqs: Array, sfreq: float) -> Array:
    """Squared DTF as (frequency, from, to), from coefficients (lag, to, from) and Hz.

    What flows into a channel sums to 1 (Kamiński and Blinowska 1991, doi:10.1007/BF00198091).
    """
    lags = np.arange(1, len(coefficients) + 1)
    turns = np.exp(-2j * np.pi * np.outer(freqs, lags) / sfreq)
    transfer = np.linalg.inv(np.eye(coefficients.shape[1]) - np.tensordot(turns, coefficients, 1))
    power = transfer.real**2 + transfer.imag**2
    return np.asarray((power / power.sum(axis=2, keepdims=True)).transpose(0, 2, 1))
