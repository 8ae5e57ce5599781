"""A study's decoding map, from each subject's stored criticality result."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from ...analyses.methods.criticality import NAME
from ...analyses.result import GLOBAL, Key, Result
from ...analyses.table import FeatureTable
from ...base.arrays import Array
from ...base.errors import InputError
from ...stats.decoding import Decoding, decode
from ..store.snapshot import Snapshot

Level = Literal["sensors", "regions", "sources"]
_FEWEST = 5


@dataclass(frozen=True)
class DecodingMap:
    feature: str
    level: Level
    places: list[str]
    n: tuple[int, int]
    found: Decoding
    # Where each sensor is, or which place each source belongs to.
    xy: list[tuple[float, float] | None]
    place_of_source: Array | None


def decode_study(folder: Path, feature: str, level: Level) -> DecodingMap:
    snapshot = Snapshot.load(folder)
    groups, subjects, example = snapshot.pair(), [], None
    for subject in snapshot.cohort():
        result = snapshot.result(subject, NAME) if subject.group in groups else None
        if result and (values := _values(result, feature, level)):
            example = result
            subjects.append((snapshot.row(subject), values))
    if example is None:
        raise InputError("Decoding needs the criticality analysis. Run it first.")
    table = FeatureTable.of(subjects).by_person()
    if len({row.person for row in table.rows}) < len(table.rows):
        raise InputError("Decoding needs separate groups, and some people are in both.")
    labels = table.in_group(groups[1])
    shared = np.flatnonzero(np.isfinite(table.values).all(axis=0))
    sizes = int((~labels).sum()), int(labels.sum())
    if min(sizes) < _FEWEST or not shared.size:
        raise InputError(f"Decoding needs {_FEWEST} people in each group, with common {level}.")
    places = [table.keys[n].location for n in shared]
    found = decode(table.values[:, shared], labels, snapshot.description.compare.permutations)
    xy = dict(zip(example.facts["names"], example.facts["xy"], strict=True))
    number = {place: n for n, place in enumerate(places)}
    owner = None
    if level != "sensors":
        owner = np.array([number.get(place, -1) for place in _places(example, level)])
    return DecodingMap(feature, level, places, sizes, found, [xy.get(p) for p in places], owner)


def _places(result: Result, level: Level) -> list[str]:
    """Each source's region, or its own name."""
    regions = [result.facts["region_names"][n] for n in result.arrays["region_of"]]
    return regions if level == "regions" else [f"source {n}" for n in range(len(regions))]


def _values(result: Result, feature: str, level: Level) -> dict[Key, float]:
    if level == "sources" and "sources" in result.arrays:
        values = result.arrays["sources"][("c1", "c2").index(feature)].tolist()
        keys = [Key(NAME, feature, "", place) for place in _places(result, level)]
        return dict(zip(keys, values, strict=True))
    wanted = (feature, "sensors" if level == "sensors" else "sources")
    keys = [key for key in result.features if (key.feature, key.estimator) == wanted]
    return {key: result.features[key] for key in keys if key.location != GLOBAL}
