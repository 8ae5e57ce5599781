"""Read the background, and say each thing about it once."""

import numpy as np

from ..findings import Finding, Place, PosteriorRhythm
from ..scalp import Scalp
from .asymmetry import find_asymmetry
from .diffuse_slowing import find_diffuse_slowing
from .epochs import ALPHA_FROM_HZ, FEWEST_EPOCHS, Epochs, epochs_of, trough_to_peak
from .focal_slowing import find_focal_slowing
from .posterior_rhythm import Rhythm, back_of, described, find_rhythm

# Below this rate the spectrum ends before the bands do.
_LEAST_SFREQ = 50
# The ages by which the rhythm has reached each frequency in nearly all children.
_AGE_AT_HZ = ((5, 1.0), (6, 3.0), (7, 5.0), (8, 8.0))


def read_background(
    scalp: Scalp, events: list[Finding]
) -> tuple[PosteriorRhythm | None, list[Finding]]:
    """`events` are the discharges and runs, which are no background."""
    if scalp.sfreq < _LEAST_SFREQ or len(epochs := epochs_of(scalp, events)) < FEWEST_EPOCHS:
        return None, []
    rhythm, focal = find_rhythm(epochs), find_focal_slowing(epochs)
    has_focus = any(finding.is_lasting and finding.place.side != "both" for finding in focal)
    slow = _slow_background(epochs, rhythm, find_diffuse_slowing(epochs, has_focus))
    asymmetry = find_asymmetry(epochs, rhythm, focal)
    # Each thing is said once. Beside a hemisphere that is lower in every band, the other one
    # only seems to have too much delta.
    lower = {finding.place.side for finding in asymmetry if finding.place.region == "hemisphere"}
    said = {"left", "right"} - lower if lower else set()
    said |= {"both", "midline"} if slow else set()
    focal = [finding for finding in focal if finding.place.side not in said]
    return described(epochs, rhythm), [*slow, *focal, *asymmetry]


def _slow_background(
    epochs: Epochs, rhythm: Rhythm | None, diffuse: Finding | None
) -> list[Finding]:
    if rhythm is None or rhythm.hz >= ALPHA_FROM_HZ:
        return [diffuse] if diffuse else []
    back = back_of(epochs)
    power = epochs.in_band(epochs.power[back], rhythm.band)
    usual = np.median(power[:, rhythm.best], axis=1)
    spans, clearest_s = epochs.examples(power.mean(axis=0), rhythm.best)
    names = tuple(epochs.scalp.names[row] for row in back[np.argsort(-usual)])
    slow_rhythm = Finding(
        code="review-slow-background",
        what="slow background rhythm",
        place=Place(side="both", region="posterior", electrodes=names),
        spans=spans,
        clearest_s=clearest_s,
        hz=rhythm.hz,
        amplitude_uv=trough_to_peak(usual.max()),
        remark="In an adult who is awake, it is usually at 8 Hz or more.",
        is_lasting=True,
        least_age=next(age for hz, age in _AGE_AT_HZ if rhythm.hz < hz),
    )
    # Diffuse waves in the rhythm's own band are that rhythm.
    is_more = diffuse is not None and diffuse.what.endswith("delta") and rhythm.hz >= 6
    return [slow_rhythm, diffuse] if diffuse and is_more else [slow_rhythm]
