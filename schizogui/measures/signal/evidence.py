"""Smooth stand-ins for decisions, so that a rounding error cannot flip a result."""

from typing import TypeVar, cast

import numpy as np

from ...base.arrays import Array

TINY = 1e-300
Evidence = TypeVar("Evidence", float, Array)


def ramp(value: Evidence, none: float, full: float) -> Evidence:
    """From 0 at `none` to 1 at `full`, which may be the lower."""
    share = np.clip((value - none) / (full - none), 0, 1)
    return cast(Evidence, share if np.ndim(share) else float(share))


def calm_weights(energy: Array) -> Array:
    """1 for an ordinary stretch, and less for one with over twice the usual energy."""
    usual = 2 * np.median(energy[energy > 0]) if energy.any() else 1.0
    return np.asarray(usual / np.maximum(energy, usual))


def whitener(covariance: Array, floor: float) -> Array:
    """Rows that give unit variance, weakest first. `floor` is a share of the mean variance.

    A floor, unlike a rank, does not jump when noise is added to rank-deficient data.
    """
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray((axes / np.sqrt(abs(variances) + floor * variances.mean() + TINY)).T)
