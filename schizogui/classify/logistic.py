"""Ridge logistic regression with balanced classes.

Written here because a permutation test needs some 50,000 fits of a few rows and thousands of
columns, which scikit-learn does too slowly. The tests hold it to scikit-learn's answer.
"""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array


def sigmoid(scores: Array) -> Array:
    return np.asarray(0.5 + 0.5 * np.tanh(scores / 2))


def balanced_weights(labels: Array) -> Array:
    return np.asarray(0.5 / np.where(labels, labels.mean(), 1 - labels.mean()))


def fit_logistic(data: Array, labels: Array, strengths: Sequence[float]) -> list[Array]:
    """For each inverse penalty C, the weights followed by the intercept."""
    reduced, back = data, None
    if data.shape[1] > len(data):
        # The weights lie in the span of the rows, so fit there.
        values, vectors = np.linalg.eigh(data @ data.T)
        kept = values > 1e-10 * max(values[-1], 1e-300)
        reduced, back = (
            vectors[:, kept] * values[kept] ** 0.5,
            vectors[:, kept] / values[kept] ** 0.5,
        )
    design = np.column_stack([reduced, np.ones(len(data))])
    fits, solution = [], np.zeros(design.shape[1])
    for strength in strengths:
        penalty = np.append(np.full(reduced.shape[1], 1 / strength), 0)
        solution = newton(design, labels, balanced_weights(labels), penalty, solution)[0]
        weights = solution[:-1] if back is None else (back @ solution[:-1]) @ data
        fits.append(np.append(weights, solution[-1]))
    return fits


def newton(
    design: Array, targets: Array, weights: Array, penalty: Array, start: Array
) -> tuple[Array, Array]:
    """The penalised maximum-likelihood coefficients, and the Hessian there."""
    solution = start
    for _ in range(200):
        fitted = sigmoid(design @ solution)
        gradient = design.T @ (weights * (fitted - targets)) + penalty * solution
        hessian = (design.T * (weights * fitted * (1 - fitted))) @ design + np.diag(penalty + 1e-9)
        step = np.linalg.solve(hessian, gradient)
        # A step that moves a score far can overshoot.
        moved = np.abs(design @ step).max()
        solution = solution - step / max(1, moved / 4)
        if moved < 1e-4:
            break
    return solution, hessian
