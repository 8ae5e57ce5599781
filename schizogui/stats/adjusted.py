"""Group differences with covariates, and correlations."""

import numpy as np
from scipy import stats

from ..base.arrays import Array
from .columns import Columns
from .two_groups import standardised_difference


def rank_residuals(values: Array, covariates: Array) -> Array:
    """What the covariates' ranks leave of each column's ranks, groups ignored."""
    design = np.column_stack([np.ones(len(values)), stats.rankdata(covariates, axis=0)])
    ranks = stats.rankdata(values, axis=0)
    return np.asarray(ranks - design @ np.linalg.lstsq(design, ranks)[0])


def quade(values: Array, covariates: Array, groups: Array) -> tuple[Array, Array]:
    """F and p of Quade's rank ANCOVA, for any number of groups."""
    residuals = rank_residuals(values, covariates)
    statistic, p = stats.f_oneway(*(residuals[groups == group] for group in np.unique(groups)))
    return statistic, p


def quade_columns(values: Array, covariates: Array, second: Array) -> Columns:
    statistic, p = quade(values, covariates, second)
    residuals = rank_residuals(values, covariates)
    described = standardised_difference(values[~second], values[second])
    adjusted = standardised_difference(residuals[~second], residuals[second])
    return adjusted | {
        "test": "Quade's ANCOVA",
        "statistic": statistic,
        "p": p,
        "effect_name": "Hedges' g of rank residuals",
        "means": described["means"],
        "sds": described["sds"],
    }


def ancova(values: Array, covariate: Array, second: Array) -> Columns:
    """The group's effect on each column, given the same column of `covariate`."""

    x = covariate - covariate.mean(axis=0)

    def left_of(target: Array) -> Array:
        y = target - target.mean(axis=0)
        return np.asarray(y - x * (x * y).sum(axis=0) / (x**2).sum(axis=0))

    group = np.tile(second.astype(float)[:, None], values.shape[1])
    found = _correlation(stats.pearsonr(left_of(values), left_of(group)).statistic, len(values) - 1)
    n = (int((~second).sum()), int(second.sum()))
    changes = {"statistic": found["statistic"] ** 2, "effect_name": "partial r", "n": n}
    return found | changes | {"test": "ANCOVA F"}


def correlation(values: Array, other: Array, method: str) -> Columns:
    ranked = method == "spearman"
    x, y = (stats.rankdata(a, axis=0) if ranked else a for a in (values, other[:, None]))
    found = _correlation(stats.pearsonr(x, y).statistic, len(values), 1.06 if ranked else 1.0)
    return found | {"test": method.capitalize(), "effect_name": "ρ" if ranked else "r"}


def _correlation(r: Array, n: int, inflation: float = 1.0) -> Columns:
    """t, p, Fisher's interval and power. Ranks inflate the variance by 6% (Fieller)."""
    t = r * np.sqrt((n - 2) / (1 - r**2))
    z, error = np.arctanh(r), np.sqrt(inflation / max(n - 3, 1e-9))
    return {
        "n": (n,),
        "statistic": t,
        "p": 2 * stats.t.sf(np.abs(t), n - 2),
        "effect": r,
        "effect_low": np.tanh(z - 1.96 * error),
        "effect_high": np.tanh(z + 1.96 * error),
        "detectable": float(np.tanh((1.96 + stats.norm.ppf(0.8)) * error)),
        "power": stats.norm.sf(1.96 - z / error) + stats.norm.sf(1.96 + z / error),
    }
