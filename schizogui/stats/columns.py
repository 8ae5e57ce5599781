"""Testing thousands of columns at once, where a missing value drops its subject from one test."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from ..analyses.result import Key
from ..base.arrays import Array
from ..base.grouping import grouped
from .finding import ALPHA, FEWEST, Finding

Columns = dict[str, Any]


def complete_blocks(values: Array) -> Iterator[tuple[Array, list[int]]]:
    """Each set of columns that has values in the same rows, with the mask of those rows."""
    present = np.isfinite(values)
    blocks = grouped(range(values.shape[1]), lambda column: present[:, column].tobytes())
    for columns in blocks.values():
        yield present[:, columns[0]], columns


def varies(values: Array) -> Array:
    return np.asarray(np.ptp(values, axis=0) > 1e-12 * np.abs(values).max(axis=0))


def basis_of(columns: Array) -> Array:
    """Orthonormal columns that span the same, however many of these repeat each other."""
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(vectors[:, sizes > 1e-9 * sizes.max(initial=0)])


def left_by(covariates: Array, values: Array) -> Array:
    """Residuals of `values` (people, columns), exactly zero where only rounding is left.

    A site's montage fixes some features, and a test of their rounding can look significant.
    """
    basis = basis_of(covariates)
    left = values - basis @ (basis.T @ values)
    is_rounding = np.abs(left).max(axis=0) <= 1e-6 * np.ptp(values, axis=0)
    return np.where(is_rounding | ~varies(values) & bool(basis.size), 0.0, left)


def is_normal(values: Array) -> Array:
    """Whether each column passes Lilliefors' test. Too few values, or equal ones, do not."""

    from statsmodels.stats.diagnostic import lilliefors

    normal, usable = np.zeros(values.shape[1], bool), np.flatnonzero(varies(values))
    if len(values) < 4 or not usable.size:
        return normal
    cdf = stats.norm.cdf(np.sort(stats.zscore(values[:, usable], ddof=1), axis=0))
    steps = np.arange(len(values) + 1)[:, None] / len(values)
    order = usable[np.argsort(np.maximum(steps[1:] - cdf, cdf - steps[:-1]).max(axis=0))]
    # p falls as the distance grows, so a few calls find where the columns start to fail.
    passed = bisect_left(order.tolist(), True, key=lambda n: lilliefors(values[:, n])[1] < ALPHA)
    normal[order[:passed]] = True
    return normal


def rank_test(test: Callable[..., Any], *samples: Array) -> tuple[Array, Array]:
    """One of SciPy's rank tests by column. It would let one column's ties set all their methods."""
    pooled = np.sort(np.vstack([np.abs(samples[0])] if len(samples) == 1 else samples), axis=0)
    has_zero_difference = (pooled == 0).any(axis=0) & (len(samples) == 1)
    tied = (np.diff(pooled, axis=0) == 0).any(axis=0) | has_zero_difference
    found = np.full((2, pooled.shape[1]), np.nan)
    for columns, method in ((tied, "asymptotic"), (~tied, "auto")):
        if columns.any():
            found[:, columns] = test(*(s[:, columns] for s in samples), method=method)[:2]
    return found[0], found[1]


def run_test(
    template: Finding,
    keys: list[Key],
    values: Array,
    sides: list[Array],
    test: Callable[[Array, Array, list[int]], Columns],
    fewest: int = FEWEST,
    covariates: Array | None = None,
) -> list[Finding]:
    """Run `test(values, rows, columns)` on all columns that have enough in each of `sides`."""
    findings = [replace(template, key=key) for key in keys]
    for rows, columns in complete_blocks(values):
        sizes = tuple(int((rows & side).sum()) for side in sides)
        given = None if covariates is None else covariates[rows]
        reasons = _untestable(values[rows][:, columns], min(sizes), fewest, given)
        usable = [column for column, reason in zip(columns, reasons, strict=True) if not reason]
        for column, reason in zip(columns, reasons, strict=True):
            if reason:
                findings[column].n, findings[column].why = sizes, reason
        for name, found in test(values[rows][:, usable], rows, usable).items() if usable else ():
            each = found.tolist() if isinstance(found, np.ndarray) else [found] * len(usable)
            for column, value in zip(usable, each, strict=True):
                setattr(findings[column], name, tuple(value) if isinstance(value, list) else value)
    return findings


def _untestable(values: Array, smallest: int, fewest: int, covariates: Array | None) -> list[str]:
    """For each column, why it gets no test, or nothing."""
    if smallest < fewest:
        return [f"It needs {fewest} in a group."] * values.shape[1]
    reasons = np.full(values.shape[1], "", object)
    if covariates is not None:
        left = left_by(np.column_stack([np.ones(len(values)), covariates]), values)
        reasons[~left.any(axis=0)] = "The covariates alone fix its value."
    reasons[~varies(values)] = "Every subject has the same value."
    return list(reasons)
