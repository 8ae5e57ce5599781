"""How far one subject's analysis has come."""

from ...analyses.cleaning import CLEANING
from ...analyses.registry import analyses
from ..store.snapshot import Snapshot
from ..store.subject import Subject


def progress_of(snapshot: Snapshot, subject: Subject) -> tuple[str, int, int]:
    """The first step without a result, how many have one, and how many there are."""
    titles = {CLEANING: "Cleaning"} | {
        name: analysis.title for name, analysis in analyses().items()
    }
    steps = {"Reading": subject.summary is not None}
    steps |= {
        titles[step]: snapshot.path_of(subject, step).exists() for step in snapshot.pipeline.steps
    }
    model = snapshot.model_pipeline
    steps["The classifier"] = all(
        snapshot.path_of(subject, step, model).exists() for step in model.steps
    )
    doing = next((title for title, is_done in steps.items() if not is_done), "Drawing")
    return doing, sum(steps.values()), len(steps)
