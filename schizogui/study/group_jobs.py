"""Work on the whole cohort. Each job reads the study's folder itself, so it can run in a worker."""

from concurrent.futures import Executor, Future
from pathlib import Path

from ..analyses.table import FeatureTable
from ..base.errors import InputError
from ..base.text import listed
from ..classify.fitting import Problem
from ..classify.model import Model
from ..classify.training import pose_problem, train
from ..classify.validation import permutation_aucs
from ..stats.finding import Comparison, Question
from ..stats.papers import Replication, replicate
from .snapshot import Snapshot

_PERMUTATIONS_A_JOB = 5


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
