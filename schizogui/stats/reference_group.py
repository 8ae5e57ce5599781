"""Healthy people's usual ranges, as a file that holds no one's own numbers."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ..analyses.registry import analyses
from ..analyses.result import Key
from ..analyses.settings import Settings
from ..analyses.signatures import signature_of
from ..analyses.table import FINGERPRINT_LENGTH, FeatureTable
from ..base.shareable import Shareable
from .usual_range import UsualRanges, fit_usual_ranges

# The feature under which the whole head's spectrum is kept, with each frequency as a band.
SPECTRUM = "spectrum"


class ReferenceGroup(Shareable):
    NOUN, FORMAT, LARGEST_BYTES = "reference", 2, 2**26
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
    # Of the reader. The signature has every method's.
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
    signature = first.signature or signature_of(settings)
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
        signature=signature,
        methods_version=signature.reader.version,
        settings=settings,
        fingerprints=sorted(row.fingerprint[:FINGERPRINT_LENGTH] for row in recordings.rows),
        keys=[people.keys[n] for n in fitted],
        numbers=numbers[fitted].tolist(),
    )
