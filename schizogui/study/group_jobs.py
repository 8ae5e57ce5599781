"""Work on the whole cohort. Each job reads the study's folder itself, so it can run in a worker."""

from concurrent.futures import Executor, Future
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..analyses.result import GLOBAL, Key
from ..analyses.table import FeatureTable
from ..base.arrays import Array
from ..base.errors import InputError
from ..base.text import listed
from ..classify.fitting import Problem
from ..classify.model import Model
from ..classify.training import pose_problem, train
from ..classify.validation import permutation_aucs
from ..stats.finding import Comparison, Question
from ..stats.papers import Replication, replicate
from .snapshot import Snapshot

if TYPE_CHECKING:
    from ..stats.decoding import Decoding

Level = Literal["sensors", "regions", "sources"]
_PERMUTATIONS_A_JOB = 5
_FEWEST_TO_DECODE = 5


@dataclass(frozen=True)
class DecodingMap:
    feature: str
    level: Level
    places: list[str]
    n: tuple[int, int]
    found: "Decoding"
    # Where each sensor is, or which place each source belongs to.
    xy: list[tuple[float, float] | None]
    place_of_source: Array | None


def analysed_table(now: Snapshot) -> FeatureTable:
    table = now.table()
    if not table.rows:
        raise InputError(
            "No subject has been analysed with the study's settings. Run the analyses."
        )
    return table


def exclusions(now: Snapshot) -> dict[str, str]:
    """By subject name, why all or part of it is missing from the feature table."""
    reasons = {}
    for subject in now.subjects.values():
        results = {step: now.result(subject, step, arrays=False) for step in now.pipeline.steps}
        skipped = {
            result.skipped: step for step, result in results.items() if result and result.skipped
        }
        if subject.problem:
            reasons[subject.name] = subject.problem
        elif None in results.values():
            reasons[subject.name] = "It has not been analysed with the present settings."
        elif skipped:
            everything = not any(result and result.features for result in results.values())
            prefixed = (
                text if everything else f"No {step}: {text}" for text, step in skipped.items()
            )
            reasons[subject.name] = " ".join(prefixed)
        elif not subject.group:
            reasons[subject.name] = "It has no group."
    return reasons


def compare_study(folder: Path, questions: list[Question]) -> Comparison:
    from ..stats.comparison import compare

    now = Snapshot.load(folder)
    comparison = compare(analysed_table(now), now.pair(), now.description.compare, questions)
    if left_out := exclusions(now):
        reason = next(iter(left_out.values()))
        comparison.warnings.append(f"Left out, wholly or in part: {listed(left_out, 4)}. {reason}")
    return comparison


def replicate_paper(folder: Path, paper: str) -> list[Replication]:
    now = Snapshot.load(folder)
    return replicate(analysed_table(now), now.pair(), paper)


def decode_study(folder: Path, feature: str, level: Level) -> DecodingMap:
    from ..stats.decoding import decode

    now = Snapshot.load(folder)
    groups, rows, found, example = now.pair(), [], [], None
    for subject in now.subjects.values():
        result = now.result(subject, "criticality") if subject.group in groups else None
        if result and not result.skipped and (level == "sensors" or "sources" in result.arrays):
            example, estimator = result, "sensors" if level == "sensors" else "sources"
            rows.append(now.row(subject))
            found.append(
                result.arrays["sources"][("c1", "c2").index(feature)]
                if level == "sources"
                else {
                    key: value
                    for key, value in result.features.items()
                    if (key.feature, key.estimator) == (feature, estimator)
                    and key.location != GLOBAL
                }
            )
    if example is None:
        raise InputError("Decoding needs the criticality analysis. Run it first.")
    if level == "sources":
        numbered = [Key("criticality", feature, location=str(n)) for n in range(len(found[0]))]
        found = [dict(zip(numbered, own.tolist(), strict=True)) for own in found]
    table = FeatureTable.of(zip(rows, found, strict=True)).by_person()
    labels, shared = table.in_group(groups[1]), np.isfinite(table.values).all(axis=0)
    if min(labels.sum(), (~labels).sum()) < _FEWEST_TO_DECODE or not shared.any():
        raise InputError(
            f"Decoding needs {_FEWEST_TO_DECODE} people in each group, with common {level}."
        )
    places = [key.location for key, kept in zip(table.keys, shared, strict=True) if kept]
    decoded = decode(table.values[:, shared], labels, now.description.compare.permutations)
    xy = dict(zip(example.facts["names"], example.facts["xy"], strict=True))
    owner, number = None, {place: n for n, place in enumerate(places)}
    if level != "sensors":
        regions = np.array(example.facts["region_names"])[example.arrays["region_of"]]
        names = regions.tolist() if level == "regions" else map(str, range(len(regions)))
        owner = np.array([number.get(name, -1) for name in names])
    sizes = (int((~labels).sum()), int(labels.sum()))
    return DecodingMap(feature, level, places, sizes, decoded, [xy.get(p) for p in places], owner)


def train_study(folder: Path) -> tuple[Model, Problem]:
    """The validated model, and the problem that its permutations need."""
    now = Snapshot.load(folder)
    table, groups, recipe = analysed_table(now), now.pair(), now.description.recipe
    return train(table, groups, now.settings, recipe), pose_problem(table, groups, recipe)[0]


def start_permutations(executor: Executor, problem: Problem) -> list[Future[list[float]]]:
    seeds = range(problem.recipe.permutations)
    step = _PERMUTATIONS_A_JOB if problem.recipe.method == "logistic" else 1
    return [
        executor.submit(permutation_aucs, problem, seeds[at : at + step]) for at in seeds[::step]
    ]
