"""Ridge logistic regression.

Written here because a permutation test needs some 50,000 fits of a few rows and thousands of
columns, which scikit-learn does too slowly. The tests hold it to scikit-learn's answer.
"""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from .compiled import compiled_for_threads

_MOST_STEPS = 200


def balanced_weights(labels: Array) -> Array:
    """As if the groups were of one size. scikit-learn's takes as long as a whole fit does here."""
    return np.asarray(0.5 / np.where(labels, labels.mean(), 1 - labels.mean()))


def fit_logistic(data: Array, labels: Array, strengths: Sequence[float]) -> Array:
    """For each inverse penalty C, the weights of (rows, columns) followed by the intercept."""
    targets, weights = np.tile(labels, (len(strengths), 1)), balanced_weights(labels)
    if data.shape[1] <= len(data):
        return logistic_path(data, targets, weights, np.array(strengths))
    # The weights lie in the span of the rows, so fit there. The addition allows for repeated rows.
    products = data @ data.T
    reduced = np.linalg.cholesky(products + 1e-12 * (products.trace() + 1) * np.eye(len(data)))
    fits = logistic_path(reduced, targets, weights, np.array(strengths))
    slopes = np.linalg.solve(reduced.T, fits[:, :-1].T).T @ data
    return np.hstack([slopes, fits[:, -1:]])


def logistic_path(data: Array, targets: Array, weights: Array, strengths: Array) -> Array:
    """One fit for each row of `targets` and its C. Each starts from the last."""
    by_column = np.ascontiguousarray(np.vstack([data.T, np.ones(len(data))]))
    fits = _path(by_column, targets.astype(float), weights, strengths.astype(float), _MOST_STEPS)
    if len(fits) < len(targets):
        raise np.linalg.LinAlgError("The logistic regression did not converge")
    return fits


@compiled_for_threads
def _path(by_column: Array, targets: Array, weights: Array, strengths: Array, steps: int) -> Array:
    """By Newton's method. It stops before the first fit that does not converge."""
    fits, solution = np.empty((len(targets), len(by_column))), np.zeros(len(by_column))
    for n in range(len(targets)):
        for _ in range(steps):
            step = _newton_step(by_column, targets[n], weights, 1 / strengths[n], solution)
            # A step that moves a score far can overshoot.
            moved = np.abs(np.dot(step, by_column)).max()
            solution -= step / max(1.0, moved / 4)
            if moved < 1e-4:
                break
        else:
            return fits[:n]
        fits[n] = solution
    return fits


@compiled_for_threads
def _newton_step(
    by_column: Array, targets: Array, weights: Array, penalty: float, solution: Array
) -> Array:
    fitted = 1 / (1 + np.exp(-np.dot(solution, by_column)))
    gradient = np.dot(by_column, weights * (fitted - targets))
    hessian = np.dot(by_column * (weights * fitted * (1 - fitted)), by_column.T)
    # The intercept comes last, and has no penalty.
    for column in range(len(solution) - 1):
        gradient[column] += penalty * solution[column]
        hessian[column, column] += penalty + 1e-9
    hessian[-1, -1] += 1e-9
    return _solved(hessian, gradient)


@compiled_for_threads
def _solved(matrix: Array, vector: Array) -> Array:
    """By Cholesky's factor, which is half the work of a general solver."""
    lower, answer = np.linalg.cholesky(matrix), vector.copy()
    size = len(vector)
    for row in range(size):
        for column in range(row):
            answer[row] -= lower[row, column] * answer[column]
        answer[row] /= lower[row, row]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, size):
            answer[row] -= lower[column, row] * answer[column]
        answer[row] /= lower[row, row]
    return answer
