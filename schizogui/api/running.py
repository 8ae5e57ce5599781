"""What the public functions share: running a study to the end, and telling its progress."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, wait
from os import PathLike
from typing import TypeVar, cast

from ..analyses.signatures import READING
from ..base.errors import InputError
from ..base.flags import grouped_lines
from ..report.document import Paper
from ..study.running.cluster import workers
from ..study.running.pool import WorkerDied
from ..study.running.runner import Runner, try_again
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
    snapshot, subjects = study.snapshot, study.snapshot.subjects.values()
    stale = {subject.name: snapshot.version_flags(subject) for subject in subjects}
    if lines := grouped_lines(stale):
        tell(progress, "\n".join(lines))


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
