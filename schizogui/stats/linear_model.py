"""Least squares on many columns at once, with errors that allow each group its own spread.

The errors are HC2 (MacKinnon and White 1985, doi:10.1016/0304-4076(85)90158-7) and the degrees of
freedom Satterthwaite's, so that two groups without covariates give Welch's test.
"""

import numpy as np
from scipy import stats

from ..base.arrays import Array
from .columns import Columns, basis_of
from .finding import ALPHA
from .power import detectable_effect, hedges_factor, power_of

# A person who is fitted exactly, as the only one of a site is, says nothing about the spread.
MOST_LEVERAGE = 1 - 1e-9


def degrees_of_freedom(influence: Array, leverage: Array, members: Array) -> Array:
    """A group's own: its effective count, less its share of the fit. People are the last axis."""
    influence = influence * members
    count = influence.sum(-1) ** 2 / (influence**2).sum(-1)
    return np.asarray(count * (1 - (leverage * influence).sum(-1) / influence.sum(-1)))


class GroupModel:
    """`values` (people, columns) on `members` (people, groups) and `covariates` (people, any)."""

    def __init__(self, values: Array, members: Array, covariates: Array) -> None:
        nuisance = basis_of(np.column_stack([np.ones(len(values)), covariates]))
        dummies = members[:, 1:] - nuisance @ (nuisance.T @ members[:, 1:])
        self.members = members
        self.df = len(values) - nuisance.shape[1] - dummies.shape[1]
        is_full_rank = np.linalg.matrix_rank(dummies, 1e-8) == dummies.shape[1]
        self.is_estimable = bool(is_full_rank and self.df >= 2)
        # Each group's difference from the first is these weights times the values.
        self.weights = np.linalg.pinv(dummies)
        self.differences = self.weights @ values
        self.residuals = values - nuisance @ (nuisance.T @ values) - dummies @ self.differences
        self.leverage = (nuisance**2).sum(axis=1) + (dummies * self.weights.T).sum(axis=1)
        self.variances = self.residuals**2 / (1 - np.minimum(self.leverage, MOST_LEVERAGE))[:, None]

    def contrast(self, first: int, second: int) -> Columns:
        """One group minus another, in units of the residuals' SD."""
        signs = np.zeros(self.members.shape[1])
        signs[[first, second]] = -1, 1
        influence, difference = (signs[1:] @ self.weights) ** 2, signs[1:] @ self.differences
        parts = (self.members.T * influence) @ self.variances
        error = np.sqrt(parts.sum(axis=0))
        own_df = degrees_of_freedom(influence, self.leverage, self.members.T)
        df = error**4 / np.nansum(parts**2 / own_df[:, None], axis=0)
        scale = hedges_factor(self.df) / np.sqrt((self.residuals**2).sum(axis=0) / self.df)
        margin = self._margin(difference, stats.t.isf(ALPHA / 2, df) * error)
        effective_n = 1 / float(influence.sum())
        return {
            "statistic": difference / error,
            "df": df,
            "p": 2 * stats.t.sf(np.abs(difference / error), df),
            "effect": difference * scale,
            "effect_low": (difference - margin) * scale,
            "effect_high": (difference + margin) * scale,
            "power": power_of(difference * scale, effective_n, self.df),
            "detectable": detectable_effect(round(effective_n, 3), self.df),
        }

    def _margin(self, difference: Array, least_significant: Array) -> Array:
        """Half the interval of a difference that is divided by an SD, which is itself estimated.

        That adds g²/2N to its variance. The t quantile already holds this term for a difference
        that is just significant, so the interval excludes zero exactly where the test does.
        """
        squares = self.members.T @ self.residuals**2
        own_df = self.members.T @ (1 - np.minimum(self.leverage, MOST_LEVERAGE))
        df_of_sd = squares.sum(axis=0) ** 2 / (squares**2 / own_df[:, None]).sum(axis=0)
        share = stats.norm.isf(ALPHA / 2) ** 2 / (2 * np.maximum(df_of_sd, 2))
        return np.asarray(np.sqrt((1 - share) * least_significant**2 + share * difference**2))

    def overall(self) -> Columns:
        """Wald's F for any difference, referred to Hotelling's T² with matched degrees of freedom.

        As in Tipton and Pustejovsky 2015, doi:10.3102/1076998615606099.
        """
        q, weights = len(self.weights), self.weights
        # (groups, columns, q, q): each group's share of the differences' covariance.
        groups = [(weights[:, rows], self.variances[rows]) for rows in self.members.T > 0]
        parts = np.array([np.einsum("ai,bi,ic->cab", w, w, variances) for w, variances in groups])
        precision = np.linalg.pinv(parts.sum(axis=0))
        wald = np.einsum("ac,cab,bc->c", self.differences, precision, self.differences)
        shares = precision @ parts
        spread = np.einsum("gcab,gcba->gc", shares, shares) + np.einsum("gcaa->gc", shares) ** 2
        own_df = degrees_of_freedom((weights**2).sum(axis=0), self.leverage, self.members.T)
        eta = q * (q + 1) / (spread / own_df[:, None]).sum(axis=0)
        df = np.maximum(eta - q + 1, 1)
        between = (self.differences * np.linalg.solve(weights @ weights.T, self.differences)).sum(0)
        return {
            "statistic": wald / q,
            "df": df,
            "p": stats.f.sf(wald / q * df / eta, q, df),
            "effect_name": "partial η²",
            "effect": between / (between + (self.residuals**2).sum(axis=0)),
        }


def repeated_overall(values: Array) -> Columns:
    """Hotelling's T² that the conditions of (conditions, people, columns) have one mean."""
    changes = values[1:] - values[0]
    q, n = changes.shape[:2]
    means = changes.mean(axis=1)
    centred = changes - means[:, None]
    precision = np.linalg.pinv(np.einsum("aic,bic->cab", centred, centred) / (n - 1))
    f = n * np.einsum("ac,cab,bc->c", means, precision, means) * (n - q) / (q * (n - 1))
    p = stats.f.sf(f, q, n - q)
    return {"test": "Hotelling's T², as F", "statistic": f, "df": n - q, "p": p}
