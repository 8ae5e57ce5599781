"""Rhythmic artefacts: the eyes, chewing, a pulse, a swaying reference and machines."""

import numpy as np

from ...base.arrays import Array
from ...measures.signal.filters import band_pass
from ..places import sides_of
from ..scalp import Scalp
from .fields import Field
from .ridges import ALPHA_HZ, BACK_Y, FRONTAL_Y, PLAIN_EVOLUTION, POLE_Y, PURE, Ridge

# A neighbour shares the field from this size, if its own power has risen too.
_NEIGHBOUR_SIZE, _NEIGHBOUR_RISE = 0.18, 2.5
# A source in the brain differs more than this within a side.
_FLAT, _NEARLY_FLAT = 0.05, 0.12
# Swaying and chewing are no faster than the first, and roving eyes than the second.
_MOVEMENT_HZ, _ROVING_HZ = 2.6, 1.7
# The eyes' field has fallen to this share at F3, Fz and F4.
_EYES_FALL = 0.6
# Where the field leaves doubt, blinks are told by swinging one way, and flutter by its rate.
_BLINKS_FALL, _BLINKS_SKEW = 0.75, 0.4
_FLUTTER_FALL, _FLUTTER_HZ = 0.4, 3.5
# Muscle lies above this. Its bursts swing by a share of its mean, which is a share of the waves.
_MUSCLE_HZ, _MUSCLE_DEPTH, _MUSCLE_SIZE = 25, 0.35, 0.1
# The eyes swing the other side the other way by this share.
_OPPOSED = 0.5
# The frequency of a machine strays by less than this share.
_MACHINE = 0.004


def is_artefact(scalp: Scalp, ridge: Ridge, field: Field) -> bool:
    if (
        ridge.evolves_by(PLAIN_EVOLUTION)
        and ridge.typical_hz > _MOVEMENT_HZ
        and ridge.prominence > PURE
    ):
        return False
    if is_one_electrode(scalp, field) or _is_from_eyelids(scalp, ridge, field):
        return True
    if ridge.typical_hz > _MOVEMENT_HZ:
        return _is_machine(ridge) and field.is_symmetric(scalp.xy)
    return (
        _is_from_reference(scalp, field)
        or (ridge.typical_hz < _ROVING_HZ and _is_from_roving_eyes(scalp, field))
        or _is_chewing(scalp, ridge, field)
    )


def _trace(scalp: Scalp, ridge: Ridge, field: Field) -> Array:
    page = scalp.data[:, ridge.samples(scalp.sfreq)]
    return np.asarray(page[field.peak] - page.mean(axis=0))


def is_one_electrode(scalp: Scalp, field: Field) -> bool:
    """A pulse under an electrode, or a loose one."""
    shares = (field.sizes > _NEIGHBOUR_SIZE) & (field.rises > _NEIGHBOUR_RISE)
    near = scalp.neighbours[(scalp.neighbours == field.peak).any(axis=1)]
    return bool(near.size and not shares[near[near != field.peak]].any())


def could_be_eyes(scalp: Scalp, field: Field) -> bool:
    """Whether only the missing frontal poles could have told it from the eyes."""
    return bool(scalp.xy[:, 1].max() < POLE_Y and _fall_behind(scalp, field) < _BLINKS_FALL)


def _is_from_eyelids(scalp: Scalp, ridge: Ridge, field: Field) -> bool:
    """Blinks and flutter are largest at the very front, and fall away steeply behind it."""
    fall = _fall_behind(scalp, field)
    if scalp.xy[field.peak, 1] > POLE_Y and fall < _EYES_FALL:
        return True
    if fall > _BLINKS_FALL or ridge.evolution:
        return False
    trace = band_pass(_trace(scalp, ridge, field), scalp.sfreq, 0.5 * ridge.typical_hz, 12, 2)
    is_one_way = abs(np.mean(trace**3)) > _BLINKS_SKEW * trace.std() ** 3
    is_flutter = ridge.typical_hz > _FLUTTER_HZ and fall < _FLUTTER_FALL
    return bool(is_one_way or is_flutter) and field.is_symmetric(scalp.xy)


def _fall_behind(scalp: Scalp, field: Field) -> float:
    """The share of a field that is left one row behind the front, or 1 if it peaks elsewhere."""
    x, y = scalp.xy.T
    front, back = (POLE_Y, FRONTAL_Y) if y.max() > POLE_Y else (FRONTAL_Y, -FRONTAL_Y)
    is_next = (np.abs(x) < 0.5) & (y > back) & (y < front)
    if y[field.peak] < front or not is_next.any() or not (y < BACK_Y).any():
        return 1.0
    level = np.median(field.signed[y < BACK_Y])
    return float((field.signed[is_next].max() - level) / max(1 - level, 1e-6))


def _is_from_roving_eyes(scalp: Scalp, field: Field) -> bool:
    """They swing the two sides of the forehead in opposite directions."""
    x, y = scalp.xy.T
    is_front = y > max(min(y[field.peak] - 0.1, FRONTAL_Y), -FRONTAL_Y)
    opposite = field.signed[is_front & (x * x[field.peak] < 0)]
    return bool(is_front[field.peak] and opposite.min(initial=0) < -_OPPOSED)


def _is_from_reference(scalp: Scalp, field: Field) -> bool:
    """A swaying ear moves all the electrodes of its side alike."""
    sides = [field.signed[sides_of(scalp.xy) == side] for side in (-1, 1)]
    if min(map(len, sides)) < 2:
        return False
    departures = [np.abs(side - np.median(side)) for side in sides]
    return all(np.median(d) < _FLAT and d.std() < _NEARLY_FLAT for d in departures)


def _is_chewing(scalp: Scalp, ridge: Ridge, field: Field) -> bool:
    """Muscle comes in bursts that keep time with the slow waves."""
    if scalp.sfreq < 3 * _MUSCLE_HZ:
        return False
    trace = _trace(scalp, ridge, field)
    muscle = np.abs(band_pass(trace, scalp.sfreq, _MUSCLE_HZ, None, 4))
    band = (ridge.hz.min() / 1.2, ridge.hz.max() * 1.2)
    slow, bursts = band_pass(np.array([trace, muscle]), scalp.sfreq, *band, 2)
    is_in_bursts = bursts.std() > _MUSCLE_DEPTH * muscle.mean()
    return bool(is_in_bursts and muscle.mean() > _MUSCLE_SIZE * slow.std())


def _is_machine(ridge: Ridge) -> bool:
    strays = np.median(np.abs(ridge.hz / ridge.typical_hz - 1))
    return bool(ridge.typical_hz > ALPHA_HZ[0] and strays < _MACHINE)
