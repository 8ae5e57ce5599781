"""Take files, tables and the meanings of marks into a study, and tell what came of them."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.text import listed
from ..io.annotations.events import mark_key, meanings_from
from ..io.recording import ReadOptions
from ..people.finding import Drop, look_through
from ..people.plan import Plan
from ..study.store import adding
from ..study.store.snapshot import Snapshot
from ..study.store.study import Study
from .running import AnyPath, Paths, Progress, tell


def read_options(given: Mapping[str, Any] | None) -> ReadOptions | None:
    return ReadOptions.parse(dict(given)) if given else None


def find(
    paths: Paths,
    tasks: Iterable[str] | None = None,
    part: str = "eyes-closed",
    participants: AnyPath | None = None,
) -> Drop:
    """Refuses where paths are given and none of them holds anything."""
    given = [Path(paths)] if isinstance(paths, str | PathLike) else map(Path, paths)
    asked = [tasks] if isinstance(tasks, str) else list(tasks or ())
    drop = look_through(given, Path(participants) if participants else None, asked, part)
    if drop.refused and not drop.recordings:
        raise InputError("\n".join(drop.refused))
    return drop


def tell_plan(plan: Plan, progress: Progress) -> None:
    """Raises where the plan needs an answer before anything can be added."""
    if plan.is_blocked:
        raise InputError("\n".join(str(doubt) for doubt in plan.doubts if doubt.blocks))
    summary = [plan.summary()] if plan.entries else []
    tell(progress, *plan.notes, *summary, *(f"In doubt: {doubt}" for doubt in plan.doubts))


def tell_personal_columns(snapshot: Snapshot, progress: Progress) -> None:
    if names := adding.personal_columns(snapshot):
        answer = ",".join(f"{name}=ignore" for name in names)
        remedy = f'To remove them: analyze --study DIR --columns "{answer}" (or =keep).'
        tell(progress, f"{adding.personal_columns_text(names)} {remedy}")


def use_meanings(study: Study, marks: Mapping[str, str] | None) -> None:
    if marks:
        study.describe(meanings=study.snapshot.description.meanings | meanings_from(marks))


def tell_unmet_marks(study: Study, marks: Mapping[str, str] | None, progress: Progress) -> None:
    summaries = [subject.summary for subject in study.snapshot.subjects.values() if subject.summary]
    met = {key for summary in summaries for key in summary.header.explained}
    if unmet := [str(text) for text in marks or () if mark_key(str(text)) not in met]:
        texts = listed(unmet)
        tell(progress, f"No recording has the mark {texts}, so its meaning changed nothing.")
