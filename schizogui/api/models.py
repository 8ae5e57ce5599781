"""Train a model on a study, and predict with one."""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.flags import as_dicts, sentences
from ..base.text import DISCLAIMER
from ..classify.model import Model
from ..classify.prediction import Prediction, no_prediction
from ..classify.recipe import RACZ_2020, Recipe
from ..figures.model_figures import accuracy_text
from ..people.plan import Answers
from ..study.running.cluster import workers
from ..study.running.group_jobs import not_in_cohort
from ..study.running.model_jobs import train_study, with_slow_tests
from ..study.running.runner import first_failure
from ..study.store import adding
from ..study.store.saved_files import bundled_model, load_model
from ..study.store.study import Study
from . import intake
from .cohorts import choose_pair
from .recordings import require_one_read
from .running import AnyPath, Paths, Progress, awaited, renew, run_to_end, tell


def train(
    study: AnyPath,
    model: AnyPath,
    *,
    method: str | None = None,
    analyses: Iterable[str] | None = None,
    preset: str | None = None,
    permutations: int = 100,
    pair: Sequence[str] | None = None,
    jobs: int | None = None,
    progress: Progress = None,
    above_30_hz: bool = False,
) -> dict[str, Any]:
    """Fit and save a model, which the study then uses. Every returned figure is cross-validated."""
    if preset not in (None, "auto", "racz-2020"):
        raise InputError("Training has the presets auto and racz-2020.")
    given = {
        "method": method,
        "analyses": analyses and list(analyses),
        "permutations": permutations,
        "below_30_hz": False if above_30_hz else None,
    }
    recipe = RACZ_2020 if preset == "racz-2020" else Recipe()
    recipe = recipe.changed(**{name: value for name, value in given.items() if value is not None})
    with Study(Path(study)) as opened, workers(jobs) as (executor, threads):
        opened.snapshot.refuse_to_overwrite(Path(model))
        choose_pair(opened, pair)
        opened.describe(recipe=recipe)
        renew(opened, jobs, progress)
        tell(progress, *sentences(not_in_cohort(opened.snapshot)), "Cross-validating")
        trained, problem = awaited(executor.submit(train_study, opened.folder, threads), progress)
        tell(progress, f"AUC {trained.card.validation.figures['auc'].text()}")
        job = executor.submit(with_slow_tests, trained, problem, threads)
        trained = awaited(job, progress)
        # Into the study first, so that a path that cannot be written loses nothing.
        opened.use_model(trained)
        trained.save(Path(model))
    card, validation = trained.card, trained.card.validation
    return {name: figure.value for name, figure in validation.figures.items()} | {
        "permutation_p": validation.permutation_p,
        "n_subjects": card.n_subjects,
        "n_people": card.n_people,
        "intervals": {name: [f.low, f.high] for name, f in validation.figures.items()},
        "auc_at_unseen_site": {site: f.value for site, f in validation.across_sites.items()},
        "auc_of_confounds": {name: f.value for name, f in validation.confounds.items()},
        "groups": list(card.groups),
        "learning_curve": {str(people): auc.value for people, auc in validation.learning_curve},
        "scheme": validation.scheme,
        "features": card.features,
        "warnings": list(card.limits),
    }


def predict(
    paths: Paths,
    *,
    model: AnyPath | None = None,
    participants: AnyPath | None = None,
    reading: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    progress: Progress = None,
    marks: Mapping[str, str] | None = None,
    tasks: Iterable[str] | None = None,
) -> list[dict[str, Any]]:
    """One entry a recording. `probability` is None where there is too little to go on."""
    own_model = load_model(Path(model)) if model else None
    part = (own_model or bundled_model()).settings.cleaning.part
    found = intake.find(paths, tasks, part, participants)
    if not found.recordings:
        raise InputError("No recording was given.")
    # A prediction needs no group, so no table of the folders and no doubt about one stops it.
    found.sources = found.sources[: None if participants else 0]
    plan = adding.propose(None, found, Answers()).plan
    if participants:
        intake.tell_plan(plan, progress)
    else:
        tell(progress, *plan.notes)
    with tempfile.TemporaryDirectory() as folder, Study(Path(folder), create=True) as study:
        study.use_model(own_model)
        intake.use_meanings(study, marks)
        adding.carry_out(study, plan, options=intake.read_options(reading))
        with workers(jobs) as (executor, slots):
            run_to_end(study, executor, slots, progress, analyse=False)
        intake.tell_unmet_marks(study, marks, progress)
        snapshot, entries = study.snapshot, []
        require_one_read(study)
        for subject in snapshot.subjects.values():
            if error := first_failure(study, subject, snapshot.model_pipeline):
                prediction = no_prediction(f"{subject.file.name}: {error}")
            else:
                prediction = snapshot.prediction(subject) or no_prediction("It was not analysed.")
            entries.append(_entry(subject.name, snapshot.model, prediction, bool(error)))
    return entries + [
        _entry(text.split(": ")[0], snapshot.model, no_prediction(text), True)
        for text in found.refused
    ]


def _entry(name: str, model: Model, prediction: Prediction, failed: bool) -> dict[str, Any]:
    return {
        "subject": name,
        "probability": prediction.probability,
        "label": prediction.label,
        "warnings": prediction.warnings,
        "flags": as_dicts(prediction.flags),
        "interval": prediction.interval and list(prediction.interval),
        "out_of_fold": prediction.out_of_fold,
        "probability_of": model.card.groups[1],
        "record": accuracy_text(model),
        "checked": prediction.checked,
        "failed": failed,
        "notice": DISCLAIMER,
    }
