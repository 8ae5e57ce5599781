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
from ..study.normative.deviations import USUAL_Z, Deviations

# A second band at a place is named from so many of its usual standard deviations.
_ALSO_SD = 4.0
# Where it is this large against the largest, an electrode may belong to the field.
_LEAST_SD = 1.5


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
        for band in (band for band in own if band == largest or abs(own[band]) > _ALSO_SD):
            places.setdefault((band, own[band] > 0), []).append(location)
    found = [_located(*kind, named, shifts, xy) for kind, named in places.items()]
    found.sort(key=lambda one: -abs(shifts[one.key.location][one.key.band]))
    return [one for n, one in enumerate(found) if not any(_follows(one, o) for o in found[:n])]


def _shifts(deviations: Deviations) -> dict[str, dict[str, float]]:
    """By place and band: how far it has moved against the middle band, in its usual SD."""
    shifts = {}
    for location in {key.location for key in deviations.measures if key.feature == "log_power"}:
        keys = [Key("rhythms", "log_power", band, location) for band in BANDS]
        if all(key in deviations.measures for key in keys):
            value, _, low, high = np.transpose([deviations.measures[key] for key in keys])
            moved, sd = value - (low + high) / 2, (high - low) / 2 / USUAL_Z
            shifts[location] = dict(zip(BANDS, (moved - np.median(moved)) / sd, strict=True))
    return shifts


def _located(
    band: str,
    is_high: bool,
    named: list[str],
    shifts: dict[str, dict[str, float]],
    xy: Mapping[str, tuple[float, float]],
) -> BandDifference:
    whole, sign = Key("rhythms", "log_power", band), 1 if is_high else -1
    names = [name for name in xy if name in shifts]
    sizes = np.array([sign * shifts[name][band] for name in names])
    if not set(named) & set(names):
        at = GLOBAL if GLOBAL in named else named[0]
        return BandDifference(is_high, whole._replace(location=at), None, ())
    sizes = np.where(sizes >= min(_LEAST_SD, sizes.max()), sizes, 0)
    place = place_among(names, np.array([xy[name] for name in names]), sizes)
    if place.region == "general":
        return BandDifference(is_high, whole, None, tuple(names))
    key = whole._replace(location=place.electrodes[0])
    return BandDifference(is_high, key, place if place.electrodes[1:] else None, place.electrodes)


def _follows(lesser: BandDifference, greater: BandDifference) -> bool:
    """Whether it is only the other side of a greater change at the same place."""
    is_there = lesser.key.location in (GLOBAL, *greater.electrodes) or not greater.electrodes
    return is_there and lesser.is_high != greater.is_high
