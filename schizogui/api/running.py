"""What the public functions share: taking files into a study, and running it to the end."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, Future
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from ..analyses.table import READING
from ..base.errors import InputError
from ..base.text import counted, listed
from ..io.discover import Found, discover
from ..io.events import mark_key, meanings_from
from ..io.recording import ReadOptions
from ..study import adding
from ..study.cluster import workers
from ..study.earlier import EARLIER
from ..study.pool import WorkerDied
from ..study.runner import Runner, try_again
from ..study.snapshot import Snapshot
from ..study.study import Study
from ..study.subject import Subject

T = TypeVar("T")
AnyPath = str | PathLike[str]
Paths = AnyPath | Iterable[AnyPath]
Progress = Callable[[str], None] | None


def tell(progress: Progress, *texts: str) -> None:
    if progress:
        for text in texts:
            progress(text)


def read_options(given: Mapping[str, Any] | None) -> ReadOptions | None:
    return ReadOptions.parse(dict(given)) if given else None


def find(paths: Paths, tasks: Iterable[str] | None = None, part: str = "eyes-closed") -> Found:
    """Refuses where paths are given and none of them holds anything."""
    given = [Path(paths)] if isinstance(paths, str | PathLike) else map(Path, paths)
    found = discover(given, [tasks] if isinstance(tasks, str) else list(tasks or ()), part)
    if found.refused and not found.recordings:
        raise InputError("\n".join(found.refused))
    return found


def take_in(
    study: Study, found: Found, options: ReadOptions | None, progress: Progress
) -> list[str]:
    ids, notes = adding.add_recordings(study, list(found.recordings.values()), options)
    ignored = [f"Passed over {counted(len(found.ignored), 'file')} of other kinds."]
    tell(progress, *found.notes, *notes, *(ignored if found.ignored else []))
    return ids


def run_to_end(
    study: Study, executor: Executor, slots: int, progress: Progress, analyse: bool = True
) -> None:
    def on_step(subject: Subject, step: str) -> None:
        total = len(study.now.subjects)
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
    if study.is_renewing:
        with workers(jobs) as (executor, slots):
            run_to_end(study, executor, slots, progress)
    if earlier := [own.name for own in study.now.subjects.values() if own.is_earlier]:
        tell(progress, f"{listed(earlier, 4)}: {EARLIER}")


def use_meanings(study: Study, marks: Mapping[str, str] | None) -> None:
    if marks:
        study.describe(meanings=study.now.description.meanings | meanings_from(marks))


def tell_unmet_marks(study: Study, marks: Mapping[str, str] | None, progress: Progress) -> None:
    surveys = [subject.survey for subject in study.now.subjects.values() if subject.survey]
    met = {key for survey in surveys for key in survey.header.explained}
    if unmet := [str(text) for text in marks or () if mark_key(str(text)) not in met]:
        tell(
            progress, f"No recording has the mark {listed(unmet)}, so its meaning changed nothing."
        )


def named(now: Snapshot, name: str) -> Subject:
    for subject in now.subjects.values():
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
