"""Which measures moved one prediction most."""

import numpy as np

from ..base.arrays import Array
from .fitted import SavedClassifier, mean_score

_CONTRIBUTIONS = 6


def largest_contributions(fitted: SavedClassifier, standard: Array) -> list[tuple[int, float]]:
    """How far the log odds would fall if one measure were average."""
    if fitted.trees:
        columns = np.argsort(fitted.importance)[-4 * _CONTRIBUTIONS :]
        without = np.tile(standard, (len(columns), 1))
        without[np.arange(len(columns)), columns] = 0
        sizes = fitted.scores(standard[None]) - fitted.scores(without)
    else:
        families = fitted.terms(standard)
        sums = np.array([terms.sum() + intercept for terms, intercept in families])
        sizes = np.hstack([_without_each(sums, n, terms) for n, (terms, _) in enumerate(families)])
        columns = np.arange(len(standard))
    largest = np.argsort(-np.abs(sizes))[:_CONTRIBUTIONS]
    return [(int(columns[n]), sizes[n] * fitted.calibration.slope) for n in largest if sizes[n]]


def _without_each(sums: Array, family: int, terms: Array) -> Array:
    """How far the mean of the families' scores falls as each of one family's terms is dropped."""
    without = np.tile(sums[:, None], len(terms))
    without[family] -= terms
    return np.asarray(mean_score(sums[:, None]) - mean_score(without))
