"""Welch's t, or its like given covariates, under shuffled groups.

Whole people are shuffled within their site. What is shuffled is the part of the group that the
covariates leave (Smith's method; Winkler et al. 2014, doi:10.1016/j.neuroimage.2014.01.060), so a
missing value stays with its person. Pairs swap their two sides instead.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.progress import report_progress
from .columns import basis_of, complete_blocks, left_by
from .covariates import Adjusted
from .linear_model import MOST_LEVERAGE, degrees_of_freedom

_VALUES_AT_ONCE = 2**20


@dataclass(frozen=True)
class Design:
    # Who is in the second group. For pairs, whose values are differences, all true.
    second: Array
    # (people, columns), with the constant. For pairs, no columns.
    nuisance: Array
    sites: Array

    @classmethod
    def of_groups(cls, second: Array, sites: Array, covariates: Array | None = None) -> "Design":
        columns = [np.ones(len(second)), *([] if covariates is None else [covariates])]
        return cls(second, np.column_stack(columns), sites)

    @classmethod
    def of_pairs(cls, count: int) -> "Design":
        return cls(np.ones(count, bool), np.empty((count, 0)), np.zeros(count))

    @property
    def df(self) -> int:
        return int(len(self.second) - basis_of(self.nuisance).shape[1] - 1)


def design_of(adjusted: Adjusted, values: Array) -> tuple[Array, Design]:
    """The outcomes and the design for `values` of these people."""
    cohort = adjusted.cohort
    if cohort.is_paired:
        differences = values[cohort.second] - values[~cohort.second]
        return differences, Design.of_pairs(len(differences))
    return values, Design.of_groups(cohort.second, cohort.sites, adjusted.columns)


def shuffled_t(values: Array, design: Design, count: int) -> Iterator[tuple[Array, Array]]:
    """t and its degrees of freedom as (versions, columns), in batches. Version 0 is as observed."""
    regressors, sides = _versions(design, count)
    blocks = []
    for rows, columns in complete_blocks(values):
        basis, block = basis_of(design.nuisance[rows]), values[rows][:, columns]
        if rows.sum() > basis.shape[1] + 2:
            blocks.append((rows, columns, basis, left_by(basis, block)))
    step = max(1, _VALUES_AT_ONCE // values.shape[1])
    for start in range(0, count + 1, step):
        report_progress(f"shuffling, {start / count:.0%}")
        x, side = regressors[start : start + step], sides[start : start + step]
        t, df = np.zeros((len(x), values.shape[1])), np.ones((len(x), values.shape[1]))
        for rows, columns, basis, outcomes in blocks:
            at = slice(None) if len(columns) == values.shape[1] else columns
            t[:, at], df[:, at] = _robust_t(outcomes, x[:, rows], side[:, rows], basis)
        yield t, df


def _versions(design: Design, count: int) -> tuple[Array, Array]:
    """The regressor and each person's side, as (1 + count, people)."""
    rng, n = np.random.default_rng(0), len(design.second)
    if not design.nuisance.shape[1]:
        signs = np.vstack([np.ones(n), rng.choice([-1.0, 1.0], (count, n))])
        return signs, np.ones(signs.shape, bool)
    order = np.tile(np.arange(n), (count + 1, 1))
    for site in np.unique(design.sites):
        order[1:, design.sites == site] = rng.permuted(order[1:, design.sites == site], axis=1)
    basis = basis_of(design.nuisance)
    return (design.second - basis @ (basis.T @ design.second))[order], design.second[order]


def _robust_t(y: Array, x: Array, second: Array, basis: Array) -> tuple[Array, Array]:
    """`y` (people, columns) is clear of the `basis`; `x` and `second` are (versions, people).

    The squared residuals (y - slope x)² are multiplied out, which leaves only matrix products.
    """
    x = x - (x @ basis) @ basis.T
    with np.errstate(invalid="ignore", divide="ignore"):
        total = (x**2).sum(axis=1, keepdims=True)
        total[total < 1e-12] = np.nan
        slope = x @ y / total
        leverage = np.minimum((basis**2).sum(axis=1) + x**2 / total, MOST_LEVERAGE)
        weights = (x / total) ** 2 / (1 - leverage)
        variance, spread = np.zeros((2, *slope.shape))
        for members in (in_group for in_group in (~second, second) if in_group.any()):
            own = weights * members
            of_fit = slope * (own * x**2).sum(axis=1, keepdims=True) - 2 * (own * x) @ y
            part = own @ y**2 + slope * of_fit
            variance += part
            spread += part**2 / degrees_of_freedom(x**2, leverage, members)[:, None]
        t, df = slope / np.sqrt(variance), variance**2 / spread
    is_known = np.isfinite(t) & np.isfinite(df)
    return np.where(is_known, t, 0), np.where(is_known, np.maximum(df, 1), 1)


def max_t_p(values: Array, design: Design, count: int) -> Array:
    """Each column's p against the most extreme of all columns under shuffled groups.

    A t with few degrees of freedom is large more often, so each is first put on the normal scale.
    """
    observed, largest = None, []
    for t, df in shuffled_t(values, design, count):
        z_squared = squared_z(t, df)
        observed = z_squared[0] if observed is None else observed
        largest.append(z_squared.max(axis=1))
    return share_at_least(np.concatenate(largest), np.asarray(observed))


def squared_z(t: Array, df: Array) -> Array:
    """Of the normal deviate with about the same p."""
    return np.asarray((df - 0.5) * np.log1p(t**2 / df))


def share_at_least(versions: Array, observed: Array) -> Array:
    """`versions` include the observed one, so no share is zero."""
    below = np.searchsorted(np.sort(versions), observed * (1 - 1e-9))
    return np.asarray(1 - below / len(versions))
