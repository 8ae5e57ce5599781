"""One fit. Scaling, imputation, selection, tuning and calibration see its rows only."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from .fitted import Calibration, Family, SavedClassifier, mean_score
from .folds import person_folds
from .learner import Grid, Learner
from .metrics import auc_error, pair_wins
from .recipe import MEAN, Recipe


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


class Classifier(NamedTuple):
    learner: Learner
    # scikit-learn's pipelines, by the name of their set. The probabilities of several are averaged.
    members: dict[str, Any]
    calibration: Calibration

    @property
    def feature_set(self) -> str:
        return MEAN if len(self.members) > 1 else next(iter(self.members))

    def probability(self, problem: Problem) -> Array:
        scores = [self.members[name].decision_function(problem.sets[name]) for name in self.members]
        return self.calibration.probability(mean_score(np.array(scores)))

    def saved(self) -> SavedClassifier:
        scalers = [member[0] for member in self.members.values()]
        parts = [self.learner.save(member[-1]) for member in self.members.values()]
        form: dict[str, object] = {"weights": parts[0].weights, "trees": parts[0].trees}
        if len(parts) > 1:
            named = zip(self.members, parts, strict=True)
            form = {"families": [Family(name=name, weights=part.weights) for name, part in named]}
        return SavedClassifier(
            mean=np.concatenate([scaler.mean_ for scaler in scalers]).tolist(),
            scale=np.concatenate([scaler.scale_ for scaler in scalers]).tolist(),
            importance=np.concatenate([part.importance / len(parts) for part in parts]).tolist(),
            calibration=self.calibration,
            **form,
        )


class _Choice(NamedTuple):
    sets: tuple[str, ...]
    # Its place in the learner's grid.
    entry: int


def inner_folds(problem: Problem, rng: np.random.Generator) -> Array:
    return person_folds(problem.labels, problem.people, problem.recipe.learner.inner_folds, rng)


def fit(problem: Problem, folds: Array) -> Classifier:
    """`folds` are those within its rows, in which it is tuned and calibrated."""
    from sklearn.pipeline import make_pipeline

    from .estimators import BoundedScaler

    labels, learner, penalties = problem.labels, problem.recipe.learner, problem.recipe.penalties
    grids = {name: learner.grid(penalties, data.shape[1]) for name, data in problem.sets.items()}
    members = {}
    try:
        choice, scores = _chosen(problem, _held_out(problem, grids, folds))
        for name in choice.sets:
            estimator = learner.estimator(**grids[name][choice.entry])
            pipeline = make_pipeline(BoundedScaler(), estimator)
            members[name] = pipeline.fit(problem.sets[name], labels)
            _require_convergence(estimator)
    except np.linalg.LinAlgError as error:
        remedy = "Try smaller values of C, or another method."
        raise InputError(f"A fit did not converge. {remedy}") from error
    return Classifier(learner, members, Calibration.fit(scores, labels))


def _held_out(problem: Problem, grids: dict[str, Grid], folds: Array) -> dict[_Choice, Array]:
    from .estimators import BoundedScaler

    scores = {name: np.empty((len(grid), len(folds))) for name, grid in grids.items()}
    values = np.hstack(list(problem.sets.values()))
    ends = np.cumsum([data.shape[1] for data in problem.sets.values()])
    for fold in range(folds.max() + 1):
        train = folds != fold
        learner, labels = problem.recipe.learner, problem.labels[train]
        # Scaling goes column by column, so one scaler serves every set and the whole grid.
        standard = BoundedScaler().fit(values[train]).transform(values)
        for (name, grid), data in zip(grids.items(), np.hsplit(standard, ends[:-1]), strict=True):
            scores[name][:, ~train] = grid_scores(learner, data[train], labels, grid, data[~train])
    return {_Choice((name,), n): row for name in grids for n, row in enumerate(scores[name])}


def grid_scores(learner: Learner, data: Array, labels: Array, grid: Grid, unseen: Array) -> Array:
    if learner.grid_scores:
        return learner.grid_scores(data, labels, grid, unseen)
    scores = []
    for entry in grid:
        estimator = learner.estimator(**entry | learner.while_tuning).fit(data, labels)
        _require_convergence(estimator)
        scores.append(estimator.decision_function(unseen))
    return np.array(scores)


def _require_convergence(estimator: Any) -> None:
    """scikit-learn only warns, and no one reads a warning from a worker's thread."""
    steps, most = getattr(estimator, "n_iter_", None), getattr(estimator, "max_iter", None)
    if steps is not None and most and 0 < most <= np.max(steps):
        raise np.linalg.LinAlgError(f"{estimator} did not converge")


def _chosen(problem: Problem, held_out: dict[_Choice, Array]) -> tuple[_Choice, Array]:
    """The best single set, or the mean of all, with its held-out scores."""
    labels, recipe, names = problem.labels, problem.recipe, tuple(problem.sets)

    def auc(scores: Array) -> float:
        # A permutation test ranks 15,000 candidates, for which `roc_auc_score` is too slow.
        return float(pair_wins(labels, scores).mean())

    def best(among: dict[_Choice, Array]) -> tuple[_Choice, Array]:
        return max(among.items(), key=lambda entry: auc(entry[1]))

    single = best(held_out)
    if len(names) == 1 or not recipe.may_average:
        return single
    means = {}
    for entry in range(min(Counter(choice.sets for choice in held_out).values())):
        scores = np.array([held_out[_Choice((name,), entry)] for name in names])
        means[_Choice(names, entry)] = mean_score(scores)
    mean = best(means)
    # Among a few dozen people the best of several is partly luck, so it must win clearly.
    to_beat = auc(mean[1])
    to_beat += auc_error(to_beat, int(labels.sum()), int((~labels).sum()))
    return single if recipe.features == "auto" and auc(single[1]) > to_beat else mean
