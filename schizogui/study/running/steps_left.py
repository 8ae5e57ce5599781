"""How far one subject's analysis has come."""

from ...analyses.cleaning import CLEANING
from ...analyses.registry import analyses
from ...analyses.screening import SCREEN
from ..store.snapshot import Snapshot
from ..store.subject import Subject


def progress_of(snapshot: Snapshot, subject: Subject) -> tuple[str, int, int]:
    """The first step without a result, how many have one, and how many there are."""
    steps, model = {"Reading": subject.summary is not None}, snapshot.model_pipeline
    steps["The screen"] = subject.is_earlier or snapshot.path_of(subject, SCREEN).exists()
    for step in snapshot.pipeline.steps:
        title = "Cleaning" if step == CLEANING else analyses()[step].title
        steps[title] = snapshot.path_of(subject, step).exists()
    of_model = [snapshot.path_of(subject, step, model) for step in model.steps]
    steps["The classifier"] = all(path.exists() for path in of_model)
    doing = next((title for title, is_done in steps.items() if not is_done), "Drawing")
    return doing, sum(steps.values()), len(steps)
