"""Two groups, or one against zero: by a t test, or by the test that Racz's rule picks."""

from typing import Literal

import numpy as np
from scipy import stats

from ..base.arrays import Array
from .columns import Columns, is_normal, rank_test
from .finding import ALPHA
from .power import detectable_effect, hedges_factor, power_of

Rule = Literal["welch", "racz"]
_CHOICES = np.array(
    [
        ("Student's t", "Both groups look normal (Lilliefors), with equal variances (F test)."),
        ("Welch's t", "Both groups look normal (Lilliefors), but their variances differ (F test)."),
        ("Mann-Whitney U", "A group is not normal (Lilliefors), or too small to tell."),
    ]
)


def two_groups(first: Array, second: Array, rule: Rule) -> Columns:
    """Tests of each column. Effects are second minus first."""
    n1, n2 = len(first), len(second)
    welch = stats.ttest_ind(second, first, equal_var=False)
    ranks_of_second = stats.rankdata(np.vstack([second, first]), axis=0)[:n2].sum(axis=0)
    found = standardised_difference(first, second)
    found["auc"] = (ranks_of_second - n2 * (n2 + 1) / 2) / (n1 * n2)
    if rule == "welch":
        return found | {"test": "Welch's t", "statistic": welch[0], "p": welch[1], "df": welch.df}
    ratio = stats.f.cdf(second.var(axis=0, ddof=1) / first.var(axis=0, ddof=1), n2 - 1, n1 - 1)
    unequal = 2 * np.minimum(ratio, 1 - ratio) < ALPHA
    choice = np.where(is_normal(first) & is_normal(second), unequal.astype(int), 2)
    tests = [stats.ttest_ind(second, first), welch, rank_test(stats.mannwhitneyu, second, first)]
    statistic, p = np.choose(choice, np.array([test[:2] for test in tests]))
    test, why = _CHOICES[choice].T
    return found | {"test": test, "why": why, "statistic": statistic, "p": p}


def standardised_difference(first: Array, second: Array) -> Columns:
    n1, n2 = len(first), len(second)
    df = n1 + n2 - 2
    pooled = np.sqrt((n1 * first.var(axis=0) + n2 * second.var(axis=0)) / df)
    g = (second.mean(axis=0) - first.mean(axis=0)) / pooled * hedges_factor(df)
    return _effect("Hedges' g", g, n1 * n2 / (n1 + n2), df, n1 + n2) | described(first, second)


def against_zero(values: Array, rule: Rule) -> Columns:
    n = len(values)
    statistic, p = stats.ttest_1samp(values, 0)[:2]
    size = values.mean(axis=0) / values.std(axis=0, ddof=1)
    found = _effect("Cohen's d", size, n, n - 1, n) | described(values)
    if rule == "welch":
        test = np.full(len(p), "One-sample t")
        return found | {"test": test, "statistic": statistic, "p": p, "df": n - 1}
    normal = is_normal(values)
    statistic, p = np.where(normal, (statistic, p), rank_test(stats.wilcoxon, values))
    return found | {
        "test": np.where(normal, "One-sample t", "Wilcoxon signed-rank"),
        "why": np.where(normal, "It looks normal (Lilliefors).", "It is not normal (Lilliefors)."),
        "statistic": statistic,
        "p": p,
    }


def described(*samples: Array) -> Columns:
    return {
        "n": tuple(len(sample) for sample in samples),
        "means": np.column_stack([sample.mean(axis=0) for sample in samples]),
        "sds": np.column_stack([sample.std(axis=0, ddof=1) for sample in samples]),
    }


def _effect(name: str, size: Array, effective_n: float, df: int, total: int) -> Columns:
    """With its large-sample interval, and what a two-sided t test of this size can find."""
    margin = stats.norm.isf(ALPHA / 2) * np.sqrt(1 / effective_n + size**2 / (2 * total))
    return {
        "effect_name": name,
        "effect": size,
        "effect_low": size - margin,
        "effect_high": size + margin,
        "power": power_of(size, effective_n, df),
        "detectable": detectable_effect(effective_n, df),
    }
