"""Choose what each electrode is measured against."""

import numpy as np

from ...base.flags import note
from ...base.frozen import Frozen, option
from ...base.signature import Contrast
from ...electrodes.channel import Channel
from ..cleaning import Cleaning
from ..declaration import Step
from ..operators import reference_matrix
from ..settings import REFERENCE_NAMES, Reference

_FEWEST_TO_AVERAGE = 3


class ReferenceSettings(Frozen):
    reference: Reference = option(
        "average", "Reference", "What each electrode is measured against. EEG only."
    )


def apply(cleaning: Cleaning, settings: ReferenceSettings) -> None:
    kind = cleaning.raw.kind
    if kind == "eeg" and len(cleaning.channels) >= _FEWEST_TO_AVERAGE:
        # Refuses now what it cannot do.
        reference_matrix(cleaning.channels, settings.reference)
        cleaning.reference = settings.reference
    elif settings.reference != "as-recorded":
        what = {"eeg": "so few electrodes", "bipolar": "bipolar pairs"}.get(kind, "MEG")
        text = f"Re-referencing does not apply to {what}."
        cleaning.flags.append(note("not-re-referenced", text))
    row = cleaning.reference_row
    if row is not None and cleaning.raw.channels[row] in cleaning.channels:
        _settle_flat_reference(cleaning, cleaning.raw.channels[row])


def _settle_flat_reference(cleaning: Cleaning, electrode: Channel) -> None:
    """Re-referencing gives the reference electrode a signal. Without it, it has none to analyse."""
    row = cleaning.channels.index(electrode)
    before, after = cleaning.channels[:row], cleaning.channels[row + 1 :]
    if cleaning.reference == "as-recorded":
        text = f"{electrode.name} is the reference, and has no signal against itself."
        cleaning.flags.append(note("reference-left-out", text, "Any other reference restores it."))
        cleaning.channels, cleaning.fill = before + after, np.delete(cleaning.fill, row, axis=0)
        cleaning.reference_left_out = electrode
    else:
        text = f"{electrode.name} was taken for the recording's reference, and restored."
        remedy = "Reject it if it is a dead electrode."
        cleaning.flags.append(note("reference-restored", text, remedy))
        cleaning.channels = (*before, electrode.changed(is_reference=True), *after)


def contrast(ours: ReferenceSettings, theirs: ReferenceSettings) -> Contrast:
    here, there = REFERENCE_NAMES[ours.reference], REFERENCE_NAMES[theirs.reference]
    return Contrast(f"has the EEG reference “{there}”, and this study “{here}”", True)


STEP = Step(
    name="reference",
    title="the EEG reference",
    order=90,
    version=2,
    settings=ReferenceSettings,
    apply=apply,
    flags=("not-re-referenced", "reference-left-out", "reference-restored"),
    describe=lambda settings: f"The EEG reference was: {REFERENCE_NAMES[settings.reference]}.",
    contrast=contrast,
    is_for_eeg_only=True,
)
