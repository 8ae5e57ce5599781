"""What the public functions share: taking files into a study, and running it to the end."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, Future, wait
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, cast

from ..analyses.signatures import READING
from ..base.errors import InputError
from ..base.flags import grouped_lines
from ..base.text import listed
from ..io.annotations.events import mark_key, meanings_from
from ..io.recording import ReadOptions
from ..people.finding import Drop, look_through
from ..people.plan import Plan
from ..report.document import Paper
from ..study.running.cluster import workers
from ..study.running.pool import WorkerDied
from ..study.running.runner import Runner, try_again
from ..study.store import adding
from ..study.store.snapshot import Snapshot
from ..study.store.study import Study
from ..study.store.subject import Subject

T = TypeVar("T")
AnyPath = str | PathLike[str]
Paths = AnyPath | Iterable[AnyPath]
Progress = Callable[[str], None] | None


def tell(progress: Progress, *texts: str) -> None:
    if progress:
        for text in texts:
            progress(text)


def paper_size(paper: str) -> Paper:
    if paper not in ("a4", "letter"):
        raise InputError("The paper is a4 or letter.")
    return cast(Paper, paper)


def awaited(job: Future[T], progress: Progress) -> T:
    """A job's result. Meanwhile, what it says of its progress is passed on."""
    said = ""
    while True:
        is_done = wait([job], 0.2).done
        if (latest := getattr(job, "progress", "")) != said:
            tell(progress, latest.capitalize())
            said = latest
        if is_done:
            return job.result()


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


def run_to_end(
    study: Study, executor: Executor, slots: int, progress: Progress, analyse: bool = True
) -> None:
    def on_step(subject: Subject, step: str) -> None:
        total = len(study.snapshot.subjects)
        done = "" if step == READING else f"[{total - len(runner.unfinished)}/{total}] "
        tell(progress, f"{done}{subject.name}: {step}")

    try_again(study)
    runner = Runner(study, executor, slots, on_step)
    runner.analyse = analyse or study.is_renewing
    _tell_notices(study, progress)
    runner.run()
    _tell_notices(study, progress)


def _tell_notices(study: Study, progress: Progress) -> None:
    tell(progress, *study.notices)
    study.notices.clear()


def renew(study: Study, jobs: int | None, progress: Progress) -> None:
    """Make an earlier version's results again, where their recordings are at hand."""
    _tell_notices(study, progress)
    if study.is_renewing:
        with workers(jobs) as (executor, slots):
            run_to_end(study, executor, slots, progress)
    snapshot = study.snapshot
    stale = {
        subject.name: snapshot.version_flags(subject) for subject in snapshot.subjects.values()
    }
    if lines := grouped_lines(stale):
        tell(progress, "\n".join(lines))


def use_meanings(study: Study, marks: Mapping[str, str] | None) -> None:
    if marks:
        study.describe(meanings=study.snapshot.description.meanings | meanings_from(marks))


def tell_unmet_marks(study: Study, marks: Mapping[str, str] | None, progress: Progress) -> None:
    summaries = [subject.summary for subject in study.snapshot.subjects.values() if subject.summary]
    met = {key for summary in summaries for key in summary.header.explained}
    if unmet := [str(text) for text in marks or () if mark_key(str(text)) not in met]:
        tell(
            progress, f"No recording has the mark {listed(unmet)}, so its meaning changed nothing."
        )


def named(snapshot: Snapshot, name: str) -> Subject:
    for subject in snapshot.subjects.values():
        if subject.name == name:
            return subject
    raise InputError(f"The study has no subject named {name}.")


def about_file(name: str, job: Future[T], timeout_s: float | None = None) -> T:
    """A job's result, with the file's name before any refusal."""
    try:
        return job.result(timeout_s)
    except TimeoutError:
        raise InputError(f"{name}: Its reader hung, and was stopped.") from None
    except WorkerDied:
        raise InputError(f"{name}: Its reader crashed; the file may be damaged.") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
