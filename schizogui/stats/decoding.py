"""Alamian's decoding map: a one-feature logistic regression at every place.

With an intercept and one standardised feature, a fit depends on the labels only through their
count and their sum of products with the feature. Labels are shuffled within the stratified folds,
which fixes the count, so one curve for each place and fold serves every permutation.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.progress import report_progress

_FOLDS = 10
_GRID = 81
_PLACES_AT_ONCE = 128


class Decoding(NamedTuple):
    accuracy: Array
    # Against the best place of each permutation.
    p: Array
    # Accuracies above this have p < 0.05.
    threshold: float


def stratified_folds(labels: Array, rng: np.random.Generator) -> Array:
    order = np.concatenate([rng.permutation(np.flatnonzero(labels == side)) for side in (1, 0)])
    folds = np.empty(len(labels), int)
    folds[order] = np.arange(len(labels)) % min(_FOLDS, labels.sum(), (~labels).sum())
    return folds


def decode(values: Array, labels: Array, permutations: int) -> Decoding:
    """Cross-validated accuracy of each column of (subjects, places)."""
    rng = np.random.default_rng(0)
    folds = stratified_folds(labels, rng)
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
    return Decoding(
        accuracy, p, float(best[permutations + 1 - int(np.ceil(0.05 * (permutations + 1)))])
    )


def _correct(values: Array, versions: Array, test: Array) -> Array:
    """Right answers on the test subjects, as (places, versions of the labels)."""
    train = values[:, ~test]
    spread = train.std(axis=1, keepdims=True)
    standard = (values - train.mean(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)
    slopes, intercepts, sums = _fits_by_slope(standard[:, ~test], versions[0, ~test].sum())
    found = standard[:, ~test] @ versions[:, ~test].T
    slope = np.array(
        [np.interp(scores, curve, slopes) for scores, curve in zip(found, sums, strict=True)]
    )
    intercept = np.array([np.interp(*terms) for terms in zip(found, sums, intercepts, strict=True)])
    correct = np.zeros(found.shape, np.int32)
    for subject in np.flatnonzero(test):
        correct += (slope * standard[:, subject, None] + intercept > 0) == versions[:, subject]
    return correct


def _fits_by_slope(standard: Array, positives: int) -> tuple[Array, Array, Array]:
    """For a grid of slopes: the best intercept, and the sum of products that gives that slope."""
    n = standard.shape[1]
    # With C = 1 the penalty alone would outweigh any fit with a steeper slope than this.
    steepest = np.sqrt(2 * n * np.log(2))
    slopes = np.sinh(np.linspace(-5, 5, _GRID)) / np.sinh(5) * steepest
    halves = (standard[:, None, :] * slopes[:, None] / 2).astype(np.float32)
    intercepts = np.full(halves.shape[:2], np.log(positives / (n - positives)), np.float32)
    for _ in range(30):
        centred = np.tanh(halves + intercepts[..., None] / 2)
        excess = (n + centred.sum(axis=2)) / 2 - float(positives)
        step = excess / ((n - np.vecdot(centred, centred)) / 4 + 1e-3)
        intercepts -= np.clip(step, -2, 2)
        if np.abs(excess).max() < 1e-5 * n:
            break
    return slopes, intercepts, slopes + np.vecdot(0.5 + 0.5 * centred, standard[:, None, :])
