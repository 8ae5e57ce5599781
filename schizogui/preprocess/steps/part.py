"""Read the chosen channels of the chosen part, at the study's rate."""

import numpy as np

from ...base.signature import Contrast
from ..cleaning import Cleaning
from ..declaration import Step
from ..part import PartSettings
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
    cleaning.bad_samples, cleaning.besides_blinks = np.zeros((2, raw.timeline.n_samples), bool)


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
    flags=("part-chosen", "state-assumed", "shortened", "mixed-states", "compensated"),
    describe=describe,
    contrast=contrast,
)
