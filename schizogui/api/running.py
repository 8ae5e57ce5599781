"""What the public functions share: taking files into a study, and running it to the end."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, Future
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from ..base.errors import InputError
from ..base.text import counted
from ..io.discover import Found, discover
from ..io.recording import ReadOptions
from ..study import adding
from ..study.pool import WorkerDied
from ..study.runner import READING, Runner, try_again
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


def find(paths: Paths) -> Found:
    """Refuses where paths are given and none of them holds anything."""
    found = discover([Path(paths)] if isinstance(paths, str | PathLike) else map(Path, paths))
    if found.refused and not found.recordings:
        raise InputError("\n".join(found.refused))
    return found


def take_in(
    study: Study, found: Found, options: ReadOptions | None, progress: Progress
) -> list[str]:
    ids, notes = adding.add_recordings(study, list(found.recordings.values()), options)
    ignored = [f"Passed over {counted(len(found.ignored), 'file')} of other kinds."]
    tell(progress, *notes, *(ignored if found.ignored else []))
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
    runner.analyse = analyse
    runner.run()
    tell(progress, *study.notices)
    study.notices.clear()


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
