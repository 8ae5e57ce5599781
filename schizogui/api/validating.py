"""Test a model on a study that it never saw, and write a model's PDF."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..base.errors import InputError, StorageError
from ..base.grouping import grouped
from ..base.text import DISCLAIMER, listed
from ..classify.checking import adapted, matching_groups
from ..classify.metrics import Estimate
from ..classify.model import Model
from ..classify.site_check import Performance, latest
from ..figures.check_figures import check_sentences, check_warnings
from ..report.model_report import write_model_report
from ..study.running.cluster import workers
from ..study.running.model_jobs import Checked, check_study
from ..study.store.saved_files import bundled_model, load_model
from ..study.store.study import Study
from .running import AnyPath, Progress, paper_size, renew, run_to_end, tell


def validate(
    study: AnyPath,
    model: AnyPath | None = None,
    *,
    pair: Sequence[str] | None = None,
    adapt: AnyPath | None = None,
    pdf: AnyPath | None = None,
    keep: bool = True,
    jobs: int | None = None,
    progress: Progress = None,
) -> dict[str, Any]:
    """Score a model, by default the bundled one, on the study's people whom it never saw.

    `pair` names the study's groups that stand for the model's. With `keep`, the result goes on the
    model's card: in the study, and in the model's file. `adapt` saves a recalibrated model.
    """
    tried = load_model(Path(model)) if model else bundled_model()
    if adapt and model and Path(adapt).resolve() == Path(model).resolve():
        raise InputError("The adapted model is a new one. Give it another file name.")
    with Study(Path(study)) as opened, workers(jobs) as (executor, slots):
        for path in filter(None, (adapt, pdf)):
            opened.snapshot.refuse_to_overwrite(Path(path))
        groups = matching_groups(tried, opened.snapshot.groups(), pair)
        renew(opened, jobs, progress)
        opened.try_model(tried)
        run_to_end(opened, executor, slots, progress, analyse=False)
        found = check_study(opened.folder, tried, groups)
        unscored = grouped(found.unseen.unscored, found.unseen.unscored.get)
        tell(progress, *(f"Left out: {listed(names, 4)}. {why}" for why, names in unscored.items()))
        if keep:
            _keep(found, opened, Path(model) if model else None, progress)
    answer, final = _as_answer(found), found.model
    if adapt:
        final = adapted(found.model, found.unseen)
        final.save(Path(adapt))
        figures = final.card.validation.figures
        answer["adapted"] = {name: figure.value for name, figure in figures.items()}
    if pdf:
        write_model_report(final, Path(pdf))
    return answer


def _keep(found: Checked, study: Study, path: Path | None, progress: Progress) -> None:
    """A place that cannot be written does not cost the answer."""
    try:
        if path:
            found.model.save(path)
            tell(progress, f"The card in {path.name} now holds this validation.")
    except StorageError as error:
        tell(progress, f"The validation could not be kept on the model's card. {error}")
    if not study.is_read_only:
        study.describe(checks=latest([*study.snapshot.description.checks, found.check]))


def _as_answer(found: Checked) -> dict[str, Any]:
    check, unseen = found.check, found.unseen
    return {
        "model": found.model.card.name,
        "summary": " ".join(check_sentences(check)),
        "groups": list(check.groups),
        **_figures(check.overall, false_alarm_rate=check.false_alarms),
        "n_subjects": len(unseen.of(*check.groups).rows),
        "n_trained_on": check.n_trained_on,
        "calibration": check.reliability and check.reliability.model_dump(),
        **{
            f"by_{kind}": _by_stratum(check.strata.get(kind, {})) for kind in ("site", "sex", "age")
        },
        "auc_of_confounds": {name: confound.value for name, confound in check.confounds.items()},
        "labels": {"right": sum(check.right), "wrong": sum(check.wrong)},
        "other_groups": {
            group: {"n_people": size, "called_second_group": share.value}
            for group, (size, share) in check.other_groups.items()
        },
        "unscored": unseen.unscored,
        "warnings": check_warnings(check),
        "notice": DISCLAIMER,
    }


def _by_stratum(strata: dict[str, Performance]) -> dict[str, Any]:
    return {name: _figures(performance) for name, performance in strata.items()}


def _figures(performance: Performance, **more: Estimate | None) -> dict[str, Any]:
    figures = {name: getattr(performance, name) for name in ("auc", "sensitivity", "specificity")}
    figures |= more
    values = {name: figure and figure.value for name, figure in figures.items()}
    intervals = {name: [figure.low, figure.high] for name, figure in figures.items() if figure}
    return values | {"intervals": intervals, "n_people": sum(performance.sizes)}


def model_report(
    out: AnyPath, *, model: AnyPath | None = None, paper: str = "a4", progress: Progress = None
) -> Path:
    """The PDF of a model, by default the bundled one, under the headings of TRIPOD+AI."""
    checked_model: Model = load_model(Path(model)) if model else bundled_model()
    tell(progress, f"Writing the report on {checked_model.card.name}")
    return write_model_report(checked_model, Path(out).absolute(), paper_size(paper))
