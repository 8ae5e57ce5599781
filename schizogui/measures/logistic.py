"""Ridge logistic regression.

Written here because a permutation test needs some 50,000 fits of a few rows and thousands of
columns, which scikit-learn does too slowly. The tests hold it to scikit-learn's answer.
"""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from .compiled import compiled_for_threads


def fit_logistic(
    data: Array, labels: Array, weights: Array, strengths: Sequence[float]
) -> list[Array]:
    """For each inverse penalty C, the weights of (rows, columns) followed by the intercept."""
    reduced, back = data, None
    if data.shape[1] > len(data):
        # The weights lie in the span of the rows, so fit there.
        values, vectors = np.linalg.eigh(data @ data.T)
        kept = values > 1e-10 * max(values[-1], 1e-300)
        lengths = np.sqrt(values[kept])
        reduced, back = vectors[:, kept] * lengths, vectors[:, kept] / lengths
    design = np.column_stack([reduced, np.ones(len(data))])
    fits, solution = [], np.zeros(design.shape[1])
    for strength in strengths:
        penalty = np.full(design.shape[1], 1 / strength)
        penalty[-1] = 0
        solution = newton(design, labels, weights, penalty, solution)[0]
        slopes = solution[:-1] if back is None else (back @ solution[:-1]) @ data
        fits.append(np.concatenate([slopes, solution[-1:]]))
    return fits


def newton(
    design: Array, targets: Array, weights: Array, penalty: Array, start: Array
) -> tuple[Array, Array]:
    """The penalised maximum-likelihood coefficients, and the Hessian there."""
    given = (design.T, targets, weights, penalty, start)
    return _newton(*(np.array(array, float, order="C") for array in given))


@compiled_for_threads
def _newton(
    by_column: Array, targets: Array, weights: Array, penalty: Array, solution: Array
) -> tuple[Array, Array]:
    n_columns, n_rows = by_column.shape
    weighted, residuals = np.empty((n_columns, n_rows)), np.empty(n_rows)
    hessian = np.empty((n_columns, n_columns))
    for _ in range(200):
        scores = np.dot(solution, by_column)
        for row in range(n_rows):
            fitted = 0.5 + 0.5 * np.tanh(scores[row] / 2)
            residuals[row] = weights[row] * (fitted - targets[row])
            for column in range(n_columns):
                weighted[column, row] = (
                    by_column[column, row] * weights[row] * fitted * (1 - fitted)
                )
        gradient, hessian = np.dot(by_column, residuals), np.dot(weighted, by_column.T)
        for column in range(n_columns):
            gradient[column] += penalty[column] * solution[column]
            hessian[column, column] += penalty[column] + 1e-9
        step = _solved(hessian, gradient)
        # A step that moves a score far can overshoot.
        moved = 0.0
        for change in np.dot(step, by_column):
            moved = max(moved, abs(change))
        for column in range(n_columns):
            solution[column] -= step[column] / max(1.0, moved / 4)
        if moved < 1e-4:
            break
    return solution, hessian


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
