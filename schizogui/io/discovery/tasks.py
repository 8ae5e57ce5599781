"""Of a BIDS dataset's tasks, take rest alone unless others are asked for."""

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from ...base.errors import InputError
from ...base.text import counted, listed
from ..annotations.events import EYE_STATES
from ..annotations.vocabulary import is_rest_task
from ..datasets import bids
from ..datasets.sidecars import eye_state_of_task, task_names
from .archive import on_disk

EVERY_TASK = "all"


def unwanted_tasks(
    recordings: Sequence[Path], asked: Collection[str], part: str
) -> dict[Path, str]:
    """The task of each recording that is to be passed over."""
    names = {path: named for path in recordings if (named := _names(path))}
    if asked:
        wanted = {task.removeprefix("task-").casefold() for task in asked}
        kept = [p for p in names if EVERY_TASK in wanted or names[p][0].casefold() in wanted]
    else:
        rest = [path for path, named in names.items() if any(map(is_rest_task, named))]
        # Rest with the eyes the other way is no use, unless it is all that there is.
        fitting = [path for path in rest if eye_state_of_task(names[path]) in ("", part)]
        kept = fitting if fitting and part in EYE_STATES else rest
    unwanted = names.keys() - kept
    return {path: named[0] for path, named in names.items() if path in unwanted}


def _names(path: Path) -> list[str]:
    if not (task := bids.entities(path).get("task")):
        return []
    try:
        return task_names(on_disk(path))
    except InputError:
        # Reading the recording will name the damaged sidecar.
        return [task]


def passed_over_text(tasks: dict[Path, str]) -> str:
    counts = listed(f"{task} ({number})" for task, number in Counter(tasks.values()).items())
    return (
        f"Passed over {counted(len(tasks), 'recording')} of other tasks: {counts}. To analyse "
        "them, add the files themselves, or name their tasks (--tasks)."
    )
