"""What a t test of a given size can find."""

from functools import lru_cache

import numpy as np
from scipy import optimize, stats

from ..base.arrays import Array
from .finding import ALPHA

_WANTED_POWER = 0.8


def power_of(size: Array | float, effective_n: float, df: float, alpha: float = ALPHA) -> Array:
    """Of a two-sided test, if the standardised effect has this size."""
    critical = stats.t.isf(alpha / 2, df)
    shift = np.minimum(np.abs(size) * np.sqrt(effective_n), 30)
    wrong_way = np.nan_to_num(stats.nct.cdf(-critical, df, shift))
    return np.asarray(stats.nct.sf(critical, df, shift) + wrong_way)


@lru_cache(1024)
def detectable_effect(effective_n: float, df: float) -> float:
    """The standardised effect that is found four times in five."""

    def shortfall(size: float) -> float:
        return float(power_of(size, effective_n, df)) - _WANTED_POWER

    return float(optimize.brentq(shortfall, 0, 20 / np.sqrt(effective_n), xtol=1e-6))


def hedges_factor(df: float) -> float:
    """From Cohen's d to Hedges' g."""
    return 1 - 3 / (4 * df - 1)
