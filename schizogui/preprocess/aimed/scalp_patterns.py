"""Where on the scalp the eyes and the ear references show, and how to tell them from brain.

Places are (channels, 2) on the map: x to the right, y to the front, and 0.8 at the ring of Fp1,
T7 and O1.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...measures.signal.evidence import ramp
from ...screening.places import sides_of


class Target(NamedTuple):
    name: str
    # From the places: a rough pattern to start from.
    sketch: Callable[[Array], Array]
    # From the places and a fitted pattern: how surely that is this artefact, from 0 to 1.
    likeness: Callable[[Array, Array], float]
    # Nothing faster than this is taken out with it.
    highest_hz: float | None
    # A source that is never quiet is set against this many times the larger channels' size.
    largest_brain: float = 2.2
    # How many times their usual size its largest moments must be, for it to fade in.
    evidence: tuple[float, float] = (4.0, 5.5)


def forehead(xy: Array) -> Array:
    return np.asarray((xy[:, 1] > 0.68) & (np.abs(xy[:, 0]) < 0.4))


def frontal(xy: Array) -> Array:
    """The row of F3, Fz and F4."""
    return np.asarray((np.abs(xy[:, 1] - 0.33) < 0.15) & (np.abs(xy[:, 0]) < 0.45))


def behind(xy: Array) -> Array:
    """Out of the eyes' reach."""
    return np.asarray(xy[:, 1] < 0.1)


def _near(xy: Array, x: float, y: float) -> Array:
    return np.asarray((((xy - [x, y]) ** 2).sum(axis=1) + 0.13) ** -1.2)


def _above_the_eyes(xy: Array) -> Array:
    return np.asarray(_near(xy, -0.3, 1) + _near(xy, 0.3, 1))


def _beside_the_eyes(xy: Array) -> Array:
    return np.asarray(_near(xy, -0.8, 0.68) - _near(xy, 0.8, 0.68))


def _like_an_ear(xy: Array, pattern: Array) -> float:
    """A reference moves all its electrodes alike. No field of the brain ends so at the midline."""
    side, is_inner = sides_of(xy), np.abs(xy[:, 0]) < 0.45
    quarters = [pattern[(side == s) & part] for part in (is_inner, ~is_inner) for s in (-1, 1)]
    if not all(map(len, quarters)):
        return 0.0
    inner_left, inner_right, outer_left, outer_right = (float(one.mean()) for one in quarters)
    step = max(outer_right - outer_left, 1e-9)
    unevenness = np.sqrt((pattern[side < 0].var() + pattern[side > 0].var()) / 2) / step
    abruptness = (inner_right - inner_left) / step
    return float(ramp(unevenness, 0.22, 0.14) * ramp(abruptness, 0.72, 0.85))


def _like_a_blink(xy: Array, pattern: Array) -> float:
    """It falls steeply behind the forehead, where frontal delta is still about as large."""
    if not (forehead(xy).any() and frontal(xy).any() and behind(xy).any()):
        return 0.0
    above = pattern - np.median(pattern[behind(xy)])
    height = max(above[forehead(xy)].mean(), 1e-9)
    fall, at_the_back = np.median(above[frontal(xy)]) / height, above[behind(xy)].std() / height
    fit = np.corrcoef(pattern, _above_the_eyes(xy))[0, 1]
    return float(ramp(fit, 0.7, 0.82) * ramp(abs(fall), 0.7, 0.55) * ramp(at_the_back, 0.32, 0.22))


def _like_a_sideways_look(xy: Array, pattern: Array) -> float:
    """The temples swing in opposite ways, and the back of the head does not follow.

    Temporal delta moves only one temple, and a slow hemisphere moves the back too.
    """
    temples = [(xy[:, 1] > 0.3) & (side * xy[:, 0] > 0.55) for side in (-1, 1)]
    backs = [(xy[:, 1] < -0.2) & (sides_of(xy) == side) for side in (-1, 1)]
    if not all(region.any() for region in (*temples, *backs)):
        return 0.0
    left, right = (pattern[temple].mean() - np.median(pattern) for temple in temples)
    balance = min(left, -right) / max(abs(left), abs(right), 1e-9)
    following = (pattern[backs[0]].mean() - pattern[backs[1]].mean()) / max(left - right, 1e-9)
    fit = np.corrcoef(pattern, _beside_the_eyes(xy))[0, 1]
    return float(ramp(fit, 0.72, 0.85) * ramp(balance, 0.25, 0.45) * ramp(following, 0.4, 0.25))


EARS = Target("swaying ears", sides_of, _like_an_ear, None, largest_brain=1.3)
BLINKS = Target("blinks", _above_the_eyes, _like_a_blink, 20)
SIDEWAYS = Target("eyes sideways", _beside_the_eyes, _like_a_sideways_look, 20, evidence=(5, 7))
# The lids and the eyeballs have patterns that differ a little.
UP_AND_DOWN = BLINKS._replace(name="eyes up and down")
TARGETS = (EARS, BLINKS, SIDEWAYS, UP_AND_DOWN)
