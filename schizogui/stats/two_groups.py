"""Two groups, or one against zero, with the test chosen by Racz's rule."""

from typing import Any

import numpy as np
from scipy import stats

from ..base.arrays import Array
from .columns import is_normal, rank_test

Columns = dict[str, Any]
_ALPHA = 0.05
_CHOICES = np.array(
    [
        ("Student's t", "Both groups look normal (Lilliefors), with equal variances (F test)."),
        ("Welch's t", "Both groups look normal (Lilliefors), but their variances differ (F test)."),
        ("Mann-Whitney U", "A group is not normal (Lilliefors), or too small to tell."),
    ]
)


def two_groups(first: Array, second: Array) -> Columns:
    """Tests of each column. Effects are second minus first."""
    n1, n2 = len(first), len(second)
    ratio = stats.f.cdf(second.var(axis=0, ddof=1) / first.var(axis=0, ddof=1), n2 - 1, n1 - 1)
    unequal = 2 * np.minimum(ratio, 1 - ratio) < _ALPHA
    choice = np.where(is_normal(first) & is_normal(second), unequal.astype(int), 2)
    ranks = rank_test(stats.mannwhitneyu, second, first)
    tests = [stats.ttest_ind(second, first, equal_var=equal)[:2] for equal in (True, False)]
    statistic, p = np.choose(choice, np.array([*tests, ranks]))
    return standardised_difference(first, second) | {
        "test": _CHOICES[choice, 0],
        "why": _CHOICES[choice, 1],
        "statistic": statistic,
        "p": p,
        "auc": ranks[0] / (n1 * n2),
    }


def standardised_difference(first: Array, second: Array) -> Columns:
    n1, n2 = len(first), len(second)
    df = n1 + n2 - 2
    pooled = np.sqrt((n1 * first.var(axis=0) + n2 * second.var(axis=0)) / df)
    g = (second.mean(axis=0) - first.mean(axis=0)) / pooled * (1 - 3 / (4 * df - 1))
    return _effect("Hedges' g", g, n1 * n2 / (n1 + n2), df, n1 + n2) | _described(first, second)


def against_zero(values: Array) -> Columns:
    normal = is_normal(values)
    tests = [rank_test(stats.wilcoxon, values), stats.ttest_1samp(values, 0)[:2]]
    statistic, p = np.choose(normal.astype(int), np.array(tests))
    size = values.mean(axis=0) / values.std(axis=0, ddof=1)
    effect = _effect("Cohen's d", size, len(values), len(values) - 1, len(values))
    return {
        "test": np.where(normal, "One-sample t", "Wilcoxon signed-rank"),
        "why": np.where(normal, "It looks normal (Lilliefors).", "It is not normal (Lilliefors)."),
        "statistic": statistic,
        "p": p,
        **effect,
        **_described(values),
    }


def _described(*samples: Array) -> Columns:
    return {
        "n": tuple(len(sample) for sample in samples),
        "means": np.column_stack([sample.mean(axis=0) for sample in samples]),
        "sds": np.column_stack([sample.std(axis=0, ddof=1) for sample in samples]),
    }


def _effect(name: str, size: Array, effective_n: float, df: int, total: int) -> Columns:
    """With its large-sample interval, and a two-sided t test's power if the effect is this size."""
    margin = stats.norm.isf(_ALPHA / 2) * np.sqrt(1 / effective_n + size**2 / (2 * total))
    critical = stats.t.isf(_ALPHA / 2, df)
    shift = np.minimum(np.abs(size) * np.sqrt(effective_n), 30)
    power = stats.nct.sf(critical, df, shift) + np.nan_to_num(stats.nct.cdf(-critical, df, shift))
    return {
        "effect_name": name,
        "effect": size,
        "effect_low": size - margin,
        "effect_high": size + margin,
        "power": power,
    }
