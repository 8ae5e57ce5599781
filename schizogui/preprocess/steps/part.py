"""Read the chosen channels of the chosen part, at the study's rate."""

import numpy as np

from ...base.flags import note
from ...base.signature import Contrast
from ..cleaning import Cleaning
from ..declaration import Step
from ..part import PartSettings
from ..projectors import pending_patterns, project, sound_rows
from ..raw_signal import read_raw_signal


def apply(cleaning: Cleaning, settings: PartSettings) -> None:
    raw = cleaning.raw = read_raw_signal(
        cleaning.recording,
        settings,
        cleaning.corrections,
        cleaning.harmonisation.sfreq,
        keeps_padding=not cleaning.settings.bad_spans,
    )
    cleaning.flags += raw.flags
    if raw.meg_info is not None:
        _apply_projectors(cleaning)
    cleaning.bad_samples, cleaning.besides_blinks = np.zeros((2, raw.timeline.n_samples), bool)


def _apply_projectors(cleaning: Cleaning) -> None:
    """Before all else, as the room's field would hide every fault. Each rejection renews it."""
    raw = cleaning.raw
    raw.projectors = pending_patterns(raw.meg_info, len(raw.channels))
    if raw.projectors is None:
        return
    marked = [row for row, channel in enumerate(raw.channels) if channel.marked_bad]
    project(raw.data, raw.projectors, sound_rows(raw.data, raw.projectors, marked))
    for projector in raw.meg_info["projs"]:
        projector["active"] = True
    text = (
        f"The file's SSP projectors were applied ({raw.projectors.shape[1]} for these sensors), "
        "with any bad sensor left out of them. They remove fixed field patterns, such as the "
        "room's noise."
    )
    cleaning.flags.append(note("projected", text))


def describe(settings: PartSettings) -> str:
    if settings.part == "everything":
        return ""
    limit = f", up to {settings.longest_s:g} s" if settings.longest_s else ""
    return (
        f"Only {settings.part} rest was analysed{limit}, going by each recording's marks and "
        "with a margin at each change of state. A recording without marks was taken for rest."
    )


def contrast(ours: PartSettings, theirs: PartSettings) -> Contrast | None:
    differs = (ours.part == "eyes-open") != (theirs.part == "eyes-open")
    return Contrast("had the eyes in another state", True) if differs else None


STEP = Step(
    name="part",
    title="the choice of part",
    order=0,
    version=2,
    settings=PartSettings,
    apply=apply,
    flags=("part-chosen", "state-assumed", "shortened", "mixed-states", "compensated", "projected"),
    describe=describe,
    contrast=contrast,
)
