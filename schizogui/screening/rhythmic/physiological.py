"""The rhythms of waking, drowsiness, sleep and activation, which are no runs."""

from ...io.annotations.events import State
from ..places import sides_of
from ..scalp import Scalp
from .fields import Field
from .ridges import ALPHA_HZ, BACK_Y, FRONTAL_Y, PLAIN_EVOLUTION, POLE_Y, PURE, Ridge

# A rhythm is posterior too if the occipital electrodes have this share of its peak.
_NEARLY_PEAK = 0.75
_SLOWEST_POSTERIOR_HZ, _SPINDLE_HZ = 3.8, 16
# Bursts of theta, and spindles and bursts of alpha or beta, are mostly shorter.
_THETA_RUN_S, _FAST_RUN_S = 2.5, 4
# Sizes against the whole background.
_FAST_RUN_SIZE, _LARGE, _HUGE = 1.5, 2.0, 4.0
# A factor by which the frequency changes.
_BEYOND_BUILD_UP = 1.8


def is_physiological(scalp: Scalp, ridge: Ridge, field: Field) -> bool:
    x, y = scalp.xy[field.peak]
    hz, is_symmetric = ridge.typical_hz, field.is_symmetric(scalp.xy)
    is_posterior = y < BACK_Y or field.sizes[scalp.xy[:, 1] < -POLE_Y].max(initial=0) > _NEARLY_PEAK
    if is_symmetric and is_posterior and _is_during(scalp, ridge, "photic"):
        return True
    if is_symmetric and _is_during(scalp, ridge, "hyperventilation", "recovery", "photic", "sleep"):
        # The build-up slows too, but less far, and it is no pure rhythm.
        return not (ridge.evolves_by(_BEYOND_BUILD_UP) and ridge.prominence > PURE)
    if is_symmetric and is_posterior and _SLOWEST_POSTERIOR_HZ < hz < _SPINDLE_HZ:
        return ridge.size < _FAST_RUN_SIZE or not ridge.evolves_by(PLAIN_EVOLUTION)
    if ridge.evolution or hz < _SLOWEST_POSTERIOR_HZ:
        return False
    seconds = ridge.cycles / hz
    if hz < ALPHA_HZ[0]:
        # Drowsiness and attention bring bursts of theta, and longer runs of it at the midline.
        is_midline = sides_of(scalp.xy)[field.peak] == 0
        return seconds < _THETA_RUN_S or (is_midline and ridge.size < _LARGE)
    is_central = abs(x) < 0.55 and abs(y) < FRONTAL_Y
    if hz < _SPINDLE_HZ and (is_posterior or is_central):
        # Alpha, mu and spindles.
        return is_symmetric or seconds < _FAST_RUN_S or ridge.size < _HUGE
    return seconds < _FAST_RUN_S or ridge.size < (_LARGE if is_symmetric else _FAST_RUN_SIZE)


def _is_during(scalp: Scalp, ridge: Ridge, *states: State) -> bool:
    return bool(scalp.blocks) and scalp.during(*states)[ridge.samples(scalp.sfreq)].mean() > 0.5
