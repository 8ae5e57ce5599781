"""Turn named columns into a model's covariates, or say by name why one cannot be used."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..analyses.table import Row
from ..base.arrays import Array
from ..base.errors import InputError
from ..base.flags import caution
from ..base.text import listed
from .cohort import Cohort, names_of
from .finding import FEWEST, CovariateKind

SITE = "site"
# A covariate that nobody asked for may not cost more than this share of the people.
_MOST_DROPPED_UNASKED = 0.1


@dataclass(frozen=True)
class Adjusted:
    """The people who have every covariate."""

    cohort: Cohort
    names: list[str]
    # (people, columns): a number as it is, and a category as one column for each level but one.
    columns: Array

    @property
    def text(self) -> str:
        return f"Adjusted for {listed(self.names)}." if self.names else "Not adjusted for anything."


def adjusted_for(
    cohort: Cohort, usual: tuple[str, ...], may_drop: float = _MOST_DROPPED_UNASKED
) -> Adjusted:
    """The user's covariates, or else those of the `usual` ones that can be used."""
    if cohort.is_paired:
        # Each person is their own control.
        return _model(cohort, [])
    if (named := cohort.settings.named_covariates) is not None:
        adjusted = _model(cohort, list(dict.fromkeys(_spelled(cohort, name) for name in named)))
    else:
        adjusted = _model(cohort, _usable(cohort, usual, may_drop))
    if len(adjusted.cohort.table.rows) < len(cohort.table.rows):
        cohort.flags.append(caution("covariate-missing", _who_lacks(cohort, adjusted.names)))
    cohort.covariates_used.extend(adjusted.names)
    return adjusted


def kinds_of(cohort: Cohort, names: tuple[str, ...]) -> dict[str, CovariateKind]:
    return {name: "number" if _are_numbers(_cells(cohort, name)) else "category" for name in names}


def _are_numbers(cells: list[float | str | None]) -> bool:
    return not any(isinstance(cell, str) for cell in cells)


def _usable(cohort: Cohort, usual: tuple[str, ...], may_drop: float) -> list[str]:
    names: list[str] = []
    for name in usual:
        known = _known(cohort, name)
        if len(set(known)) < 2:
            continue
        missing = len(cohort.table.rows) - len(known)
        try:
            if missing > may_drop * len(cohort.table.rows):
                raise InputError(f"{name} is missing for {missing} people.")
            _model(cohort, [*names, name])
        except InputError as error:
            cohort.flags.append(caution("covariate-unused", f"Not adjusted for {name}. {error}"))
        else:
            names.append(name)
    return names


def _spelled(cohort: Cohort, name: str) -> str:
    headings = [heading for row in cohort.table.rows for heading in row.clinical]
    known = [column for column in dict.fromkeys([SITE, *headings]) if _known(cohort, column)]
    for column in known:
        if column.casefold() == name.casefold().replace(" ", "_") or column == name:
            return column
    raise InputError(
        f"The covariate {name} cannot be used: nobody in these groups has a value for it. "
        + (f"There are {listed(known, 30)}." if known else "Add a participant table.")
    )


def _cells(cohort: Cohort, name: str) -> list[float | str | None]:
    """Among numbers, a stray word is a missing value rather than a category."""
    cells = [_cell(row, name) for row in cohort.table.rows]
    numbers = [cell for cell in cells if isinstance(cell, float)]
    n_words = sum(isinstance(cell, str) for cell in cells)
    is_numeric = len(numbers) > n_words and len(set(numbers)) > 5
    return [None if is_numeric and isinstance(cell, str) else cell for cell in cells]


def _known(cohort: Cohort, name: str) -> list[float | str]:
    return [cell for cell in _cells(cohort, name) if cell is not None]


def _cell(row: Row, name: str) -> float | str | None:
    value = row.site if name == SITE else row.clinical.get(name, "")
    return float(value) if not isinstance(value, str) else value or None


def _model(cohort: Cohort, names: list[str]) -> Adjusted:
    by_name = {name: _cells(cohort, name) for name in names}
    is_complete = np.ones(len(cohort.table.rows), bool)
    for cells in by_name.values():
        is_complete &= np.array([cell is not None for cell in cells])
    kept, dropped = cohort.among(is_complete), _who_lacks(cohort, names)
    for group, members in kept.each_group():
        if names and members.sum() < FEWEST:
            raise InputError(
                f"The covariates {listed(names)} cannot be used: only {members.sum()} of {group} "
                f"have them all. {dropped}"
            )
    groups = np.column_stack([members for _, members in kept.each_group()]).astype(float)
    columns = np.empty((len(groups), 0))
    for name, cells in by_name.items():
        added = _columns(list(compress(cells, is_complete)))
        if fault := _fault(groups, columns, added):
            raise InputError(f"The covariate {name} cannot be used: {fault} {dropped}".strip())
        columns = np.hstack([columns, added])
    return Adjusted(kept, names, columns)


def _columns(cells: list[float | str | None]) -> Array:
    if _are_numbers(cells):
        values = np.array(cells, float)[:, None]
        return (values - values.mean()) / values.std() if np.ptp(values) else values[:, :0]
    words = np.array(list(map(str, cells)))
    return np.asarray(words[:, None] == np.unique(words)[1:], float)


def _fault(groups: Array, included: Array, added: Array) -> str:
    def rank(*parts: Array) -> int:
        return int(np.linalg.matrix_rank(np.hstack(parts)))

    ones = np.ones((len(groups), 1))
    if not added.shape[1]:
        return "it has the same value for everyone who has all covariates."
    if rank(groups, included, added) > len(groups) - FEWEST:
        return "the model would have nearly as many terms as people."
    if rank(ones, included, added) == rank(ones, included):
        return "it says nothing that the covariates before it do not."
    if rank(groups, included, added) - rank(ones, included, added) < groups.shape[1] - 1:
        return "it goes wholly with the groups, so that its effect and theirs cannot be told apart."
    return ""


def _who_lacks(cohort: Cohort, names: list[str]) -> str:
    lacking = {name: np.array([cell is None for cell in _cells(cohort, name)]) for name in names}
    return " ".join(
        f"Left out for a missing {name} ({mask.sum()}): {names_of(cohort, mask)}."
        for name, mask in lacking.items()
        if mask.any()
    )
