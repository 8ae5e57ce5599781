"""The feature table: one row a subject, one column a feature. Statistics and models start here."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import Array
from ..base.flags import Flag, by_code, cautions
from ..base.signature import Signature
from ..base.text import listed
from ..people.groups import spoken
from ..preprocess.quality import Quality
from .cleaning import CLEANING
from .faults import NO_FAULTS, Faults
from .result import Key
from .signatures import READING

# How much of a fingerprint a saved model or reference keeps.
FINGERPRINT_LENGTH = 16


@dataclass(frozen=True)
class Row:
    name: str
    group: str = ""
    # Rows of one person, or with the same samples, share it.
    person: str = ""
    site: str = ""
    clinical: Mapping[str, float | str] = field(default_factory=dict)
    sfreq: float = np.nan
    sensors: str = "eeg"
    quality: Quality | None = None
    fingerprint: str = ""
    simulated: bool = False
    # How it falls short of the study's common rate, length or electrodes.
    shortfalls: tuple[Flag, ...] = ()
    # By step: reading, cleaning and each analysis.
    flags: Mapping[str, Sequence[Flag]] = field(default_factory=dict)
    # How its numbers were made. None takes them for the present methods'.
    signature: Signature | None = None
    visit: str = ""
    # Of the part analysed.
    rejected_share: float = 0.0
    # The format, channels and rate, which are all that a file tells of its equipment.
    equipment: str = ""
    heart_rate_bpm: float = np.nan
    # The same for all files of one session, where it was filed more than once.
    session: str = ""
    faults: Faults = NO_FAULTS
    # Its visit's place in time among the person's, from 1. With 0, the visit's name decides.
    visit_number: int = 0
    # What is in doubt about that.
    visit_flags: tuple[Flag, ...] = ()
    # Those that cleaning kept or replaced, on which its whole-head values rest.
    channels: tuple[str, ...] = ()

    @property
    def has_believable_gain(self) -> bool:
        return all(flag.code != "implausible-gain" for flag in self.flags.get(READING, ()))

    def flags_on(self, analyses: Iterable[str]) -> list[Flag]:
        """All that touch the numbers of these analyses."""
        steps = (READING, CLEANING, *analyses)
        return list(dict.fromkeys(flag for step in steps for flag in self.flags.get(step, ())))

    def number(self, column: str) -> float:
        """A clinical value as a number; NaN where it is missing or is text."""
        value = self.clinical.get(column)
        if column == "sex":
            value = {"F": 0.0, "M": 1.0}.get(str(value), value)
        return float(value) if isinstance(value, int | float) else np.nan


@dataclass(frozen=True)
class FeatureTable:
    rows: list[Row]
    keys: list[Key]
    # NaN where a subject lacks a feature.
    values: Array

    @classmethod
    def of(cls, subjects: Iterable[tuple[Row, Mapping[Key, float]]]) -> "FeatureTable":
        place: dict[Key, int] = {}
        rows, cells = [], []
        last_keys, columns = list[Key](), np.zeros(0, int)
        for row, features in subjects:
            # Most subjects have the keys of the one before.
            if (keys := list(features)) != last_keys:
                columns = np.array([place.setdefault(key, len(place)) for key in keys], int)
                last_keys = keys
            rows.append(row)
            cells.append((columns, np.array(list(features.values()), float)))
        values = np.full((len(rows), len(place)), np.nan)
        for row_values, (at, found) in zip(values, cells, strict=True):
            row_values[at] = found
        return cls(with_copies_as_one_person(rows), list(place), values)

    def where(self, wanted: Callable[[Key], bool]) -> "FeatureTable":
        columns = [n for n, key in enumerate(self.keys) if wanted(key)]
        return FeatureTable(self.rows, [self.keys[n] for n in columns], self.values[:, columns])

    def among(self, wanted: Callable[[Row], bool]) -> "FeatureTable":
        kept = [n for n, row in enumerate(self.rows) if wanted(row)]
        return FeatureTable([self.rows[n] for n in kept], self.keys, self.values[kept])

    def column(self, key: Key) -> Array:
        if key not in self.keys:
            return np.full(len(self.rows), np.nan)
        return self.values[:, self.keys.index(key)]

    def in_group(self, group: str) -> Array:
        return np.array([row.group == group for row in self.rows], bool)

    def numbers(self, column: str) -> Array:
        return np.array([row.number(column) for row in self.rows])

    def numeric_columns(self) -> list[str]:
        names = dict.fromkeys(name for row in self.rows for name in row.clinical)
        return [name for name in names if np.isfinite(self.numbers(name)).any()]

    def by_person(self) -> "FeatureTable":
        """One row for each person in each group, with the mean of their recordings."""
        members: dict[tuple[str, str], list[int]] = {}
        for n, row in enumerate(self.rows):
            members.setdefault((row.person or row.name, row.group), []).append(n)
        values = np.empty((len(members), len(self.keys)))
        for mean, row_numbers in zip(values, members.values(), strict=True):
            mean[:] = mean_of_present(self.values[row_numbers])
        return FeatureTable(
            [self.rows[row_numbers[0]] for row_numbers in members.values()], self.keys, values
        )


def shared_cautions(rows: Sequence[Row], analyses: Sequence[str]) -> list[Flag]:
    """One flag for each kind of caution on these rows' numbers, with how many have it."""
    group_of, flags = {row.name: row.group for row in rows}, []
    for wordings in by_code({row.name: cautions(row.flags_on(analyses)) for row in rows}):
        names = {name for holders in wordings.values() for name in holders}
        counts = Counter(group_of[name] or "ungrouped" for name in names)
        who = listed(f"{count} {spoken(group)}" for group, count in sorted(counts.items()))
        first = next(iter(wordings))
        example = ", for example" if len(wordings) > 1 else ""
        text = f"In {len(names)} of {len(rows)} recordings ({who}){example}: {first.text}"
        flags.append(first.changed(text=text))
    return flags


def with_copies_as_one_person(rows: list[Row]) -> list[Row]:
    people = [row.person or row.name for row in rows]
    first_with: dict[str, int] = {}
    for n, row in enumerate(rows):
        signal = row.session or row.fingerprint
        if signal and (first := first_with.setdefault(signal, n)) != n:
            kept, merged = people[first], people[n]
            people = [kept if person == merged else person for person in people]
    return [replace(row, person=person) for row, person in zip(rows, people, strict=True)]


def mean_of_present(values: Array) -> Array:
    """Column means that skip NaN, and are NaN for an empty column, without a warning."""
    present = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.asarray(np.where(present, values, 0).sum(axis=0) / present.sum(axis=0))
