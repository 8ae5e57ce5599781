"""Whether each electrode resembles those that its label puts beside it."""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from .sample import distances_between

_REACH_M = 0.08
_MOST_SWAPS = 3
# Fits of the whole cap. Where an exchange makes it good, half the gain is evidence enough.
_MENDED, _GOOD = 0.68, 0.78
# Without this much correlation, there is no field on the scalp to judge the labels by.
_LEAST_CORRELATION = 0.4


class _Limits(NamedTuple):
    # What an exchange must add to the fit of its two electrodes, which is about 0.8 if right.
    gain: float
    # The least fit of the whole cap, and of an electrode that has been moved.
    fit: float


_LIMITS, _LIMITS_IF_REDUCED = _Limits(0.4, 0.4), _Limits(0.8, 0.12)


def true_places(covariance: Array, positions: Array, is_reduced: bool) -> dict[int, int] | None:
    """For each misplaced row, the row at whose place it was. None if the labels are all wrong.

    A cap that is mirrored or turned as a whole fits as well as a right one.
    """
    correlation = _normalised(covariance)
    if np.median(np.abs(correlation - np.eye(len(positions))).max(axis=1)) < _LEAST_CORRELATION:
        return {}
    limits = _LIMITS_IF_REDUCED if is_reduced else _LIMITS
    links, nearness = _links(covariance), _nearness(positions)
    row_at = np.arange(len(links))
    for _ in range(_MOST_SWAPS + 1):
        placed = links[np.ix_(row_at, row_at)]
        # How well the signal at each place would fit at each other place.
        fits = placed @ nearness
        own = np.diag(fits)
        gains = (fits + fits.T - own - own[:, None]) / 2 + placed * nearness
        is_then_good = own.mean() + 2 * gains.max() / len(own) > _GOOD
        if gains.max() < limits.gain / (2 if is_then_good else 1):
            break
        first, second = np.unravel_index(gains.argmax(), gains.shape)
        row_at[[first, second]] = row_at[[second, first]]
    else:
        return None
    moved = np.flatnonzero(row_at != np.arange(len(links)))
    # A few exchanges improve even a random order, but they do not make it good.
    is_mended = own.mean() > _MENDED and (own[moved] > _LIMITS.fit).all()
    if (links * nearness).sum(axis=1).mean() < limits.fit and not is_mended:
        return None
    # A faulty electrode fits nowhere, and does least harm at the rim.
    if (own[moved] < _LIMITS.fit).any():
        return {}
    return {int(row_at[place]): int(place) for place in moved}


def fit_of_each(covariance: Array, positions: Array) -> Array:
    """About 0.8 for an electrode that is like its neighbours, and 0 for one that is not."""
    return np.asarray((_links(covariance) * _nearness(positions)).sum(axis=1))


def _links(covariance: Array) -> Array:
    """Partial correlations, damped. They are more local than plain ones."""
    return _centred(-_normalised(np.linalg.inv(_normalised(covariance) + np.eye(len(covariance)))))


def _nearness(positions: Array) -> Array:
    return _centred(np.exp(-distances_between(positions) / _REACH_M))


def _normalised(matrix: Array) -> Array:
    sizes = np.sqrt(np.diag(matrix)) + 1e-150
    return np.asarray(matrix / sizes / sizes[:, None])


def _centred(matrix: Array) -> Array:
    """Each row sums to 0 off the diagonal, and has a length of about 1."""
    count, apart = len(matrix), 1 - np.eye(len(matrix))
    sums = (matrix * apart).sum(axis=1)
    centred = apart * (matrix - (sums[:, None] + sums - sums.sum() / (count - 1)) / (count - 2))
    return np.asarray(centred * np.sqrt(count) / (np.linalg.norm(centred) or 1))
