"""The background: its posterior rhythm, slowing, and differences between the sides."""

from .epochs import FEWEST_EPOCHS, epochs_of
from .findings import Finding, PosteriorRhythm
from .posterior_rhythm import described, find_rhythm
from .scalp import Scalp

# Below this rate the spectrum ends before the rhythms do.
_LEAST_SFREQ = 40


def read_background(
    scalp: Scalp, events: list[Finding]
) -> tuple[PosteriorRhythm | None, list[Finding]]:
    """`events` are the discharges and runs, which are no background."""
    if scalp.sfreq < _LEAST_SFREQ or len(epochs := epochs_of(scalp, events)) < FEWEST_EPOCHS:
        return None, []
    return described(epochs, find_rhythm(epochs)), []
