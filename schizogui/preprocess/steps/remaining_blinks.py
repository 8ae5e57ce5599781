"""Give back the seconds of those blinks that have been removed."""

from ..bursts import DRIFT_HZ, find_remaining_blinks
from ..cleaning import Cleaning
from ..declaration import NoSettings, Step
from ..timeline import mask_of


def apply(cleaning: Cleaning, settings: NoSettings) -> None:
    has_removed = cleaning.removed or "wavelet" in cleaning.decompositions
    if not (cleaning.settings.bad_spans and has_removed):
        return
    usable = cleaning.usable(cleaning.besides_blinks)
    blinking = cleaning.filtered(usable, DRIFT_HZ)
    cleared = cleaning.without_artefacts(blinking, usable)
    eyes_removed = any(cleaning.components[n].label == "eye" for n in cleaning.removed)
    left = find_remaining_blinks(cleaning.raw, blinking, cleared, ~usable, eyes_removed)
    left &= ~mask_of(cleaning.slowing, len(left))
    cleaning.span_reasons["a slow wave that cleaning left"] = left & ~cleaning.bad_samples
    cleaning.bad_samples = cleaning.besides_blinks | left


STEP = Step(
    name="remaining-blinks",
    title="the search for remaining blinks",
    order=70,
    version=3,
    comparable_versions=(2, 3),
    settings=NoSettings,
    apply=apply,
    describe=lambda settings: "",
)
