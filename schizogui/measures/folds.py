"""Folds for cross-validation."""

import numpy as np

from ..base.arrays import Array


def stratified_folds(labels: Array, most: int, rng: np.random.Generator) -> Array:
    """Each row's fold. There are no more folds than the smaller group has rows."""
    from sklearn.model_selection import StratifiedKFold

    count = min(most, labels.sum(), (~labels).sum())
    order = np.concatenate([rng.permutation(np.flatnonzero(labels == side)) for side in (1, 0)])
    # The splitter cuts runs. Interleaving gives the folds, and so the AUCs, of earlier releases.
    order = np.concatenate([order[start::count] for start in range(count)])
    folds = np.empty(len(labels), int)
    for fold, (_, test) in enumerate(StratifiedKFold(count).split(order, labels[order])):
        folds[order[test]] = fold
    return folds
