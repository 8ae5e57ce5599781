"""Delta or theta over the whole head, lasting or in bursts."""

import numpy as np

from ...base.arrays import Array, runs
from ..findings import Finding, Place
from ..places import sides_of
from .epochs import (
    ALPHA,
    BETA,
    DELTA,
    ENOUGH_EPOCHS,
    THETA,
    Band,
    Epochs,
    less_median,
    power_of,
    running_mean,
    trough_to_peak,
)
from .slow_fields import FRONT, POLE
from .slow_waves import is_drift, name_of

_LEAST_AGE = {DELTA: 5.0, THETA: 10.0}
# Slow power over that of alpha and beta. This much is slowing whatever the spectrum's shape,
# unless the record is of low voltage.
_PREDOMINANT, _LOW_VOLTAGE_UV = 3.2, 20.0
# Less will do where one band stands out: its power over the fast bands', and the other slow one's.
_STANDS_OUT = {DELTA: (1.2, 4.0), THETA: (0.9, 2.0)}
# It is diffuse if all but this share of the derivations have it. Beside a focus, half as many.
_SPARED = 0.3
# The share of those limits that must be reached where neither the eyes nor a reference has a say.
_CONFIRMED = 0.4
# The eyes give the front this many times the delta power of the centre and back.
_EYES = 6.0
# A burst has this many times the usual delta, while faster waves stay within these factors.
_BURST, _FAST_STAYS = 5.0, (0.6, 1.8)
_FEWEST_BURSTS, _SHARE_OF_TIME = 3, 0.1
_STATE_EPOCHS, _FEWEST_EPOCHS = 15, 4


def find_diffuse_slowing(epochs: Epochs, has_focus: bool) -> Finding | None:
    scalp, awake = epochs.scalp, epochs.awake
    is_used = scalp.xy[:, 1] < POLE
    first, second = scalp.neighbours[is_used[scalp.neighbours].all(axis=1)].T
    if awake.sum() < _FEWEST_EPOCHS or not len(first):
        return None
    waves = epochs.waves[:, awake]
    bipolar = power_of(waves[first] - waves[second])
    sizes, spared = _sizes(epochs, bipolar), _SPARED / 2 if has_focus else _SPARED
    slowness = np.zeros(len(epochs))
    slowness[awake] = np.median(np.log(sizes[:2].sum(axis=0) / sizes[2]), axis=0)
    # Nobody may have marked drowsiness, so the more alert half of the time is judged.
    order = np.argsort(running_mean(slowness[awake], _STATE_EPOCHS))
    alert = order[: max(len(order) // 2, ENOUGH_EPOCHS)]
    band = _slow_band(epochs, bipolar[:, alert], spared)
    # In a small montage the eyes reach most derivations, but not those from the centre backwards.
    is_far = _is_far_from_eyes(scalp.xy)
    far = bipolar[is_far[first] & is_far[second]][:, alert]
    if band and len(far) and not _slow_band(epochs, far, 0.5, _CONFIRMED):
        band = None
    if not (band or has_focus):
        band = _widely_slow_band(epochs, np.flatnonzero(awake)[alert], is_used)
    if band:
        return _finding(epochs, band, awake, slowness, is_lasting=True)
    in_burst = np.zeros(len(epochs), bool)
    in_burst[awake] = _in_burst(sizes) & ~is_drift(epochs, np.median(bipolar, axis=0), DELTA)
    is_repeated = len(runs(in_burst, 2)) >= _FEWEST_BURSTS or in_burst.sum() >= 2 * ENOUGH_EPOCHS
    if is_repeated and in_burst[awake].mean() >= _SHARE_OF_TIME and not has_focus:
        return _finding(epochs, DELTA, in_burst, slowness, is_lasting=False)
    return None


def _is_far_from_eyes(xy: Array) -> Array:
    return np.asarray(xy[:, 1] < FRONT - abs(xy[:, 0]) / 3)


def _sizes(epochs: Epochs, power: Array) -> Array:
    """The power of delta, of theta and of the faster bands, along a new first axis."""
    return np.array([epochs.in_band(power, band) for band in (DELTA, THETA, (ALPHA[0], BETA[1]))])


def _slow_band(epochs: Epochs, power: Array, spared: float, share: float = 1.0) -> Band | None:
    """From (derivations, epochs, freqs), under this share of the limits."""
    delta, theta, fast = np.median(_sizes(epochs, power), axis=2)

    def in_most(ratio: Array) -> float:
        return float(np.quantile(ratio, spared))

    band = None
    is_large = trough_to_peak(np.median(delta + theta)) >= share * _LOW_VOLTAGE_UV
    if is_large and in_most((delta + theta) / fast) >= np.sqrt(share) * _PREDOMINANT:
        band = DELTA if np.median(delta / theta) > 1 else THETA
    for each, own, other in ((DELTA, delta, theta), (THETA, theta, delta)):
        over_fast, over_other = _STANDS_OUT[each]
        stands_out = in_most(own / other) >= np.sqrt(share) * over_other
        if stands_out and in_most(own / fast) >= share * over_fast:
            band = each
    spectrum = np.median(power.mean(axis=1), axis=0)
    return None if band is None or is_drift(epochs, spectrum, band) else band


def _widely_slow_band(epochs: Epochs, time: Array, is_used: Array) -> Band | None:
    """Neighbouring electrodes cancel a wide field, so it is also sought against references."""
    waves, sides = epochs.waves[is_used][:, time], sides_of(epochs.scalp.xy)[is_used]
    # Each side has its own median, as each may have its own ear for a reference.
    own = [less_median(waves[sides == side]) for side in (-1, 1) if (sides == side).sum() > 1]
    if not own:
        return None
    power = power_of(np.concatenate(own))
    as_recorded = power_of(epochs.waves[:, time])
    delta = np.median(epochs.in_band(as_recorded, DELTA), axis=1)
    is_far = _is_far_from_eyes(epochs.scalp.xy)
    if not is_far.any() or delta[~is_far].max(initial=0) > _EYES * np.median(delta[is_far]):
        return None
    if band := _slow_band(epochs, power, _SPARED):
        return band
    band = _slow_band(epochs, as_recorded[is_used], _SPARED)
    return band if band == _slow_band(epochs, power, 0.5, _CONFIRMED) else None


def _in_burst(sizes: Array) -> Array:
    """Sleep takes the faster waves away and movement adds to them, but such bursts do neither."""
    delta, _, fast = running_mean(sizes, 3)
    rise = np.quantile(delta / np.quantile(delta, 0.25, axis=1)[:, None], _SPARED, axis=0)
    is_slow = (rise > _BURST) & (np.median(delta / fast, axis=0) > _STANDS_OUT[DELTA][0])
    if is_slow.all() or not is_slow.any():
        return np.asarray(is_slow)
    change = np.median(fast / np.median(fast[:, ~is_slow], axis=1)[:, None], axis=0)
    return np.asarray(is_slow & (change > _FAST_STAYS[0]) & (change < _FAST_STAYS[1]))


def _finding(epochs: Epochs, band: Band, time: Array, slowness: Array, is_lasting: bool) -> Finding:
    power = epochs.power[:, time]
    what, hz = name_of(epochs, np.median(power.mean(axis=1), axis=0), band)
    size = np.median(epochs.in_band(power, band), axis=1)
    names = tuple(epochs.scalp.names[row] for row in np.argsort(-size))
    examples, clearest_s = epochs.examples(slowness, time)
    return Finding(
        code="review-slow-background",
        what=what,
        place=Place(side="both", region="general", electrodes=names),
        spans=examples if is_lasting else epochs.spans(time),
        clearest_s=clearest_s,
        hz=hz,
        amplitude_uv=trough_to_peak(np.median(size)),
        remark="Drowsiness, sleep and hyperventilation can look like this.",
        is_lasting=is_lasting,
        least_age=_LEAST_AGE[band],
    )
