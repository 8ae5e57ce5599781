"""Reports, tables and a reference group, from what a study holds."""

import warnings
from collections.abc import Mapping
from concurrent.futures import as_completed
from pathlib import Path
from typing import Any

from ..base.errors import Incomplete, InputError, SchizoGUIError
from ..base.text import listed
from ..people.dates import parse_date
from ..report.batch import report_paths
from ..report.cohort_report import write_cohort_report
from ..report.deviations_table import export_deviations
from ..report.letterhead import Letterhead, read_logo
from ..report.recordings import write_cleaned
from ..report.subject_report import write_subject_report
from ..report.tables import export_features, export_key
from ..study.normative.controls import save_controls
from ..study.running.cluster import workers
from ..study.store.coding import code_of, with_codes
from ..study.store.saved_files import load_reference
from ..study.store.snapshot import Snapshot
from ..study.store.study import Study
from ..study.store.subject import Subject
from . import intake
from .recordings import Outcome
from .running import AnyPath, Progress, about_file, named, paper_size, renew, run_to_end, tell

_FIELDS = {"date": "date", "medication": "medication", "referral": "referral", "impression": "note"}


def write_reports(
    study: AnyPath,
    out: AnyPath,
    *,
    subject: str | None = None,
    paper: str = "a4",
    jobs: int | None = None,
    progress: Progress = None,
    codes: bool = False,
    short: bool = False,
    clinic: str | None = None,
    logo: AnyPath | None = None,
    reference: AnyPath | None = None,
    particulars: Mapping[str, str] | None = None,
) -> Outcome:
    """One PDF a subject and one for the cohort, or only the named subject's.

    With `codes`, no name appears in them or in their files' names. A `short` report has two pages.
    `particulars` gives the named subject a date, medication, referral or impression, and the study
    keeps them.
    """
    size, outcome = paper_size(paper), Outcome([], {})
    letterhead = Letterhead(clinic or "", read_logo(Path(logo)) if logo else b"")
    with Study(Path(study)) as opened, workers(jobs) as (executor, slots):
        _use_reference(opened, reference)
        _use_particulars(opened, subject, particulars or {})
        renew(opened, jobs, progress)
        intake.tell_personal_columns(opened.snapshot, None if codes else progress)
        snapshot = with_codes(opened.snapshot) if codes else opened.snapshot
        ids = [_named_or_coded(opened.snapshot, subject).id] if subject else list(snapshot.subjects)
        subjects = [snapshot.subjects[id_] for id_ in ids]
        run_to_end(opened, executor, slots, progress, analyse=False)
        cohort, paths = report_paths(Path(out).absolute(), subjects)
        outcome.failed.update({} if subject else snapshot.lost)
        folder, style, started = snapshot.folder, (size, codes, letterhead), {}
        if not subject:
            started[executor.submit(write_cohort_report, folder, cohort, *style)] = "cohort"
        for reported in subjects:
            path = paths[reported.id]
            job = executor.submit(write_subject_report, folder, reported.id, path, *style, short)
            started[job] = reported.name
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
    deviations: bool = False,
    reference: AnyPath | None = None,
) -> Path:
    """The features as .csv or .xlsx, or the named subject's cleaned recording as .edf or .fif.

    `codes` replaces all names, and `key` saves instead which code is whose. Subjects that the
    table lacks are named in a warning, or with `strict` in an error, once it is written.
    `deviations` saves z scores against healthy people instead of the features.
    """
    if deviations and (subject or wide or key):
        raise InputError(
            "--deviations is a table of its own: leave out --subject, --wide and --key."
        )
    path = Path(out).absolute()
    with Study(Path(study)) as opened:
        _use_reference(opened, reference)
        renew(opened, None, progress)
        if subject:
            chosen = _named_or_coded(opened.snapshot, subject)
            with workers(1) as (executor, _):
                job = executor.submit(write_cleaned, opened.folder, chosen.id, path, codes)
                return about_file(chosen.name, job)
        if path.suffix.lower() not in ((".csv",) if key else (".csv", ".xlsx")):
            raise InputError(
                f"{path.name}: Features are saved as .csv or .xlsx; a recording needs --subject."
            )
        if key:
            export_key(opened.folder, path)
            return path
        intake.tell_personal_columns(opened.snapshot, None if codes else progress)
        try:
            if deviations:
                export_deviations(opened.folder, path, codes)
            else:
                export_features(opened.folder, path, wide, codes)
        except Incomplete as error:
            if strict:
                raise
            warnings.warn(str(error), stacklevel=2)
    return path


def save_reference(
    study: AnyPath, out: AnyPath, *, name: str | None = None, progress: Progress = None
) -> Path:
    """The usual ranges of the study's controls, for other studies' `reference`."""
    path = Path(out).absolute()
    with Study(Path(study)) as opened:
        renew(opened, None, progress)
        group = save_controls(opened.folder, path, name or "")
    tell(progress, f"{group.name} holds the usual ranges of {group.size} controls.")
    return path


def _use_reference(study: Study, path: AnyPath | None) -> None:
    if path:
        study.use_reference(load_reference(Path(path)))


def _use_particulars(study: Study, name: str | None, given: Mapping[str, str]) -> None:
    if unknown := given.keys() - _FIELDS.keys():
        raise InputError(f"There is no particular {min(unknown)}. Choose from {listed(_FIELDS)}.")
    if given and not name:
        raise InputError(f"Name the subject whose {listed(given)} this is (--subject).")
    changes: dict[str, Any] = {_FIELDS[field]: text for field, text in given.items()}
    if "date" in given:
        changes["date"] = parse_date(str(given["date"])) if given["date"] else None
    if name and changes:
        study.edit(_named_or_coded(study.snapshot, name).id, **changes)


def _named_or_coded(snapshot: Snapshot, name: str) -> Subject:
    is_name = any(subject.name == name for subject in snapshot.subjects.values())
    coded = [subject for subject in snapshot.subjects.values() if code_of(subject) == name]
    return coded[0] if coded and not is_name else named(snapshot, name)
