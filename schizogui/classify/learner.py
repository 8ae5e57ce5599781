"""What a learner declares, and all learners, found by looking in `learners`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ..base.arrays import Array
from ..base.plugins import declared_in
from .fitted import Numbers, Parameters

Grid = list[dict[str, Any]]


@dataclass(frozen=True)
class Learner:
    name: str
    title: str
    # Makes a scikit-learn classifier with a `decision_function`, from one entry of the grid.
    estimator: Callable[..., Any]
    # From the recipe's values of C and the number of features. The first entry wins a tie.
    grid: Callable[[Numbers, int], Grid]
    save: Callable[[Any], Parameters]
    # For the report. {penalties} stands for the recipe's values of C.
    description: str
    # Saved as weights, so that its fits to several families of features can be averaged.
    is_linear: bool = True
    importance_name: str = "Weight share"
    repeats: int = 5
    inner_folds: int = 5
    # Cheaper arguments for the estimator, while the grid is searched.
    while_tuning: dict[str, Any] = field(default_factory=dict)
    # A faster way to the estimator's scores (grid, rows), from data, labels, grid and unseen data.
    grid_scores: Callable[[Array, Array, Grid, Array], Array] | None = None


def grid_of_penalties(penalties: Numbers, n_features: int) -> Grid:
    return [{"C": penalty} for penalty in sorted(penalties)]


@cache
def learners() -> dict[str, Learner]:
    return declared_in(f"{__package__}.learners", "LEARNER")
