"""Rhythms that are no runs: artefacts, and the rhythms of waking, sleep and activation."""

import numpy as np

from ..base.arrays import Array
from ..io.annotations.events import State
from ..measures.signal.filters import band_pass
from .places import sides_of
from .ridges import ALPHA_HZ, BACK_Y, Ridge
from .run_fields import Field
from .scalogram import FRAME_HZ
from .scalp import Scalp

# A neighbour shares the field from this size, if its own power has risen too.
_NEIGHBOUR_SIZE, _NEIGHBOUR_RISE = 0.18, 2.5
# A source in the brain differs more than this within a side.
_FLAT = 0.15
# Swaying, chewing and roving eyes are no faster.
_MOVEMENT_HZ = 2.6
# The eyes' field has fallen to this share at F3, Fz and F4.
_EYES_FALL = 0.6
_POLE_Y, _FRONTAL_Y = 0.58, 0.2
# Where the field leaves doubt, blinks are told by swinging one way, and flutter by its rate.
_BLINKS_FALL, _BLINKS_SKEW = 0.75, 0.4
_FLUTTER_FALL, _FLUTTER_HZ = 0.4, 3.5
_MUSCLE_HZ, _MUSCLE_DEPTH, _MUSCLE_SIZE = 25, 0.35, 0.2
# The other side has this share of a symmetric rhythm.
_SYMMETRIC = 0.5
_NEARLY_PEAK = 0.75
_SLOWEST_POSTERIOR_HZ, _SPINDLE_HZ = 3.8, 16
# Bursts of theta, and spindles and bursts of alpha or beta, are mostly shorter.
_THETA_RUN_S, _FAST_RUN_S = 2.5, 4
# Sizes against the whole background.
_FAST_RUN_SIZE, _LARGE, _HUGE = 1.5, 2.0, 4.0
_PURE_IN_ACTIVATION = 6
# The frequency of a machine strays by less than this share.
_MACHINE = 0.004


def is_artefact(scalp: Scalp, ridge: Ridge, field: Field) -> bool:
    if _is_one_electrode(scalp, field) or _is_from_eyelids(scalp, ridge, field):
        return True
    if ridge.typical_hz > _MOVEMENT_HZ:
        return ridge.typical_hz > ALPHA_HZ[1] and _is_machine(ridge)
    return (
        _is_from_reference(scalp, field)
        or _is_from_roving_eyes(scalp, field)
        or _is_chewing(scalp, ridge, field)
    )


def is_physiological(scalp: Scalp, ridge: Ridge, field: Field) -> bool:
    x, y = scalp.xy[field.peak]
    hz, is_symmetric = ridge.typical_hz, _is_symmetric(scalp, field)
    is_posterior = y < BACK_Y or field.sizes[scalp.xy[:, 1] < -_POLE_Y].max(initial=0) > _NEARLY_PEAK
    if is_symmetric and is_posterior and _is_during(scalp, ridge, "photic"):
        return True
    if is_symmetric and _is_during(scalp, ridge, "hyperventilation", "recovery", "photic", "sleep"):
        # The build-up slows too, but it is no pure rhythm.
        return not (ridge.evolves and ridge.prominence > _PURE_IN_ACTIVATION)
    if is_symmetric and is_posterior and _SLOWEST_POSTERIOR_HZ < hz < _SPINDLE_HZ:
        return ridge.size < _LARGE or not ridge.evolves
    if ridge.evolves or hz < _SLOWEST_POSTERIOR_HZ:
        return False
    seconds = ridge.cycles / hz
    if hz < ALPHA_HZ[0]:
        # Drowsiness and attention bring bursts of theta, and longer runs of it at the midline.
        is_midline = sides_of(scalp.xy)[field.peak] == 0
        return seconds < _THETA_RUN_S or (is_midline and ridge.size < _LARGE)
    is_central = abs(x) < 0.55 and abs(y) < _FRONTAL_Y
    if hz < _SPINDLE_HZ and (is_posterior or is_central):
        # Alpha, mu and spindles.
        return is_symmetric or seconds < _FAST_RUN_S or ridge.size < _HUGE
    return seconds < _FAST_RUN_S or ridge.size < (_LARGE if is_symmetric else _FAST_RUN_SIZE)


def _is_during(scalp: Scalp, ridge: Ridge, *states: State) -> bool:
    return bool(scalp.blocks) and scalp.during(*states)[_samples(scalp, ridge)].mean() > 0.5


def _is_symmetric(scalp: Scalp, field: Field) -> bool:
    sides = sides_of(scalp.xy)
    side = sides[field.peak]
    return bool(side == 0 or field.sizes[sides == -side].max(initial=0) > _SYMMETRIC)


def _trace(scalp: Scalp, ridge: Ridge, field: Field) -> Array:
    page = scalp.data[:, _samples(scalp, ridge)]
    return np.asarray(page[field.peak] - page.mean(axis=0))


def _samples(scalp: Scalp, ridge: Ridge) -> slice:
    start, stop = (round(frame * scalp.sfreq / FRAME_HZ) for frame in ridge.frames[[0, -1]])
    return slice(start, stop)


def _is_one_electrode(scalp: Scalp, field: Field) -> bool:
    """A pulse under an electrode, or a loose one."""
    shares = (field.sizes > _NEIGHBOUR_SIZE) & (field.rises > _NEIGHBOUR_RISE)
    near = scalp.neighbours[(scalp.neighbours == field.peak).any(axis=1)]
    return bool(near.size and not shares[near[near != field.peak]].any())


def could_be_eyes(scalp: Scalp, field: Field) -> bool:
    """Whether only the missing frontal poles could have told it from the eyes."""
    return bool(scalp.xy[:, 1].max() < _POLE_Y and _fall_behind(scalp, field) < _BLINKS_FALL)


def _is_from_eyelids(scalp: Scalp, ridge: Ridge, field: Field) -> bool:
    """Blinks and flutter are largest at the very front, and fall away steeply behind it."""
    fall = _fall_behind(scalp, field)
    if scalp.xy[field.peak, 1] > _POLE_Y and fall < _EYES_FALL:
        return True
    if fall > _BLINKS_FALL or ridge.evolves:
        return False
    trace = band_pass(_trace(scalp, ridge, field), scalp.sfreq, 0.5 * ridge.typical_hz, 12, 2)
    is_one_way = abs(np.mean(trace**3)) > _BLINKS_SKEW * trace.std() ** 3
    is_flutter = ridge.typical_hz > _FLUTTER_HZ and fall < _FLUTTER_FALL
    return bool(is_one_way or is_flutter) and _is_symmetric(scalp, field)


def _fall_behind(scalp: Scalp, field: Field) -> float:
    """The share of a field that is left one row behind the frontmost, or 1 if it peaks elsewhere."""
    x, y = scalp.xy.T
    front, back = (_POLE_Y, _FRONTAL_Y) if y.max() > _POLE_Y else (_FRONTAL_Y, -_FRONTAL_Y)
    is_next = (np.abs(x) < 0.5) & (y > back) & (y < front)
    if y[field.peak] < front or not is_next.any() or not (y < BACK_Y).any():
        return 1.0
    level = np.median(field.signed[y < BACK_Y])
    return float((field.signed[is_next].max() - level) / max(1 - level, 1e-6))


def _is_from_roving_eyes(scalp: Scalp, field: Field) -> bool:
    """They swing the two sides of the forehead in opposite directions."""
    x, y = scalp.xy.T
    is_front = y > max(min(y[field.peak] - 0.1, _FRONTAL_Y), -_FRONTAL_Y)
    opposite = field.signed[is_front & (x * x[field.peak] < 0)]
    return bool(is_front[field.peak] and opposite.min(initial=0) < -_SYMMETRIC)


def _is_from_reference(scalp: Scalp, field: Field) -> bool:
    """A swaying ear moves all the electrodes of its side alike."""
    sides = [field.signed[sides_of(scalp.xy) == side] for side in (-1, 1)]
    return all(len(side) > 1 and np.median(abs(side - np.median(side))) < _FLAT / 3 and side.std() < _FLAT for side in sides)


def _is_chewing(scalp: Scalp, ridge: Ridge, field: Field) -> bool:
    """Muscle comes in bursts that keep time with the slow waves."""
    if scalp.sfreq < 3 * _MUSCLE_HZ:
        return False
    trace = _trace(scalp, ridge, field)
    muscle = np.abs(band_pass(trace, scalp.sfreq, _MUSCLE_HZ, None, 4))
    band = (ridge.hz.min() / 1.2, ridge.hz.max() * 1.2)
    slow, bursts = band_pass(np.array([trace, muscle]), scalp.sfreq, *band, 2)
    return bool(bursts.std() > _MUSCLE_DEPTH * muscle.mean() > _MUSCLE_DEPTH * _MUSCLE_SIZE * slow.std() / 2)


def _is_machine(ridge: Ridge) -> bool:
    return bool(np.median(np.abs(ridge.hz / ridge.typical_hz - 1)) < _MACHINE)
