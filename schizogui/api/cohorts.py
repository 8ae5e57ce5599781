"""Compare a study's groups, and export what it holds."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import as_completed
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from ..analyses.presets import PAPERS, preset
from ..base.errors import Incomplete, InputError, SchizoGUIError
from ..base.flags import sentences
from ..base.text import listed
from ..figures.group_figures import replication_table
from ..figures.summary_figures import summary_sentences
from ..report.batch import report_paths
from ..report.cohort_report import write_cohort_report
from ..report.provenance import command
from ..report.recordings import write_cleaned
from ..report.spreadsheets import write_csv
from ..report.statistics_table import write_source_maps, write_statistics
from ..report.subject_report import write_subject_report
from ..report.tables import export_features, export_key, write_provenance
from ..stats.finding import (
    CLUSTER_MEANING,
    OF_ALL_GROUPS,
    QUESTIONS,
    CompareSettings,
    Comparison,
    Question,
)
from ..study import group_jobs
from ..study.cluster import workers
from ..study.coding import code_of, with_codes
from ..study.decoding import Level, decode_study
from ..study.snapshot import Snapshot
from ..study.study import Study
from ..study.subject import Subject
from .recordings import Outcome
from .running import (
    AnyPath,
    Progress,
    about_file,
    named,
    paper_size,
    renew,
    run_to_end,
    tell,
    tell_personal_columns,
)

_USUAL_TESTS: tuple[Question, ...] = ("groups",)


def choose_pair(study: Study, pair: Sequence[str] | None) -> None:
    if pair is not None:
        groups = study.now.groups()
        if len(pair) != 2 or len(set(pair) & set(groups)) != 2:
            raise InputError(f"Name two of the study's groups: {listed(groups) or 'it has none'}.")
        study.describe(pair=pair)


def compare(
    study: AnyPath,
    *,
    tests: Iterable[str] = _USUAL_TESTS,
    pair: Sequence[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    paper: str | None = None,
    decode: tuple[str, str] | None = None,
    jobs: int | None = None,
    progress: Progress = None,
) -> Outcome:
    """Write statistics.csv; with `paper`, also run its preset; with `decode`, a decoding map."""
    asked = list(QUESTIONS) if "all" in (tests := list(tests)) else cast(list[Question], tests)
    if unknown := [name for name in asked if name not in QUESTIONS]:
        raise InputError(
            f"There is no test {unknown[0]}. Choose from {', '.join(QUESTIONS)}, or all."
        )
    if paper not in (None, *PAPERS):
        raise InputError(f"There is no paper {paper}. Choose from {', '.join(PAPERS)}.")
    with Study(Path(study)) as opened:
        folder = opened.folder
        choose_pair(opened, pair)
        asked = _for_design(opened.now, asked, needs_pair=bool(paper or decode))
        chosen = _test_settings(opened.now, settings or {})
        if paper:
            opened.use_settings(preset(paper))
        renew(opened, jobs, progress)
        with workers(jobs) as (executor, slots):
            if opened.now.settings.analyses and (paper or not opened.moved):
                run_to_end(opened, executor, slots, progress)
        trial = replace(opened.now, description=opened.now.description.changed(compare=chosen))
        comparison = group_jobs.compare_cohort(trial, asked, only_pair=pair is not None)
        _refuse_if_unanswered(comparison, asked, "primary" in (settings or {}))
        # Only now, so that a refused setting is not kept.
        opened.describe(compare=chosen)
        files = [folder / "statistics.csv"]
        write_statistics(opened.now, comparison, files[0])
        if any(finding.question == "sources" for finding in comparison.findings):
            files.append(folder / "sources.csv")
            write_source_maps(opened.now, comparison, files[-1])
        tell(
            progress,
            *sentences(comparison.flags),
            *(f"No {q}: {why}" for q, why in comparison.skipped.items()),
            *_verdict(comparison, asked),
        )
        if paper:
            table = replication_table("", group_jobs.replicate_paper(folder, paper))
            files.append(folder / f"{paper}.csv")
            write_csv(files[-1], [table.headings, *table.rows])
            write_provenance(
                opened.now, files[-1], command(opened.now, "compare", "--paper", paper)
            )
        if decode:
            files.append(_write_decoding(opened.now, *decode))
    return Outcome(files, {})


def _for_design(now: Snapshot, asked: list[Question], needs_pair: bool) -> list[Question]:
    """One group that was recorded twice has only its change to compare."""
    has_visits = len({subject.visit for subject in now.subjects.values()} - {""}) > 1
    if asked == list(_USUAL_TESTS) and len(now.groups()) < 2 and has_visits and not needs_pair:
        return ["change"]
    if needs_pair or set(asked) - set(OF_ALL_GROUPS):
        now.pair()
    return asked


def _test_settings(now: Snapshot, changes: Mapping[str, Any]) -> CompareSettings:
    named = {"covariates_are_named": True} if "covariates" in changes else {}
    return now.description.compare.changed(**{**named, **changes})


def _refuse_if_unanswered(
    comparison: Comparison, asked: list[Question], names_primary: bool
) -> None:
    if set(comparison.skipped) == set(asked):
        raise InputError(" ".join(comparison.skipped.values()))
    unknown = [flag for flag in comparison.flags if flag.code == "primary-unknown"]
    if unknown and names_primary:
        raise InputError(" ".join(sentences(unknown)))


def _verdict(comparison: Comparison, asked: list[Question]) -> list[str]:
    if "clusters" not in asked:
        return summary_sentences(comparison)[:1] if "summary" in asked else []
    return [*summary_sentences(comparison), CLUSTER_MEANING]


def _write_decoding(now: Snapshot, feature: str, level: str) -> Path:
    if feature not in ("c1", "c2") or level not in ("sensors", "regions", "sources"):
        raise InputError("Decoding takes c1 or c2, at sensors, regions or sources.")
    decoded = decode_study(now.folder, feature, cast(Level, level))
    rows = zip(
        decoded.places, decoded.found.accuracy.tolist(), decoded.found.p.tolist(), strict=True
    )
    path = now.folder / f"decoding-{feature}-{level}.csv"
    write_csv(path, [("location", "accuracy", "p_corrected"), *rows])
    write_provenance(now, path, command(now, "compare", "--decode", f"{feature},{level}"))
    return path


def write_reports(
    study: AnyPath,
    out: AnyPath,
    *,
    subject: str | None = None,
    paper: str = "a4",
    jobs: int | None = None,
    progress: Progress = None,
    codes: bool = False,
) -> Outcome:
    """One PDF a subject and one for the cohort, or only the named subject's.

    With `codes`, no name appears in them or in their files' names.
    """
    size, outcome = paper_size(paper), Outcome([], {})
    with Study(Path(study)) as opened, workers(jobs) as (executor, slots):
        renew(opened, jobs, progress)
        tell_personal_columns(opened.now, None if codes else progress)
        now = with_codes(opened.now) if codes else opened.now
        ids = [_named_or_coded(opened.now, subject).id] if subject else list(now.subjects)
        subjects = [now.subjects[id_] for id_ in ids]
        run_to_end(opened, executor, slots, progress, analyse=False)
        cohort, paths = report_paths(Path(out).absolute(), subjects)
        started = (
            {}
            if subject
            else {executor.submit(write_cohort_report, now.folder, cohort, size, codes): "cohort"}
        )
        for own in subjects:
            started[
                executor.submit(
                    write_subject_report, now.folder, own.id, paths[own.id], size, codes
                )
            ] = own.name
        for job in as_completed(started):
            try:
                outcome.files.append(job.result())
                tell(progress, f"[{len(outcome.files)}/{len(started)}] {outcome.files[-1].name}")
            except SchizoGUIError as error:
                outcome.failed[started[job]] = str(error)
    if not outcome.files:
        raise InputError("\n".join(dict.fromkeys(outcome.failed.values())))
    return outcome


def export(
    study: AnyPath,
    out: AnyPath,
    *,
    subject: str | None = None,
    wide: bool = False,
    progress: Progress = None,
    codes: bool = False,
    key: bool = False,
    strict: bool = False,
) -> Path:
    """The features as .csv or .xlsx, or the named subject's cleaned recording as .edf or .fif.

    `codes` replaces all names, and `key` saves instead which code is whose. Subjects that the
    table lacks are named in a warning, or with `strict` in an error, once it is written.
    """
    path = Path(out).absolute()
    with Study(Path(study)) as opened:
        renew(opened, None, progress)
        if subject:
            own = _named_or_coded(opened.now, subject)
            with workers(1) as (executor, _):
                job = executor.submit(write_cleaned, opened.folder, own.id, path, codes)
                return about_file(own.name, job)
        if path.suffix.lower() not in ((".csv",) if key else (".csv", ".xlsx")):
            raise InputError(
                f"{path.name}: Features are saved as .csv or .xlsx; a recording needs --subject."
            )
        if key:
            export_key(opened.folder, path)
            return path
        tell_personal_columns(opened.now, None if codes else progress)
        try:
            export_features(opened.folder, path, wide, codes)
        except Incomplete as error:
            if strict:
                raise
            warnings.warn(str(error), stacklevel=2)
    return path


def _named_or_coded(now: Snapshot, name: str) -> Subject:
    is_name = any(subject.name == name for subject in now.subjects.values())
    coded = [subject for subject in now.subjects.values() if code_of(subject) == name]
    return coded[0] if coded and not is_name else named(now, name)
