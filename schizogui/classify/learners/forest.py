"""A random forest."""

from typing import Any

from ..fitted import Numbers, as_trees
from ..learner import Grid, Learner

_WIDEST_TUNED = 100


def estimator(**settings: Any) -> Any:
    from ..estimators import CompiledForest

    return CompiledForest(random_state=0, **settings)


def grid(penalties: Numbers, n_features: int) -> Grid:
    root, half = int(n_features**0.5), max(1, n_features // 2)
    widths = sorted({root, half}) if n_features <= _WIDEST_TUNED else [root]
    return [{"max_features": width} for width in widths]


LEARNER = Learner(
    name="forest",
    title="Random forest",
    estimator=estimator,
    grid=grid,
    save=lambda forest: as_trees(forest.trees_, forest.feature_importances_),
    description="A random forest.",
    is_linear=False,
    importance_name="Gini importance",
    repeats=1,
    inner_folds=3,
    while_tuning={"n_estimators": 40},
)
