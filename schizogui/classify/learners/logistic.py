"""Ridge logistic regression."""

from typing import Any

import numpy as np

from ...base.arrays import Array
from ..fitted import as_weights
from ..learner import Grid, Learner, grid_of_penalties


def estimator(**settings: Any) -> Any:
    from ..estimators import CompiledLogistic

    return CompiledLogistic(**settings)


def grid_scores(data: Array, labels: Array, grid: Grid, unseen: Array) -> Array:
    """All values of C share one decomposition, and each fit starts from the last."""
    from ...measures.logistic import fit_logistic

    fits = fit_logistic(data, labels, [entry["C"] for entry in grid])
    return np.asarray(fits[:, :-1] @ unseen.T + fits[:, -1:])


LEARNER = Learner(
    name="logistic",
    title="Logistic regression",
    estimator=estimator,
    grid=grid_of_penalties,
    save=as_weights,
    description="Ridge logistic regression, with C among {penalties}.",
    grid_scores=grid_scores,
)
