"""Which band lies behind an unusual spectrum, and where.

The bands' shares add up to one, so all others fall when one rises. Each band is therefore set
against the middle one at its place, and only those that still differ are named.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..analyses.methods.rhythms import BANDS
from ..analyses.result import GLOBAL, Key
from ..screening.findings import Place
from ..screening.places import place_among
from ..study.normative.deviations import USUAL_Z, Deviation, Deviations

# A second band at a place is named from so many of its usual standard deviations.
_ALSO_SD = 4.0
# From so many, an electrode may belong to the field.
_LEAST_SD = 1.5
# On the map, where neighbours of the 10-20 system are about 0.4 apart.
_BESIDE = 0.6


class BandDifference(NamedTuple):
    is_high: bool
    # Where it is largest, or the whole head's.
    key: Key
    # None where it is of the whole head, or of one electrode.
    place: Place | None
    electrodes: tuple[str, ...]


def band_differences(
    deviations: Deviations, xy: Mapping[str, tuple[float, float]]
) -> list[BandDifference]:
    """One for each band and direction, the plainest first."""
    shifts = _shifts(deviations)
    unusual = dict.fromkeys(
        key.location for key in deviations.standing_out() if key.feature == "log_power"
    )
    places: dict[tuple[str, bool], list[str]] = {}
    for location in (location for location in unusual if location in shifts):
        own = shifts[location]
        largest = max(own, key=lambda band: abs(own[band]))
        for band, shift in own.items():
            is_beyond = np.sign(shift) * deviations.measures[_key(band, location)].z > USUAL_Z
            if band == largest or (abs(shift) > _ALSO_SD and is_beyond):
                places.setdefault((band, shift > 0), []).append(location)
    found = [_located(*kind, named, shifts, xy, deviations) for kind, named in places.items()]
    found.sort(key=lambda one: -abs(shifts[one.key.location][one.key.band]))
    return [one for n, one in enumerate(found) if not any(_follows(one, o) for o in found[:n])]


def _key(band: str, location: str = GLOBAL) -> Key:
    return Key("rhythms", "log_power", band, location)


def _usual_sd(deviation: Deviation) -> float:
    return (deviation.high - deviation.low) / 2 / USUAL_Z


def _shifts(deviations: Deviations) -> dict[str, dict[str, float]]:
    """By place and band: how far it has moved against the middle band, in its usual SD."""
    shifts = {}
    for location in {key.location for key in deviations.measures if key.feature == "log_power"}:
        keys = [_key(band, location) for band in BANDS]
        if all(key in deviations.measures for key in keys):
            own = [deviations.measures[key] for key in keys]
            moved = np.array([one.value - (one.low + one.high) / 2 for one in own])
            in_sd = (moved - np.median(moved)) / list(map(_usual_sd, own))
            shifts[location] = dict(zip(BANDS, in_sd, strict=True))
    return shifts


def _located(
    band: str,
    is_high: bool,
    named: list[str],
    shifts: dict[str, dict[str, float]],
    xy: Mapping[str, tuple[float, float]],
    deviations: Deviations,
) -> BandDifference:
    sign, names = 1 if is_high else -1, [name for name in xy if name in shifts]
    electrodes = [name for name in named if name in names]
    if not electrodes:
        at = GLOBAL if GLOBAL in named else named[0]
        return BandDifference(is_high, _key(band, at), None, ())
    in_sd = np.array([sign * shifts[name][band] for name in names])
    places, centres = (np.array([xy[name] for name in own]) for own in (names, electrodes))
    is_near = np.linalg.norm(places[:, None] - centres, axis=2).min(axis=1) < _BESIDE
    in_field = (in_sd >= min(_LEAST_SD, in_sd[is_near].max())) & (is_near | (GLOBAL in named))
    # By the change itself, as the usual spread differs from place to place.
    spreads = [_usual_sd(deviations.measures[_key(band, name)]) for name in names]
    place = place_among(names, places, np.where(in_field, in_sd * spreads, 0))
    if place.region == "general" and GLOBAL in shifts:
        return BandDifference(is_high, _key(band), None, tuple(names))
    field = tuple(dict.fromkeys([*place.electrodes, *electrodes]))
    return BandDifference(is_high, _key(band, field[0]), place if field[1:] else None, field)


def _follows(lesser: BandDifference, greater: BandDifference) -> bool:
    """Whether it is only the other side of a greater change at the same place."""
    is_there = lesser.key.location in (GLOBAL, *greater.electrodes) or not greater.electrodes
    return is_there and lesser.is_high != greater.is_high
