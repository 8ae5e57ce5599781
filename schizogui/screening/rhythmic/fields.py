"""How a run lies on the scalp, whatever the file's reference."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ..places import sides_of
from ..scalp import Scalp
from .ridges import Ridge
from .scalogram import Scalogram

# A field that dips no further below zero than this share of its peak has a quiet reference.
_ONE_SIGN = -0.15
# The other side has this share of a symmetric rhythm.
_SYMMETRIC = 0.5


@dataclass(frozen=True)
class Field:
    """A value for each electrode."""

    # The height of what rises above the background. The largest is 1.
    sizes: Array
    # The part that keeps time with the largest electrode, whose value is 1.
    signed: Array
    # Its power over the background's.
    rises: Array
    # Otherwise it is against the median electrode.
    is_as_recorded: bool

    @property
    def peak(self) -> int:
        return int(self.sizes.argmax())

    def is_symmetric(self, xy: Array) -> bool:
        sides = sides_of(xy)
        side = sides[self.peak]
        return bool(side == 0 or self.sizes[sides == -side].max(initial=0) > _SYMMETRIC)


def field_of(scalp: Scalp, scalogram: Scalogram, ridge: Ridge, part: slice = slice(None)) -> Field:
    steps = ridge.steps[part]
    # Every frame counts alike, or one movement would decide the field.
    weights = 1 / ridge.sizes[part, None]
    waves = scalogram.waves[steps, :, ridge.frames[part]] * weights
    background = scalogram.background[steps] * weights**2
    own, of_reference = background[:, :-1].mean(axis=0), background[:, -1].mean()
    if scalp.is_bipolar:
        return _of_chains(waves, own, scalp.xy)
    recorded = _field(waves, own + of_reference, is_as_recorded=True)
    # With no field of its own, the reference is all that the smallest electrodes show.
    median = _median(waves)
    if recorded.signed.min() > _ONE_SIGN and np.mean(abs(median) ** 2) > 4 * of_reference:
        return recorded
    return _field(waves - median, own, is_as_recorded=False)


def _of_chains(waves: Array, background: Array, xy: Array) -> Field:
    """Chains lose each side's level. The electrode furthest from the peak stands for zero."""
    sides = [rows for side in (-1, 0, 1) if (rows := np.flatnonzero(sides_of(xy) == side)).size]
    for rows in sides:
        waves[:, rows] -= _median(waves[:, rows])
    away = np.linalg.norm(xy - xy[_field(waves, background, False).peak], axis=1)
    for rows in sides:
        furthest = rows[np.argsort(-away[rows], kind="stable")[: max(1, len(rows) // 3)]]
        waves[:, rows] -= waves[:, furthest].mean(axis=1, keepdims=True)
    return _field(waves, background, is_as_recorded=False)


def _median(waves: Array) -> Array:
    real, imaginary = np.median([waves.real, waves.imag], axis=2, keepdims=True)
    return np.asarray(real + 1j * imaginary)


def _field(waves: Array, background: Array, is_as_recorded: bool) -> Field:
    power = np.mean(np.abs(waves) ** 2, axis=0) + 1e-20
    sizes = np.sqrt(np.maximum(power - 2 * background, 1e-6 * power))
    peak = sizes.argmax()
    signed = np.mean(waves * waves[:, [peak]].conj(), axis=0).real / power[peak]
    return Field(sizes / sizes[peak], signed, power / background, is_as_recorded)
