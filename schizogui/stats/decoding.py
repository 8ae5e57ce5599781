"""Alamian's decoding map: a one-feature logistic regression at every place.

With an intercept and one standardised feature, a fit depends on the labels only through their
count and their sum of products with the feature. Labels are shuffled within the stratified folds,
which fixes the count, so one curve for each place and fold serves every permutation.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.progress import report_progress
from ..measures.folds import stratified_folds

_FOLDS = 10
_KNOTS = 12
_PLACES_AT_ONCE = 128


class Decoding(NamedTuple):
    accuracy: Array
    # Against the best place of each permutation.
    p: Array
    # Accuracies above this have p < 0.05.
    threshold: float


def decode(values: Array, labels: Array, permutations: int) -> Decoding:
    """Cross-validated accuracy of each column of (subjects, places)."""
    rng = np.random.default_rng(0)
    folds = stratified_folds(labels, _FOLDS, rng)
    versions = np.tile(labels, (permutations + 1, 1))
    for fold in range(folds.max() + 1):
        versions[1:, folds == fold] = rng.permuted(versions[1:, folds == fold], axis=1)
    accuracy, best = np.empty(values.shape[1]), np.zeros(permutations)
    for start in range(0, values.shape[1], _PLACES_AT_ONCE):
        report_progress(f"{start / values.shape[1]:.0%}")
        block = values[:, start : start + _PLACES_AT_ONCE].T
        correct = sum(_correct(block, versions, folds == fold) for fold in range(folds.max() + 1))
        shares = np.asarray(correct) / len(labels)
        accuracy[start : start + len(block)] = shares[:, 0]
        best = np.maximum(best, shares[:, 1:].max(axis=0))
    best.sort()
    p = (1 + permutations - np.searchsorted(best, accuracy)) / (1 + permutations)
    threshold = best[permutations + 1 - int(np.ceil(0.05 * (permutations + 1)))]
    return Decoding(accuracy, p, float(threshold))


def _correct(values: Array, versions: Array, test: Array) -> Array:
    """Right answers on the test subjects, as (places, versions of the labels)."""
    train = values[:, ~test]
    spread = train.std(axis=1, keepdims=True)
    standard = (values - train.mean(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)
    found = standard[:, ~test] @ versions[:, ~test].T
    share = versions[0, ~test].mean()
    lines = [_lines(row, share, sums) for row, sums in zip(standard[:, ~test], found, strict=True)]
    slope, intercept = np.swapaxes(lines, 0, 1)
    correct = np.zeros(found.shape, np.int32)
    for subject in np.flatnonzero(test):
        correct += (slope * standard[:, subject, None] + intercept > 0) == versions[:, subject]
    return correct


def _lines(standard: Array, share: float, sums: Array) -> list[Array]:
    """The slope and the intercept for each sum of products. The first, the true one, is exact."""
    from ..measures.logistic import logistic_path

    knots = np.sort(np.append(np.linspace(sums.min(), sums.max(), _KNOTS), sums[0]))
    # Any targets with the labels' count and sum of products give the labels' fit.
    targets = share + np.outer(knots, standard) / len(standard)
    fits = logistic_path(standard[:, None], targets, np.ones(len(standard)), np.ones(len(knots)))
    return [np.interp(sums, knots, coefficient) for coefficient in fits.T]
