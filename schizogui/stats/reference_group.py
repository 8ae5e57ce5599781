"""Healthy people's usual ranges, as a file that holds no one's own numbers."""

import json
from collections.abc import Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ..analyses.registry import analyses
from ..analyses.result import Key
from ..analyses.settings import Settings
from ..analyses.table import FINGERPRINT_LENGTH, FeatureTable
from ..base.errors import InputError
from ..base.files import patiently, resource, write_atomic
from ..base.frozen import Frozen
from .usual_range import UsualRanges, fit_usual_ranges

REFERENCE_FORMAT = 1
# The feature under which the whole head's spectrum is kept, with each frequency as a band.
SPECTRUM = "spectrum"
_MARK = "SchizoGUI reference"
_LARGEST_BYTES = 2**26


class ReferenceGroup(Frozen):
    name: str
    size: int
    sites: tuple[str, ...]
    equipment: tuple[str, ...]
    # Of those whose age is known, and how many they are.
    age_range: tuple[float, float] | None
    n_with_age: int
    sensors: str
    # The 10-20 sites that most of them had.
    electrodes: tuple[str, ...]
    simulated: bool
    methods_version: int
    settings: Settings
    # Of their recordings' samples, by which a member is recognised.
    fingerprints: tuple[str, ...]
    keys: tuple[Key, ...] = Field(min_length=1)
    # For each key, the fields of `UsualRanges`.
    numbers: tuple[tuple[float, float, float, float, float, float, float], ...]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for key in self.keys:
            known = analyses()[key.analysis].features if key.analysis in analyses() else ()
            if not known or key.feature not in (*known, SPECTRUM):
                raise ValueError("It has a measure that this version does not")
        if len(self.keys) != len(self.numbers) or min(numbers[4] for numbers in self.numbers) <= 0:
            raise ValueError("Its numbers do not fit its measures")
        return self

    @cached_property
    def ranges(self) -> UsualRanges:
        return UsualRanges(*np.array(self.numbers).T)

    def save(self, path: Path) -> None:
        content = {"kind": _MARK, "format": REFERENCE_FORMAT, **self.model_dump(mode="json")}
        write_atomic(path, json.dumps(content).encode())


def reference_group(
    name: str, recordings: FeatureTable, settings: Settings, electrodes: Sequence[str]
) -> ReferenceGroup | None:
    """None where too few people share any measure."""
    people = recordings.by_person()
    ages, sites = people.numbers("age"), np.array([row.site for row in people.rows])
    kinds = [(key.feature, key.band if key.feature != SPECTRUM else "") for key in people.keys]
    if not people.keys:
        return None
    numbers = np.transpose(fit_usual_ranges(people.values, ages, sites, kinds))
    if not (fitted := np.flatnonzero(np.isfinite(numbers).all(axis=1))).size:
        return None
    known_ages, first = ages[np.isfinite(ages)], people.rows[0]
    return ReferenceGroup(
        name=name,
        size=len(people.rows),
        sites=sorted(set(sites.tolist())),
        equipment=sorted({row.equipment for row in recordings.rows}),
        age_range=(known_ages.min(), known_ages.max()) if known_ages.size else None,
        n_with_age=known_ages.size,
        sensors=first.sensors,
        electrodes=tuple(electrodes),
        simulated=first.simulated,
        methods_version=first.methods_version,
        settings=settings,
        fingerprints=sorted(row.fingerprint[:FINGERPRINT_LENGTH] for row in recordings.rows),
        keys=[people.keys[n] for n in fitted],
        numbers=numbers[fitted].tolist(),
    )


def load_reference(path: Path) -> ReferenceGroup:
    try:
        content = (
            None if path.stat().st_size > _LARGEST_BYTES else json.loads(patiently(path.read_bytes))
        )
    except OSError as error:
        raise InputError(f"{path.name}: It cannot be read ({error.strerror}).") from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.pop("kind", None) != _MARK:
        raise InputError(f"{path.name}: It is not a SchizoGUI reference, or it is cut short.")
    if content.pop("format", None) != REFERENCE_FORMAT:
        raise InputError(f"{path.name}: A newer SchizoGUI saved this reference. Update to use it.")
    try:
        return ReferenceGroup.parse(content)
    except InputError as error:
        raise InputError(f"{path.name}: The reference is damaged. {error}") from None


@cache
def bundled_reference() -> ReferenceGroup:
    return load_reference(resource("bundled_reference.json"))
