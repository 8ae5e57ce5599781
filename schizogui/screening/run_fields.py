"""How a run lies on the scalp, whatever the file's reference."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from .ridges import Ridge
from .scalogram import Scalogram

# A field that dips no further below zero than this share of its peak has a quiet reference.
_ONE_SIGN = -0.15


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


def field_of(scalogram: Scalogram, ridge: Ridge, part: slice = slice(None)) -> Field:
    steps = ridge.steps[part]
    # Every frame counts alike, or one movement would decide the field.
    weights = 1 / ridge.sizes[part, None]
    waves = scalogram.waves[steps, :, ridge.frames[part]] * weights
    background = scalogram.background[steps] * weights**2
    own, of_reference = background[:, :-1].mean(axis=0), background[:, -1].mean()
    recorded = _field(waves, own + of_reference, is_as_recorded=True)
    # With no field of its own, the reference is all that the smallest electrodes show.
    median = np.median(waves.real, axis=1) + 1j * np.median(waves.imag, axis=1)
    if recorded.signed.min() > _ONE_SIGN and np.mean(abs(median) ** 2) > 4 * of_reference:
        return recorded
    return _field(waves - median[:, None], own, is_as_recorded=False)


def _field(waves: Array, background: Array, is_as_recorded: bool) -> Field:
    power = np.mean(np.abs(waves) ** 2, axis=0) + 1e-20
    sizes = np.sqrt(np.maximum(power - 2 * background, 1e-6 * power))
    peak = sizes.argmax()
    signed = np.mean(waves * waves[:, [peak]].conj(), axis=0).real / power[peak]
    return Field(sizes / sizes[peak], signed, power / background, is_as_recorded)
