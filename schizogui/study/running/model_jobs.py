"""Train and validate models. Each job reads the study itself, so it can run in a worker."""

from pathlib import Path
from typing import NamedTuple

from ...base.text import counted
from ...classify.checking import Unseen, adapted, check, matching_groups, unseen_among
from ...classify.fitting import Problem
from ...classify.model import Model
from ...classify.prediction import no_prediction
from ...classify.site_check import SiteCheck
from ...classify.training import pose_problem, train
from ...classify.validation import learning_curve, permutation_aucs
from ..store.snapshot import Snapshot
from .group_jobs import analysed_table, naming_the_left_out


class Checked(NamedTuple):
    # As it was tested, with this check on its card.
    model: Model
    check: SiteCheck
    unseen: Unseen


def train_study(folder: Path, threads: int = 1) -> tuple[Model, Problem]:
    """The cross-validated model, and the problem that `with_slow_tests` needs."""
    snapshot = Snapshot.load(folder)
    recipe = snapshot.description.recipe
    with naming_the_left_out(snapshot):
        table, groups = analysed_table(snapshot), snapshot.pair()
        model = train(table, groups, snapshot.settings, recipe, threads)
    # A model travels, so it counts who was left out and does not name them.
    if count := len(snapshot.left_out()):
        limit = f"{counted(count, 'recording')} of its study had been left out."
        model = model.changed(card=model.card.changed(limits=[*model.card.limits, limit]))
    return model, pose_problem(table, groups, recipe, snapshot.settings)[0]


def with_slow_tests(model: Model, problem: Problem, threads: int = 1) -> Model:
    """With its learning curve and its permutations."""
    whole = (model.card.n_people, model.card.validation.figures["auc"])
    curve = [*learning_curve(problem, threads), whole]
    null = permutation_aucs(problem, range(problem.recipe.permutations), threads)
    validation = model.card.validation.changed(learning_curve=curve, permutation_aucs=null)
    return model.with_card(validation=validation)


def check_study(folder: Path, model: Model, pair: tuple[str, str] | None = None) -> Checked:
    """The model's own steps must have been run."""
    # Without its earlier checks, which would withhold the very labels that are being counted.
    snapshot = Snapshot.load(folder).trying(model.with_card(checks=()))
    groups = matching_groups(model, snapshot.groups(), pair)
    left_out, scored = snapshot.left_out(), []
    for subject in snapshot.subjects.values():
        if subject.id in left_out:
            prediction = no_prediction(left_out[subject.id])
        elif snapshot.model_for(subject) is not snapshot.model:
            prediction = no_prediction("Its results are by an earlier version. Relink it.")
        else:
            missing = "The model's steps could not be run on it; its file may have moved."
            prediction = snapshot.prediction(subject, on_trust=True) or no_prediction(missing)
        scored.append((snapshot.row(subject, snapshot.model_pipeline), prediction))
    unseen = unseen_among(model, scored, groups)
    found = check(model, unseen)
    return Checked(model.with_checks([found]), found, unseen)


def adapt_to_study(folder: Path, model: Model, pair: tuple[str, str] | None = None) -> Model:
    found = check_study(folder, model, pair)
    return adapted(found.model, found.unseen)
