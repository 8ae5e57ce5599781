"""One fit. Scaling, imputation, selection, tuning and calibration see its rows only."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..base.arrays import Array
from .fitted import (
    Calibration,
    Family,
    Fitted,
    Tree,
    balanced_weights,
    mean_score,
    standardised,
    vote_scores,
)
from .folds import person_folds
from .metrics import auc, auc_error
from .recipe import MEAN, Recipe

if TYPE_CHECKING:
    from ..measures.forest import Forest

_INNER_FOLDS = {"logistic": 5, "forest": 3}
_TREES, _TUNING_TREES = 200, 40
_WIDEST_TUNED_FOREST = 100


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


class Member(NamedTuple):
    """A learner on one set of features."""

    mean: Array
    scale: Array
    # Logistic weights followed by the intercept, or a forest.
    learner: "Array | Forest"

    def scores(self, values: Array) -> Array:
        return _scores(self.learner, standardised(values, self.mean, self.scale))


class Fit(NamedTuple):
    # By the name of their set. The probabilities of several are averaged.
    members: dict[str, Member]
    calibration: Calibration

    @property
    def feature_set(self) -> str:
        return MEAN if len(self.members) > 1 else next(iter(self.members))

    def probability(self, problem: Problem) -> Array:
        scores = [member.scores(problem.sets[name]) for name, member in self.members.items()]
        return self.calibration.probability(mean_score(np.array(scores)))

    def as_numbers(self) -> Fitted:
        means, scales, learners = zip(*self.members.values(), strict=True)
        common = {
            "mean": np.concatenate(means).tolist(),
            "scale": np.concatenate(scales).tolist(),
            "calibration": self.calibration,
        }
        if not isinstance(forest := learners[0], np.ndarray):
            parameters = {"trees": _plain_trees(forest), "importance": forest.importance.tolist()}
            return Fitted.parse(common | parameters)
        sizes = [np.abs(weights[:-1]) for weights in learners]
        shares = np.concatenate([size / (size.sum() or 1) / len(sizes) for size in sizes])
        common["importance"] = shares.tolist()
        if len(learners) == 1:
            return Fitted.parse(common | {"weights": learners[0].tolist()})
        families = [
            Family(name=name, weights=weights.tolist())
            for name, weights in zip(self.members, learners, strict=True)
        ]
        return Fitted.parse(common | {"families": families})


class _Choice(NamedTuple):
    sets: tuple[str, ...]
    # C, or how many features a forest tries at each split.
    option: float


def inner_folds(problem: Problem, rng: np.random.Generator) -> Array:
    return person_folds(problem.labels, problem.people, _INNER_FOLDS[problem.recipe.method], rng)


def fit(problem: Problem, folds: Array) -> Fit:
    """`folds` are those within its rows, in which it is tuned and calibrated."""
    labels, recipe = problem.labels, problem.recipe
    held_out: dict[_Choice, Array] = {}
    for name, values in problem.sets.items():
        options = _options(recipe, values.shape[1])
        scores = np.empty((len(options), len(labels)))
        for fold in range(folds.max() + 1):
            train = folds != fold
            standard = standardised(values, *_centre_and_scale(values[train]))
            learners = _learners(standard[train], labels[train], recipe, options, _TUNING_TREES)
            scores[:, ~train] = [_scores(learner, standard[~train]) for learner in learners]
        held_out |= {
            _Choice((name,), option): row for option, row in zip(options, scores, strict=True)
        }
    choice, scores = _chosen(problem, held_out)
    members = {}
    for name in choice.sets:
        mean, scale = _centre_and_scale(problem.sets[name])
        standard = standardised(problem.sets[name], mean, scale)
        (learner,) = _learners(standard, labels, recipe, [choice.option], _TREES)
        members[name] = Member(mean, scale, learner)
    return Fit(members, Calibration.fit(scores, labels))


def _chosen(problem: Problem, held_out: dict[_Choice, Array]) -> tuple[_Choice, Array]:
    """The best single set, or the mean of all, with its held-out scores."""
    labels, recipe, names = problem.labels, problem.recipe, tuple(problem.sets)

    def best(among: dict[_Choice, Array]) -> tuple[_Choice, Array]:
        return max(among.items(), key=lambda entry: auc(labels, entry[1]))

    single = best(held_out)
    if len(names) == 1 or not recipe.may_average:
        return single
    means = {}
    for option in recipe.penalties:
        scores = np.array([held_out[_Choice((name,), option)] for name in names])
        means[_Choice(names, option)] = mean_score(scores)
    mean = best(means)
    # Among a few dozen people the best of several is partly luck, so it must win clearly.
    to_beat = auc(labels, mean[1])
    to_beat += auc_error(to_beat, int(labels.sum()), int((~labels).sum()))
    return single if recipe.features == "auto" and auc(labels, single[1]) > to_beat else mean


def _centre_and_scale(values: Array) -> tuple[Array, Array]:
    missing = np.isnan(values)
    count = np.maximum(len(values) - missing.sum(axis=0), 1)
    mean = np.where(missing, 0, values).sum(axis=0) / count
    centred = np.where(missing, 0, values - mean)
    scale = np.sqrt(np.einsum("ij,ij->j", centred, centred) / count)
    # A constant column's spread is rounding error, which must not be blown up into a feature.
    return mean, np.where(scale > 1e-9 * np.abs(mean), scale, 1.0)


def _options(recipe: Recipe, n_features: int) -> list[float]:
    if recipe.method == "logistic":
        return sorted(recipe.penalties)
    root, half = int(n_features**0.5), max(1, n_features // 2)
    return sorted({root, half}) if n_features <= _WIDEST_TUNED_FOREST else [root]


def _learners(
    data: Array, labels: Array, recipe: Recipe, options: list[float], trees: int
) -> "list[Array] | list[Forest]":
    from ..measures.forest import grow_forest
    from ..measures.logistic import fit_logistic

    weights = balanced_weights(labels)
    if recipe.method == "logistic":
        return fit_logistic(data, labels, weights, options)
    return [grow_forest(data, labels, weights, trees, int(tried)) for tried in options]


def _scores(learner: "Array | Forest", standard: Array) -> Array:
    if isinstance(learner, np.ndarray):
        return np.asarray(standard @ learner[:-1] + learner[-1])
    return vote_scores(learner.votes(standard))


def _plain_trees(forest: "Forest") -> list[Tree]:
    trees = []
    for left, column, threshold, share in zip(*forest[:4], strict=True):
        used = slice(left.max() + 2)
        trees.append(
            Tree(
                left=left[used].tolist(),
                right=np.where(left < 0, -1, left + 1)[used].tolist(),
                column=column[used].tolist(),
                threshold=threshold[used].tolist(),
                share=share[used].tolist(),
            )
        )
    return trees
