"""One fit. Scaling, imputation, selection, tuning and calibration see its rows only."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from .fitted import Calibration, Fitted, Tree, standardised, vote_scores
from .folds import person_folds
from .logistic import fit_logistic
from .metrics import auc
from .recipe import Recipe

_INNER_FOLDS = {"logistic": 5, "forest": 3}
_TREES, _TUNING_TREES = 200, 40
# The share of features tried at each split.
_FOREST_OPTIONS = ("sqrt", 0.5)


@dataclass(frozen=True)
class Problem:
    # The values of each set of features, by its name.
    sets: dict[str, Array]
    labels: Array
    people: Array
    sites: Array
    recipe: Recipe

    def rows(self, kept: Array) -> "Problem":
        sets = {name: values[kept] for name, values in self.sets.items()}
        return Problem(sets, self.labels[kept], self.people[kept], self.sites[kept], self.recipe)

    def relabelled(self, labels: Array) -> "Problem":
        return replace(self, labels=labels)


class Fit(NamedTuple):
    feature_set: str
    mean: Array
    scale: Array
    # Logistic weights, or a scikit-learn forest.
    learner: Any
    calibration: Calibration

    def probability(self, problem: Problem) -> Array:
        standard = standardised(problem.sets[self.feature_set], self.mean, self.scale)
        return self.calibration.probability(_scores(self.learner, standard))

    def as_numbers(self) -> Fitted:
        common = {"mean": self.mean.tolist(), "scale": self.scale.tolist()}
        if isinstance(self.learner, np.ndarray):
            size = np.abs(self.learner[:-1])
            own = {
                "weights": self.learner.tolist(),
                "importance": (size / (size.sum() or 1)).tolist(),
            }
        else:
            trees = [_plain_tree(estimator.tree_) for estimator in self.learner.estimators_]
            own = {"trees": trees, "importance": self.learner.feature_importances_.tolist()}
        return Fitted.parse(common | own | {"calibration": self.calibration})


def fit(problem: Problem, rng: np.random.Generator) -> Fit:
    labels, recipe = problem.labels, problem.recipe
    folds = person_folds(labels, problem.people, _INNER_FOLDS[recipe.method], rng)
    held_out: dict[tuple[str, Any], Array] = {}
    for name, values in problem.sets.items():
        options = _options(recipe, values.shape[1])
        scores = np.empty((len(options), len(labels)))
        for fold in range(folds.max() + 1):
            train = folds != fold
            standard = standardised(values, *_centre_and_scale(values[train]))
            learners = _learners(standard[train], labels[train], recipe, options, _TUNING_TREES)
            scores[:, ~train] = [_scores(learner, standard[~train]) for learner in learners]
        held_out |= {(name, option): row for option, row in zip(options, scores, strict=True)}
    name, option = max(held_out, key=lambda choice: auc(labels, held_out[choice]))
    mean, scale = _centre_and_scale(problem.sets[name])
    standard = standardised(problem.sets[name], mean, scale)
    (learner,) = _learners(standard, labels, recipe, [option], _TREES)
    return Fit(name, mean, scale, learner, Calibration.fit(held_out[name, option], labels))


def _centre_and_scale(values: Array) -> tuple[Array, Array]:
    missing = np.isnan(values)
    count = np.maximum(len(values) - missing.sum(axis=0), 1)
    mean = np.where(missing, 0, values).sum(axis=0) / count
    centred = np.where(missing, 0, values - mean)
    scale = np.sqrt(np.einsum("ij,ij->j", centred, centred) / count)
    # A constant column's spread is rounding error, which must not be blown up into a feature.
    return mean, np.where(scale > 1e-9 * np.abs(mean), scale, 1.0)


def _options(recipe: Recipe, n_features: int) -> list[Any]:
    if recipe.method == "logistic":
        return sorted(recipe.penalties)
    return list(_FOREST_OPTIONS[: 2 if n_features <= 100 else 1])


def _learners(
    data: Array, labels: Array, recipe: Recipe, options: list[Any], trees: int
) -> list[Any]:
    if recipe.method == "logistic":
        return fit_logistic(data, labels, options)
    from sklearn.ensemble import RandomForestClassifier

    forests = (
        RandomForestClassifier(trees, max_features=share, class_weight="balanced", random_state=0)
        for share in options
    )
    return [forest.fit(data, labels) for forest in forests]


def _scores(learner: Any, standard: Array) -> Array:
    if isinstance(learner, np.ndarray):
        return np.asarray(standard @ learner[:-1] + learner[-1])
    return vote_scores(learner.predict_proba(standard)[:, 1])


def _plain_tree(tree: Any) -> Tree:
    return Tree(
        left=tree.children_left.tolist(),
        right=tree.children_right.tolist(),
        column=np.maximum(tree.feature, 0).tolist(),
        threshold=tree.threshold.tolist(),
        share=tree.value[:, 0, -1].tolist(),
    )
