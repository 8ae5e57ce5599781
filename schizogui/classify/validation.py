"""Cross-validation by person and by site, the learning curve, and the permutation null."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from ..base.arrays import Array
from ..base.progress import report_progress
from .fitting import Problem, fit, inner_folds
from .folds import permuted_labels, person_folds, some_people
from .metrics import Estimate, auc, estimates

FEWEST_PEOPLE = 5
_FOLDS = 10
_CURVE_SHARES, _CURVE_REPEATS = (0.25, 0.5, 0.75), 3
Item = TypeVar("Item")
Answer = TypeVar("Answer")


def parallel_map(
    work: Callable[[Item], Answer], items: Sequence[Item], threads: int, noun: str = ""
) -> list[Answer]:
    """In order, and the same on any number of threads. Processes cannot start in a worker."""
    from joblib import Parallel, delayed

    parallel = Parallel(threads, backend="threading", return_as="generator")
    answers = []
    # scikit-learn swaps the warning filters as it works, and threads can leave them swapped.
    with warnings.catch_warnings():
        for answer in parallel(delayed(work)(item) for item in items):
            answers.append(answer)
            if noun:
                report_progress(f"{noun} {len(answers)} of {len(items)}")
    return answers


def out_of_fold(
    problem: Problem, seed: int, threads: int = 1, share: float = 1.0
) -> tuple[Array, list[str]]:
    """Each row's probability and interval from a fit without its person, and the sets chosen.

    Each fit learns from `share` of the other people.
    """
    rng = np.random.default_rng(seed)
    pairs_out = problem.recipe.features == "racz-2020"
    most = len(problem.labels) if pairs_out else _FOLDS
    folds = person_folds(problem.labels, problem.people, most, rng)
    # All is drawn first, so that the order in which folds finish changes nothing.
    plans, unfilled = [], Problem({}, problem.labels, problem.people, problem.sites, problem.recipe)
    for fold in range(folds.max() + 1):
        train = np.flatnonzero(folds != fold)
        if share < 1:
            train = train[some_people(problem.labels[train], problem.people[train], share, rng)]
        plans.append((train, inner_folds(unfilled.rows(train), rng), folds == fold))

    def scored(plan: tuple[Array, Array, Array]) -> tuple[Array, str]:
        train, inner, test = plan
        classifier = fit(problem.rows(train), inner)
        return classifier.probability(problem.rows(test)), classifier.feature_set

    probabilities, answers = np.empty((len(folds), 3)), parallel_map(scored, plans, threads)
    for fold, (fold_scores, _) in enumerate(answers):
        probabilities[folds == fold] = fold_scores
    return probabilities, [name for _, name in answers]


def by_person(problem: Problem, probabilities: Array) -> tuple[Array, Array]:
    """Each person's label, and their recordings' mean along the last axis."""
    _, first, person_of = np.unique(problem.people, return_index=True, return_inverse=True)
    members = np.eye(len(first))[person_of]
    return problem.labels[first], probabilities @ (members / members.sum(axis=0))


def learning_curve(problem: Problem, threads: int = 1) -> list[tuple[int, Estimate]]:
    """The held-out AUC when fewer people are learnt from, by their number."""
    curve = []
    for share in _CURVE_SHARES:
        if share * smaller_group(problem) >= FEWEST_PEOPLE:
            report_progress(f"learning curve, {share:.0%} of the people")
            seeds = range(_CURVE_REPEATS)
            runs = np.array([out_of_fold(problem, seed, threads, share)[0] for seed in seeds])
            figure = estimates(*by_person(problem, runs[..., 0]))["auc"]
            curve.append((round(share * len(set(problem.people))), figure))
    return curve


def permutation_aucs(problem: Problem, seeds: Iterable[int], threads: int = 1) -> list[float]:
    """The whole procedure, tuning included, on shuffled groups."""

    def shuffled_auc(seed: int) -> float:
        rng = np.random.default_rng([1, seed])
        labels = permuted_labels(problem.labels, problem.people, problem.sites, rng)
        shuffled = problem.relabelled(labels)
        return auc(*by_person(shuffled, out_of_fold(shuffled, seed)[0][:, 0]))

    return parallel_map(shuffled_auc, list(seeds), threads, "permutation")


def across_sites(problem: Problem) -> dict[str, Estimate]:
    """AUC at each site of a model that never saw that site, or any of its people."""
    found = {}
    for site in np.unique(problem.sites):
        there = problem.sites == site
        train = problem.rows(~np.isin(problem.people, problem.people[there]))
        test = problem.rows(there)
        if smaller_group(train) >= FEWEST_PEOPLE and smaller_group(test) >= 2:
            classifier = fit(train, inner_folds(train, np.random.default_rng(0)))
            probabilities = classifier.probability(test)[:, 0]
            found[str(site)] = estimates(*by_person(test, probabilities[None]))["auc"]
    return found


def smaller_group(problem: Problem) -> int:
    return min(len(set(problem.people[problem.labels == side])) for side in (True, False))
