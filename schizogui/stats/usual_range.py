"""Where a new healthy person's measures are expected to lie, from a group of others."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array

FEWEST_CONTROLS = 15
_FEWEST_WITH_AGE = 10


class UsualRanges(NamedTuple):
    """Each field has one entry a measure."""

    # At `mean_age`, and the change for each year, with that change's variance.
    mean: Array
    mean_age: Array
    slope: Array
    slope_variance: Array
    # Of a new person about the mean at their age; and what an unknown age adds to that.
    variance: Array
    age_variance: Array
    degrees_of_freedom: Array

    def expected(self, age: float) -> tuple[Array, Array]:
        """The centre and the scale of a new person's t distribution. `age` may be NaN."""
        if np.isnan(age):
            return self.mean, np.sqrt(self.variance + self.age_variance)
        years = age - self.mean_age
        variance = self.variance + self.slope_variance * years**2
        return self.mean + self.slope * years, np.sqrt(variance)

    def z_scores(self, values: Array, age: float) -> Array:
        """On the normal scale, so that 5% of healthy people pass 1.96 however small the group."""
        from scipy.special import ndtri, stdtr

        centre, scale = self.expected(age)
        t = (values - centre) / scale
        tail = np.maximum(stdtr(self.degrees_of_freedom, -np.abs(t)), 1e-300)
        return np.asarray(-np.sign(t) * ndtri(tail))

    def limits(self, age: float) -> tuple[Array, Array]:
        """The values at which z is ±1.96."""
        from scipy.special import stdtrit

        centre, scale = self.expected(age)
        reach = stdtrit(self.degrees_of_freedom, 0.975) * scale
        return centre - reach, centre + reach


def fit_usual_ranges(
    values: Array, ages: Array, sites: Array, kinds: Sequence[Hashable]
) -> UsualRanges:
    """From `values` (people, measures), with NaN where missing. A measure that too few have is NaN.

    Each is a site's level plus a straight line in age, fitted within sites. With one site, the
    range is for that site (Crawford and Garthwaite 2006, doi:10.1037/0894-4105.20.3.259). With
    several it is for a new one, and measures of the same `kinds` pool how far sites differ.
    """
    present = np.isfinite(values)
    has_age = present & np.isfinite(ages)[:, None]
    members = (sites == np.unique(sites)[:, None]).astype(float)
    sizes = members @ present
    n_people, n_sites = present.sum(axis=0), (sizes > 0).sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        levels = members @ np.where(present, values, 0) / sizes
        known_ages = np.where(has_age, ages[:, None], 0)
        site_ages = members @ known_ages / (members @ has_age)
        # Someone of unknown age counts as of their site's mean age.
        years = np.where(has_age, known_ages - members.T @ np.nan_to_num(site_ages), 0)
        within = np.where(present, values - members.T @ np.nan_to_num(levels), 0)
        squared_years = (years**2).sum(axis=0)
        uses_age = (has_age.sum(axis=0) >= _FEWEST_WITH_AGE) & (squared_years > 0)
        slope = np.where(uses_age, (years * within).sum(axis=0) / squared_years, 0)
        mean_age = np.nan_to_num(known_ages.sum(axis=0) / has_age.sum(axis=0))
        degrees_of_freedom = n_people - n_sites - uses_age
        residual = ((within - slope * years) ** 2).sum(axis=0) / degrees_of_freedom
        is_fitted = (n_people >= FEWEST_CONTROLS) & (residual > 0)
        residual = np.where(is_fitted, residual, np.nan)
        levels = levels - slope * np.nan_to_num(site_ages - mean_age)
        mean = np.nansum(levels, axis=0) / n_sites
        sampling = residual * np.where(sizes > 0, 1 / sizes, 0).sum(axis=0) / n_sites
        scatter = np.nansum((levels - mean) ** 2, axis=0) / (n_sites - 1)
        between = residual * _pooled(np.maximum(scatter - sampling, 0) / residual, kinds)
        age_spread = np.where(has_age, (known_ages - mean_age) ** 2, 0).sum(axis=0)
        return UsualRanges(
            mean=mean,
            mean_age=mean_age,
            slope=slope,
            slope_variance=np.where(uses_age, residual / squared_years, 0),
            variance=residual + between + (between + sampling) / n_sites,
            age_variance=np.where(uses_age, slope**2 * age_spread / has_age.sum(axis=0), 0),
            degrees_of_freedom=degrees_of_freedom.astype(float),
        )


def _pooled(ratios: Array, kinds: Sequence[Hashable]) -> Array:
    """Two or three sites fix no one measure's ratio: take its kind's and everything's in halves."""
    is_known = np.isfinite(ratios)
    if not is_known.any():
        return np.zeros(len(ratios))
    numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    kind_of = np.array([numbers[kind] for kind in kinds])
    by_kind = np.bincount(kind_of, np.where(is_known, ratios, 0)) / np.bincount(kind_of, is_known)
    overall = float(np.nanmean(by_kind))
    return np.asarray((np.nan_to_num(by_kind, nan=overall)[kind_of] + overall) / 2)
