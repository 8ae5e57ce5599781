"""The people whom a question is put to: one row each, independent or in pairs."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from ..analyses.registry import feature_of
from ..analyses.table import FeatureTable
from ..base.arrays import Array
from ..base.errors import InputError, NotApplicable
from ..base.flags import Flag, caution, note
from ..base.text import counted, listed
from .finding import FEWEST, CompareSettings

# The location of a single source's column, before its number.
SOURCE = "source "
MOST_NAMED = 200


@dataclass(frozen=True)
class Context:
    """What tests need to know of a study beyond its table."""

    preset: str = "auto"
    # Each electrode's or sensor's place on the map.
    xy: Mapping[str, Sequence[float]] = field(default_factory=dict)
    # Each source's region, where the table has regions or sources.
    regions: Array | None = None


@dataclass(frozen=True)
class Cohort:
    """One row a person and group. Effects are the second of two groups minus the first."""

    table: FeatureTable
    groups: tuple[str, ...]
    settings: CompareSettings
    context: Context = field(default_factory=Context)
    # Then each group's rows are the same people, in the same order.
    is_paired: bool = False
    # Tests add who they had to leave out, and what they adjusted for.
    flags: list[Flag] = field(default_factory=list)
    covariates_used: list[str] = field(default_factory=list)

    @property
    def second(self) -> Array:
        return self.table.in_group(self.groups[1])

    @property
    def sites(self) -> Array:
        return np.array([row.site for row in self.table.rows], str)

    def measures(self) -> FeatureTable:
        """A test's p-value is no measure to compare, and single sources have their own tests."""
        return self.table.where(
            lambda key: feature_of(key).unit != "p" and not key.location.startswith(SOURCE)
        )

    def each_group(self) -> Iterator[tuple[str, Array]]:
        return ((group, self.table.in_group(group)) for group in self.groups)

    def among(self, kept: Array) -> "Cohort":
        rows = list(compress(self.table.rows, kept))
        return replace(self, table=FeatureTable(rows, self.table.keys, self.table.values[kept]))

    def require_independent(self) -> None:
        if self.is_paired:
            raise NotApplicable("It needs separate groups, and the same people are in both.")


def cohort_of(
    table: FeatureTable,
    groups: tuple[str, ...],
    settings: CompareSettings,
    context: Context | None = None,
) -> Cohort:
    """Paired, if that uses as many people as the smallest group has to itself."""
    people = table.among(lambda row: row.group in groups).by_person()
    cohort = Cohort(people, groups, settings, context or Context())
    persons = [row.person or row.name for row in people.rows]
    n_groups = Counter(persons)
    in_all, in_one = (
        np.array([n_groups[person] == n for person in persons], bool) for n in (len(groups), 1)
    )
    n_complete = in_all.sum() // len(groups)
    n_apart = min((members & in_one).sum() for _, members in cohort.each_group())
    if len(groups) > 1 and n_complete >= max(FEWEST, n_apart):
        cohort = _in_pairs(_without(cohort, ~in_all, "are not in every group"))
    else:
        cohort = _without(cohort, ~in_one, "are in several groups")
    for group, members in cohort.each_group():
        if (size := int(members.sum())) < FEWEST:
            fault = (
                f"{group} has {counted(size, 'analysed subject')}, and a comparison needs {FEWEST} "
                "in each group. Add subjects, or set their groups."
            )
            raise InputError(" ".join([fault, *map(str, cohort.flags)]))
    return cohort


def _without(cohort: Cohort, dropped: Array, reason: str) -> Cohort:
    if not dropped.any():
        return cohort
    text = f"Left out because they {reason}: {names_of(cohort, dropped)}."
    cohort.flags.append(caution("left-out", text))
    return cohort.among(~dropped)


def names_of(cohort: Cohort, chosen: Array) -> str:
    rows = compress(cohort.table.rows, chosen)
    return listed(dict.fromkeys(row.person or row.name for row in rows), MOST_NAMED)


def _in_pairs(cohort: Cohort) -> Cohort:
    rows = cohort.table.rows
    order = sorted(range(len(rows)), key=lambda n: rows[n].person or rows[n].name)
    table = FeatureTable([rows[n] for n in order], cohort.table.keys, cohort.table.values[order])
    n_people = len(rows) // len(cohort.groups)
    text = f"The same {n_people} people are in each group, so tests are paired."
    cohort.flags.append(note("paired", text))
    return replace(cohort, table=table, is_paired=True)
