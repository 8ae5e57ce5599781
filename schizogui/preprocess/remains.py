"""Measure what is left of each artefact in the cleaned signal, whatever cleaning set out to do."""

from typing import NamedTuple

import numpy as np

from ..base.text import listed
from .aimed.muscle import muscle_in
from .aimed.scalp_patterns import forehead, frontal
from .cleaning import Cleaning
from .heart import locked_shares
from .operators import FEWEST_PLACED

_EYE_HZ = (1, 5)
# The forehead's slow power over that behind it, where it is steady, and where it comes in waves.
_STEADY_EYES, _EYES_IN_WAVES, _WAVES_SHARE = 7.0, 1.8, 0.35
_MUSCLE_SIZE, _MUSCLE_SHARE = 1.5, 0.35
_LOCKED_SHARE = 0.1
_SHORTEST_S = 10


class Remnant(NamedTuple):
    what: str
    bands: str
    channels: list[str]

    def __str__(self) -> str:
        return f"{self.what} remains in {self.bands} at {listed(self.channels, 6)}."


def remnants(cleaning: Cleaning) -> list[Remnant]:
    clean = cleaning.clean
    if clean.usable_s < _SHORTEST_S:
        return []
    found = [_eyes(cleaning), _muscle(cleaning)] if clean.kind == "eeg" else []
    for band, shares in locked_shares(cleaning).items():
        rows = np.flatnonzero(shares > _LOCKED_SHARE)
        found.append(Remnant("The heartbeat", band, [clean.names[row] for row in rows]))
    return [remnant for remnant in found if remnant.channels]


def _eyes(cleaning: Cleaning) -> Remnant:
    """Their power falls steeply behind the forehead, which that of frontal slowing does not."""
    clean, usable = cleaning.clean, ~cleaning.clean.rejected
    xy = np.array([channel.xy or (0, 0) for channel in clean.channels])
    remnant = Remnant("Eye movement", "delta and theta", [])
    if not (forehead(xy).any() and frontal(xy).any()):
        return remnant
    slow = cleaning.raw.band(clean.unreferenced, *_EYE_HZ, 2, clean.timeline.runs(usable))[
        :, usable
    ]
    slow -= slow.mean(axis=0)
    power, course = slow.var(axis=1), slow[forehead(xy)].mean(axis=0)
    excess = power / max(np.median(power), np.median(power[frontal(xy)]), 1e-300)
    in_waves = 1 - (1.4826 * np.median(np.abs(course))) ** 2 / max(course.var(), 1e-300)
    limit = _EYES_IN_WAVES if in_waves > _WAVES_SHARE else _STEADY_EYES
    if excess[forehead(xy)].mean() > limit:
        rows = np.flatnonzero((xy[:, 1] > 0.3) & (excess > limit))
        remnant.channels.extend(clean.names[row] for row in rows)
    return remnant


def _muscle(cleaning: Cleaning) -> Remnant:
    clean = cleaning.clean
    rows: list[int] = []
    if len(clean.channels) >= FEWEST_PLACED and (
        muscle := muscle_in(cleaning.raw, clean.unreferenced, ~clean.rejected)
    ):
        is_left = (muscle.size > _MUSCLE_SIZE) & (muscle.share > _MUSCLE_SHARE)
        rows = np.flatnonzero(is_left).tolist()
    return Remnant("Muscle or noise", "beta and gamma", [clean.names[row] for row in rows])
