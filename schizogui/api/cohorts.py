"""Compare a study's groups."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from ..analyses.presets import PAPERS, preset
from ..base.errors import InputError
from ..base.flags import sentences
from ..base.text import listed
from ..figures.group_figures import replication_table
from ..figures.summary_figures import summary_sentences
from ..report.figure_files import write_figure
from ..report.provenance import command
from ..report.spreadsheets import write_csv
from ..report.statistics_table import write_source_maps, write_statistics
from ..report.tables import write_provenance
from ..stats.column_kinds import checked_kinds
from ..stats.finding import (
    CLUSTER_MEANING,
    OF_ALL_GROUPS,
    QUESTIONS,
    CompareSettings,
    Comparison,
    Question,
)
from ..study.running import group_jobs
from ..study.running.cluster import workers
from ..study.running.decoding import Level, decode_study
from ..study.store.snapshot import Snapshot
from ..study.store.study import Study
from .recordings import Outcome
from .running import AnyPath, Progress, renew, run_to_end, tell

_USUAL_TESTS: tuple[Question, ...] = ("groups",)


def choose_pair(study: Study, pair: Sequence[str] | None) -> None:
    if pair is not None:
        groups = study.snapshot.groups()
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
    exclude_review: bool = False,
) -> Outcome:
    """Write statistics.csv; with `paper`, also run its preset; with `decode`, a decoding map.

    `exclude_review` first excludes those who are up for review, and the study keeps that.
    """
    tests = list(tests)
    asked = list(QUESTIONS) if "all" in tests else cast(list[Question], tests)
    if unknown := [name for name in asked if name not in QUESTIONS]:
        known = ", ".join(QUESTIONS)
        raise InputError(f"There is no test {unknown[0]}. Choose from {known}, or all.")
    if paper not in (None, *PAPERS):
        raise InputError(f"There is no paper {paper}. Choose from {', '.join(PAPERS)}.")
    with Study(Path(study)) as opened:
        folder = opened.folder
        choose_pair(opened, pair)
        asked = _for_design(opened.snapshot, asked, needs_pair=bool(paper or decode))
        chosen = _test_settings(opened.snapshot, settings or {})
        if paper:
            opened.use_settings(preset(paper))
        renew(opened, jobs, progress)
        with workers(jobs) as (executor, slots):
            if opened.snapshot.settings.analyses and (paper or not opened.moved):
                run_to_end(opened, executor, slots, progress)
        reasons = group_jobs.up_for_review(opened.snapshot) if exclude_review else {}
        for subject_id, reason in reasons.items():
            opened.edit(subject_id, excluded=reason)
        description = opened.snapshot.description.changed(compare=chosen)
        trial = replace(opened.snapshot, description=description)
        comparison = group_jobs.compare_cohort(trial, asked, only_pair=pair is not None)
        _refuse_if_unanswered(comparison, asked, "primary" in (settings or {}))
        # Only now, so that a refused setting is not kept.
        opened.describe(compare=chosen)
        files = [folder / "statistics.csv"]
        write_statistics(opened.snapshot, comparison, files[0])
        if any(finding.question == "sources" for finding in comparison.findings):
            files.append(folder / "sources.csv")
            write_source_maps(opened.snapshot, comparison, files[-1])
        skipped = [f"No {question}: {why}" for question, why in comparison.skipped.items()]
        tell(progress, *_covariate_kinds(comparison))
        tell(progress, *sentences(comparison.flags), *skipped, *_verdict(comparison, asked))
        if paper:
            files.append(_write_replication(opened.snapshot, paper))
        if decode:
            files.append(_write_decoding(opened.snapshot, *decode))
    return Outcome(files, {})


def _for_design(snapshot: Snapshot, asked: list[Question], needs_pair: bool) -> list[Question]:
    """One group that was recorded twice has only its change to compare."""
    has_visits = len({subject.visit for subject in snapshot.subjects.values()} - {""}) > 1
    if asked == list(_USUAL_TESTS) and len(snapshot.groups()) < 2 and has_visits and not needs_pair:
        return ["change"]
    if needs_pair or set(asked) - set(OF_ALL_GROUPS):
        snapshot.pair()
    return asked


def _test_settings(snapshot: Snapshot, changes: Mapping[str, Any]) -> CompareSettings:
    named = {"covariates_are_named": True} if "covariates" in changes else {}
    saved = snapshot.description.compare
    cells = (subject.clinical for subject in snapshot.subjects.values())
    kinds = saved.covariate_kinds | checked_kinds(changes.get("covariate_kinds", {}), cells)
    return saved.changed(**{**named, **changes, "covariate_kinds": kinds})


def _covariate_kinds(comparison: Comparison) -> list[str]:
    kinds = [f"{name} as a {kind}" for name, kind in comparison.covariate_kinds.items()]
    remedy = "To change that: --covariate-kinds NAME=number or NAME=category."
    return [f"Adjusted for {listed(kinds, 30)}. {remedy}"] if kinds else []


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


def _write_replication(snapshot: Snapshot, paper: str) -> Path:
    path = snapshot.folder / f"{paper}.csv"
    write_figure(replication_table("", group_jobs.replicate_paper(snapshot.folder, paper)), path)
    write_provenance(snapshot, path, command(snapshot, "compare", "--paper", paper))
    return path


def _write_decoding(snapshot: Snapshot, feature: str, level: str) -> Path:
    if feature not in ("c1", "c2") or level not in ("sensors", "regions", "sources"):
        raise InputError("Decoding takes c1 or c2, at sensors, regions or sources.")
    decoded = decode_study(snapshot.folder, feature, cast(Level, level))
    found = decoded.found
    rows = zip(decoded.places, found.accuracy.tolist(), found.p.tolist(), strict=True)
    path = snapshot.folder / f"decoding-{feature}-{level}.csv"
    write_csv(path, [("location", "accuracy", "p_corrected"), *rows])
    write_provenance(snapshot, path, command(snapshot, "compare", "--decode", f"{feature},{level}"))
    return path
