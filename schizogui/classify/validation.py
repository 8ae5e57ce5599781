"""Cross-validation by person and by site, and the permutation null."""

from collections.abc import Iterable

import numpy as np

from ..base.arrays import Array
from ..base.progress import report_progress
from .fitting import Problem, fit
from .folds import permuted_labels, person_folds
from .metrics import Estimate, auc, estimates

FEWEST_PEOPLE = 5
_FOLDS = 10


def repeats(problem: Problem) -> int:
    return 5 if problem.recipe.method == "logistic" else 1


def out_of_fold(problem: Problem, seed: int) -> tuple[Array, list[str]]:
    """Each row's probability and interval from a fit without its person, and the sets chosen."""
    rng = np.random.default_rng(seed)
    pairs_out = problem.recipe.features == "racz-2020"
    folds = person_folds(
        problem.labels, problem.people, len(problem.labels) if pairs_out else _FOLDS, rng
    )
    probabilities, chosen = np.empty((len(folds), 3)), []
    for fold in range(folds.max() + 1):
        report_progress(f"fold {fold + 1} of {folds.max() + 1}")
        fitted = fit(problem.rows(folds != fold), rng)
        probabilities[folds == fold] = fitted.probability(problem.rows(folds == fold))
        chosen.append(fitted.feature_set)
    return probabilities, chosen


def by_person(problem: Problem, probabilities: Array) -> tuple[Array, Array]:
    """Each person's label, and their recordings' mean along the last axis."""
    _, first, person_of = np.unique(problem.people, return_index=True, return_inverse=True)
    members = np.eye(len(first))[person_of]
    return problem.labels[first], probabilities @ (members / members.sum(axis=0))


def permutation_aucs(problem: Problem, seeds: Iterable[int]) -> list[float]:
    """The whole procedure, tuning included, on shuffled groups."""
    found = []
    for seed in seeds:
        rng = np.random.default_rng([1, seed])
        labels = permuted_labels(problem.labels, problem.people, problem.sites, rng)
        shuffled = problem.relabelled(labels)
        found.append(auc(*by_person(shuffled, out_of_fold(shuffled, seed)[0][:, 0])))
    return found


def across_sites(problem: Problem) -> dict[str, Estimate]:
    """AUC at each site of a model that never saw that site, or any of its people."""
    found = {}
    for site in np.unique(problem.sites):
        there = problem.sites == site
        train, test = (
            problem.rows(~np.isin(problem.people, problem.people[there])),
            problem.rows(there),
        )
        if smaller_group(train) >= FEWEST_PEOPLE and smaller_group(test) >= 2:
            probabilities = fit(train, np.random.default_rng(0)).probability(test)[:, 0]
            found[str(site)] = estimates(*by_person(test, probabilities[None]))["auc"]
    return found


def smaller_group(problem: Problem) -> int:
    return min(len(set(problem.people[problem.labels == side])) for side in (True, False))
