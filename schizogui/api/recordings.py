"""Look at a recording, and analyse recordings into a study."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..analyses.presets import preset as named_preset
from ..analyses.screening import SCREEN
from ..analyses.settings import Settings
from ..base.errors import InputError
from ..base.flags import as_dicts, grouped_lines, sentences
from ..base.log import Unexpected
from ..base.text import listed
from ..electrodes.channel import BRAIN_KINDS
from ..io.annotations.events import meanings_from
from ..io.recording import ReadOptions
from ..io.text import read_text
from ..people.plan import Answers, Plan
from ..report.tables import write_features, write_quality
from ..study.migrations.records import upgraded_settings
from ..study.running.cluster import workers
from ..study.running.runner import Runner, failure_of
from ..study.running.steps import summarise_with_triggers
from ..study.store import adding
from ..study.store.layout import is_study, read_description
from ..study.store.snapshot import Snapshot
from ..study.store.study import Study
from ..study.store.subject import Subject
from ..study.viewing.quality import cohort_quality
from . import intake
from .running import AnyPath, Paths, Progress, about_file, named, run_to_end, tell

_NO_OBJECT = "It is not a readable JSON object."


@dataclass(frozen=True)
class Outcome:
    """What a run over many subjects wrote, and why each of those that failed did."""

    files: list[Path]
    failed: dict[str, str]
    # From `analyze`, each recording's flags: `code`, `severity`, `text` and `remedy`.
    flags: dict[str, list[dict[str, str]]] = field(default_factory=dict, compare=False)
    # From `analyze`, who each recording was taken to be and why, and what is in doubt.
    plan: list[dict[str, Any]] = field(default_factory=list, compare=False)
    doubts: list[str] = field(default_factory=list, compare=False)


def info(
    path: AnyPath,
    *,
    reading: Mapping[str, Any] | None = None,
    marks: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """The brain channels, rate, length, SD and blocks of one recording, as read."""
    recordings = [entry.path for entry in intake.find(path).recordings]
    if not recordings:
        raise InputError(f"{Path(path).name}: It is a participant table.")
    if len(recordings) > 1:
        raise InputError(f"{Path(path).name}: It holds {len(recordings)} recordings; name one.")
    options = intake.read_options(reading) or ReadOptions()
    asked = (recordings[0], options, meanings_from(marks or {}))
    with workers(1) as (executor, _):
        job = executor.submit(summarise_with_triggers, *asked)
        summary, triggers = about_file(Path(path).name, job, Runner.step_timeout_s)
    header = summary.header
    channels = [header.channels[row] for row in header.rows(*BRAIN_KINDS)]
    sd = {
        kind: {c.name: summary.sd[c.name] for c in channels if c.unit.startswith("fT") == is_meg}
        for kind, is_meg in (("sd_uv", False), ("sd_ft", True))
    }
    return {
        "channels": [channel.name for channel in channels],
        "sfreq": header.sfreq,
        "duration_s": header.duration_s,
        **sd,
        "format": header.format,
        "warnings": sentences(summary.all_flags),
        "flags": as_dicts(summary.all_flags),
        "blocks": [block._asdict() for block in header.blocks],
        "triggers": triggers,
    }


def analyze(
    paths: Paths,
    study: AnyPath,
    *,
    participants: AnyPath | None = None,
    analyses: Iterable[str] | None = None,
    preset: str | None = None,
    settings: AnyPath | Mapping[str, Any] | None = None,
    group_codes: Mapping[str, str] | None = None,
    reading: Mapping[str, Any] | None = None,
    anatomy: Mapping[str, AnyPath] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = None,
    part: str | None = None,
    marks: Mapping[str, str] | None = None,
    tasks: Iterable[str] | None = None,
    exclude: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    folders: Iterable[str] | None = None,
    groups_from: str | None = None,
    dry_run: bool = False,
    dismiss: Mapping[str, str] | None = None,
) -> Outcome:
    """Create or resume a study, and write its features.csv and quality.csv.

    Unnamed settings stay as they are. `marks` says what marks mean, such as {"S 10": "eyes-open"}.
    `exclude` gives subjects a reason to be kept out of statistics; an empty one takes them back.
    `dismiss` gives subjects the flag whose findings are dismissed, or "all"; empty restores them.
    `columns`, `folders`, `group_codes` and `groups_from` answer the doubts of the plan, which a
    `dry_run` gives without changing anything.
    """
    # Everything that can be refused is read before the study is touched.
    folder = Path(study)
    chosen = _settings(folder, preset, settings, analyses)
    chosen = chosen.updated({"cleaning": {"part": part}}) if part else chosen
    found = intake.find(paths, tasks, chosen.cleaning.part, participants)
    if not (found.recordings or is_study(folder)):
        raise InputError("No recording was given.")
    meanings_from(marks or {})
    options = intake.read_options(reading)
    answers = Answers(
        dict(group_codes or {}), dict(columns or {}), tuple(folders or ()), groups_from or ""
    )
    failed = dict(text.split(": ", 1) for text in found.refused)
    if dry_run or not is_study(folder):
        saved = Snapshot.load(folder) if is_study(folder) else None
        plan = adding.propose(saved, found, answers).plan
        intake.tell_plan(plan, progress if dry_run else None)
        if dry_run:
            return Outcome([], failed, {}, *_as_plain(plan))
    with (
        Study(folder, create=True) as opened,
        workers(jobs, scheduler, progress) as (executor, slots),
    ):
        opened.require_writing()
        # A file that could never be read, and has since been taken away, is no subject.
        for gone in [opened.snapshot.subjects[id_] for id_ in opened.moved]:
            if gone.summary is None and gone.problem:
                opened.remove(gone.id)
        plan = adding.propose(opened.snapshot, found, answers).plan
        intake.tell_plan(plan, progress)
        opened.use_settings(chosen)
        intake.use_meanings(opened, marks)
        ids = adding.carry_out(opened, plan, answers, options)
        intake.tell_personal_columns(opened.snapshot, progress)
        given: dict[str, Any] = {"options": options} if options else {}
        if anatomy:
            given["anatomy"] = {name: str(Path(path).absolute()) for name, path in anatomy.items()}
        for entry in found.recordings:
            opened.edit(ids[entry.path], **given)
        for subject, reason in [(named(opened.snapshot, n), r) for n, r in (exclude or {}).items()]:
            opened.edit(subject.id, excluded=reason)
        run_to_end(opened, executor, slots, progress)
        intake.tell_unmet_marks(opened, marks, progress)
        for name, code in (dismiss or {}).items():
            _dismiss(opened, named(opened.snapshot, name), code)
        subjects = list(opened.snapshot.subjects.values())
        require_one_read(opened, found.refused)
        failed |= opened.snapshot.lost
        failed |= {s.name: why for s in subjects if (why := _failure(opened, s, progress))}
        write_features(opened.snapshot, folder / "features.csv")
        write_quality(opened.snapshot, folder / "quality.csv")
        flags = {row.subject.name: row.flags for row in cohort_quality(opened.snapshot)}
    tell(progress, *grouped_lines(flags))
    tell(progress, f"Each recording's quality is in {folder / 'quality.csv'}")
    plain = {name: as_dicts(raised) for name, raised in flags.items()}
    return Outcome([folder / "features.csv"], failed, plain, *_as_plain(plan))


def _dismiss(study: Study, subject: Subject, code: str) -> None:
    review = study.snapshot.review(subject)
    findings = [*review.open, *(finding for finding, _ in review.dismissed)]
    keys = [finding.key for finding in findings if code in ("all", finding.code)]
    if code and not keys:
        has = listed(dict.fromkeys(finding.code for finding in findings)) or "none"
        raise InputError(f"{subject.name} has no finding {code}. It has {has}.")
    study.edit(subject.id, dismissed=dict.fromkeys(keys, "") | subject.dismissed if code else {})


def require_one_read(study: Study, refused: Iterable[str] = ()) -> None:
    subjects = study.snapshot.subjects.values()
    if all(subject.problem for subject in subjects):
        reasons = "\n".join([*refused, *(f"{s.file.name}: {s.problem}" for s in subjects)])
        for subject in subjects:
            if isinstance(failure := study.failures.get(subject.file), Unexpected):
                raise Unexpected(reasons, failure.details)
        raise InputError(reasons)


def _as_plain(plan: Plan) -> tuple[list[dict[str, Any]], list[str]]:
    as_they_are = ("visit", "group", "site", "why_person", "why_group")
    entries = [
        {
            "file": str(entry.path),
            "subject": entry.name,
            "person": entry.person or entry.name,
            **{name: getattr(entry, name) for name in as_they_are},
            "clinical": dict(entry.clinical),
        }
        for entry in plan.entries
    ]
    return entries, list(map(str, plan.doubts))


def _settings(
    folder: Path,
    preset: str | None,
    given: AnyPath | Mapping[str, Any] | None,
    analyses: Iterable[str] | None,
) -> Settings:
    saved = read_description(folder).settings if is_study(folder) else Settings()
    settings = named_preset(preset) if preset else saved
    if isinstance(given, Mapping):
        settings = settings.updated(upgraded_settings(dict(given)))
    elif given is not None:
        path = Path(given)
        try:
            changes = json.loads(read_text(path).text)
            if not isinstance(changes, dict) or not isinstance(changes.get("settings", {}), dict):
                raise InputError(_NO_OBJECT)
            # An export's provenance, or a study.json, serves as a settings file too.
            settings = settings.updated(upgraded_settings(changes.get("settings", changes)))
        except json.JSONDecodeError as error:
            raise InputError(f"{path.name}: Line {error.lineno} is not valid JSON.") from None
        except (OSError, InputError) as error:
            cause = error if isinstance(error, InputError) else _NO_OBJECT
            raise InputError(f"{path.name}: {cause}") from None
    return settings if analyses is None else settings.changed(analyses=list(analyses))


def _failure(study: Study, subject: Subject, progress: Progress) -> str:
    """A subject fails where a step breaks or none applies."""
    snapshot = study.snapshot
    if subject.summary and snapshot.review(subject).is_pending:
        return f"{subject.file.name}: It was not screened. {failure_of(study, subject, SCREEN)}"
    skipped: dict[str, str] = {}
    for step in snapshot.settings.analyses:
        result = snapshot.brief_result(subject, step)
        if result is None:
            why = failure_of(study, subject, step) or "It was not analysed."
            return f"{subject.file.name}: {why}"
        skipped |= {step: result.skipped} if result.skipped else {}
    if skipped and len(skipped) == len(snapshot.settings.analyses):
        return f"{subject.file.name}: {next(iter(skipped.values()))}"
    tell(progress, *(f"{subject.name}: no {step}. {why}" for step, why in skipped.items()))
    return ""
