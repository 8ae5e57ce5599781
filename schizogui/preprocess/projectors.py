"""Signal-space projection: the field patterns, mostly the room's, that a MEG file asks to lose."""

from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicable

# As in MNE, patterns that are this nearly a mix of the others count for no more dimensions.
_DEPENDENT = 1e-2
# A sensor with this many times the usual SD would spread its own noise over all others.
_WILD = 5.0
_MOST_WILD_SHARE = 0.2


def patterns_of(info: Any, n_sensors: int, only_active: bool = False) -> Array:
    """The projectors that concern the first sensors of an `mne.Info`, as (sensors, patterns)."""
    names, found = info["ch_names"][:n_sensors], []
    for projector in info["projs"]:
        if projector["active"] or not only_active:
            for vector in projector["data"]["data"]:
                weights = dict(zip(projector["data"]["col_names"], vector, strict=True))
                found.append([weights.get(name, 0.0) for name in names])
    patterns = np.array(found, float).reshape(-1, n_sensors).T
    return patterns[:, patterns.any(axis=0)]


def pending_patterns(info: Any, n_sensors: int) -> Array | None:
    """All patterns, unless the file's samples have been through each already."""
    patterns = patterns_of(info, n_sensors)
    n_applied = patterns_of(info, n_sensors, only_active=True).shape[1]
    return patterns if patterns.shape[1] > n_applied else None


def fitted_field(patterns: Array, rows: list[int]) -> Array:
    """From all sensors to the patterns' part in each, judged by the sensors in `rows` alone."""
    sizes = np.linalg.norm(patterns[rows], axis=0)
    scaled = patterns[:, sizes > 0] / sizes[sizes > 0]
    field = np.zeros((len(patterns), len(patterns)))
    field[:, rows] = scaled @ np.linalg.pinv(scaled[rows], _DEPENDENT)
    return field


def project(data: Array, patterns: Array, rows: list[int]) -> None:
    """In place. For `rows` it is MNE's projection with all other sensors marked as bad.

    The others lose the same field, so that they can be judged. As only patterns are subtracted,
    a later call with other rows gives what it would have given at first.
    """
    field = fitted_field(patterns, rows)
    if round(np.trace(field)) >= len(rows):
        raise NotApplicable(
            f"The file's SSP projectors would leave nothing of its {len(rows)} good sensors.",
            remedy="Use the file with all its sensors.",
        )
    # A dead sensor stays flat, so that it is found as such.
    field[~_is_live(data)] = 0
    data -= field @ data


def sound_rows(data: Array, patterns: Array, known_bad: list[int]) -> list[int]:
    """The sensors to project by until the bad ones are known."""
    rows = [row for row in np.flatnonzero(_is_live(data)).tolist() if row not in known_bad]
    if not rows:
        return list(range(len(data)))
    covariance = data @ data.T
    for _ in range(int(_MOST_WILD_SHARE * len(rows))):
        rest = (np.eye(len(data)) - fitted_field(patterns, rows))[rows]
        power = ((rest @ covariance) * rest).sum(axis=1)
        if power.max() <= _WILD**2 * np.median(power):
            break
        del rows[power.argmax()]
    return rows


def _is_live(data: Array) -> Array:
    return np.asarray(np.ptp(data, axis=1) > 0)
