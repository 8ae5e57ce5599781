"""Testing thousands of columns at once, where a missing value drops its subject from one test."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from ..analyses.result import Key
from ..base.arrays import Array
from .finding import ALPHA, FEWEST, Finding

Columns = dict[str, Any]


def complete_blocks(values: Array) -> Iterator[tuple[Array, list[int]]]:
    """Each set of columns that has values in the same rows, with the mask of those rows."""
    present = np.isfinite(values)
    blocks: dict[bytes, list[int]] = {}
    for column, mask in enumerate(present.T):
        blocks.setdefault(mask.tobytes(), []).append(column)
    for columns in blocks.values():
        yield present[:, columns[0]], columns


def varies(values: Array) -> Array:
    return np.asarray(np.ptp(values, axis=0) > 1e-12 * np.abs(values).max(axis=0))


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
    tied = (np.diff(pooled, axis=0) == 0).any(axis=0) | (pooled == 0).any(axis=0) * (
        len(samples) == 1
    )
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
) -> list[Finding]:
    """Run `test(values, rows, columns)` on all columns that have enough in each of `sides`."""
    findings = [replace(template, key=key) for key in keys]
    for rows, columns in complete_blocks(values):
        sizes = tuple(int((rows & side).sum()) for side in sides)
        enough = min(sizes) >= fewest
        usable = np.array(columns)[varies(values[rows][:, columns])].tolist() if enough else []
        for column in set(columns) - set(usable):
            findings[column].n = sizes
            findings[column].why = (
                "Every subject has the same value." if enough else f"It needs {fewest} in a group."
            )
        for name, found in test(values[rows][:, usable], rows, usable).items() if usable else ():
            each = found.tolist() if isinstance(found, np.ndarray) else [found] * len(usable)
            for column, value in zip(usable, each, strict=True):
                setattr(findings[column], name, tuple(value) if isinstance(value, list) else value)
    return findings
