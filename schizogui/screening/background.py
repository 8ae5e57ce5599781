"""The background: its posterior rhythm, slowing, and differences between the sides."""

from .asymmetry import find_asymmetry
from .epochs import FEWEST_EPOCHS, epochs_of
from .findings import Finding, PosteriorRhythm
from .focal_slowing import find_focal_slowing
from .posterior_rhythm import described, find_rhythm
from .scalp import Scalp
from .slow_background import find_slow_background

# Below this rate the spectrum ends before the rhythms do.
_LEAST_SFREQ = 40


def read_background(
    scalp: Scalp, events: list[Finding]
) -> tuple[PosteriorRhythm | None, list[Finding]]:
    """`events` are the discharges and runs, which are no background."""
    if scalp.sfreq < _LEAST_SFREQ or len(epochs := epochs_of(scalp, events)) < FEWEST_EPOCHS:
        return None, []
    rhythm, focal = find_rhythm(epochs), find_focal_slowing(epochs)
    slow = find_slow_background(epochs, rhythm, any(finding.is_lasting for finding in focal))
    return described(epochs, rhythm), [*slow, *focal, *find_asymmetry(epochs, rhythm, focal)]
