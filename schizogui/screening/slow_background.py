"""A posterior rhythm under 8 Hz, and delta or theta over the whole head."""

import numpy as np

from ..base.arrays import Array
from .epochs import (
    ALPHA,
    ALPHA_FROM_HZ,
    BETA,
    DELTA,
    ENOUGH_EPOCHS,
    THETA,
    Band,
    Epochs,
    power_of,
    running_mean,
    trough_to_peak,
)
from .findings import Finding, Place
from .posterior_rhythm import Rhythm, back_of
from .slow_fields import POLE
from .slow_waves import is_drift, name_of

# The ages by which the rhythm has reached each frequency in nearly all children.
_AGE_AT_HZ = ((5, 1.0), (6, 3.0), (7, 5.0), (8, 8.0))
_LEAST_AGE = {DELTA: 5.0, THETA: 10.0}
# Slow power over that of alpha and beta. This much is slowing whatever the spectrum's shape,
# unless the record is of low voltage.
_PREDOMINANT, _LOW_VOLTAGE_UV = 4.0, 20.0
# Less will do where one band stands out: its power over the fast bands', and the other slow one's.
_STANDS_OUT = {DELTA: (1.2, 4.0), THETA: (0.9, 2.0)}
# It is diffuse if all but this share of the derivations have it.
_SPARED = 0.3
_STATE_EPOCHS = 15


def find_slow_background(epochs: Epochs, rhythm: Rhythm | None, has_focus: bool) -> list[Finding]:
    diffuse = _diffuse_slowing(epochs, has_focus) if epochs.awake.sum() >= 4 else None
    if rhythm is None or rhythm.hz >= ALPHA_FROM_HZ:
        return [diffuse] if diffuse else []
    back = back_of(epochs)
    power = epochs.in_band(epochs.power[back], rhythm.band)
    usual = np.median(power[:, rhythm.best], axis=1)
    spans, clearest_s = epochs.examples(power.mean(axis=0), rhythm.best)
    names = tuple(epochs.scalp.names[row] for row in back[np.argsort(-usual)])
    slow_rhythm = Finding(
        code="review-slow-background",
        what="slow background rhythm",
        place=Place(side="both", region="general" if diffuse else "posterior", electrodes=names),
        spans=spans,
        clearest_s=clearest_s,
        hz=rhythm.hz,
        amplitude_uv=trough_to_peak(usual.max()),
        remark="In an adult who is awake, the posterior rhythm is usually at 8 Hz or more.",
        is_lasting=True,
        least_age=next(age for hz, age in _AGE_AT_HZ if rhythm.hz < hz),
    )
    if diffuse and diffuse.least_age < slow_rhythm.least_age:
        return [slow_rhythm, diffuse]
    return [slow_rhythm]


def _diffuse_slowing(epochs: Epochs, has_focus: bool) -> Finding | None:
    scalp, awake = epochs.scalp, np.flatnonzero(epochs.awake)
    is_used = scalp.xy[:, 1] < POLE
    first, second = scalp.neighbours[is_used[scalp.neighbours].all(axis=1)].T
    waves = epochs.waves[:, awake]
    # Neighbouring electrodes cancel a wide field, but a common reference spreads a focus.
    montages = [waves[first] - waves[second]]
    montages += [] if has_focus else [epochs.against_median[is_used][:, awake]]
    for power in (power_of(montage) for montage in montages if len(montage)):
        sizes = np.array([epochs.in_band(power, band) for band in (DELTA, THETA, ALPHA, BETA)])
        slowness = np.median(np.log(sizes[:2].sum(axis=0) / sizes[2:].sum(axis=0)), axis=0)
        # Nobody may have marked drowsiness, so the more alert half of the time is judged.
        order = np.argsort(running_mean(slowness, _STATE_EPOCHS))
        alert = order[: max(len(order) // 2, ENOUGH_EPOCHS)]
        spectrum = np.median(np.median(power[:, alert], axis=1), axis=0)
        band = _slow_band(np.median(sizes[:, :, alert], axis=2), _SPARED / (1 + has_focus))
        if band is None or is_drift(epochs, spectrum, band):
            continue
        clearness = np.zeros(len(epochs))
        clearness[awake] = slowness
        spans, clearest_s = epochs.examples(clearness, epochs.awake)
        what, hz = name_of(epochs, spectrum, band)
        size = np.median(epochs.in_band(epochs.power, band)[:, awake], axis=1)
        names = tuple(scalp.names[row] for row in np.argsort(-size))
        return Finding(
            code="review-slow-background",
            what=what,
            place=Place(side="both", region="general", electrodes=names),
            spans=spans,
            clearest_s=clearest_s,
            hz=hz,
            amplitude_uv=trough_to_peak(np.median(size)),
            remark="Drowsiness and sleep can look like this.",
            is_lasting=True,
            least_age=_LEAST_AGE[band],
        )
    return None


def _slow_band(sizes: Array, spared: float) -> Band | None:
    """From the power of delta, theta, alpha and beta in each derivation."""
    delta, theta, fast = sizes[0], sizes[1], sizes[2] + sizes[3]

    def in_most(ratio: Array) -> float:
        return float(np.quantile(ratio, spared))

    is_large = trough_to_peak(np.median(delta + theta)) >= _LOW_VOLTAGE_UV
    if is_large and in_most((delta + theta) / fast) >= _PREDOMINANT:
        return DELTA if np.median(delta / theta) > 1 else THETA
    for band, own, other in ((DELTA, delta, theta), (THETA, theta, delta)):
        over_fast, over_other = _STANDS_OUT[band]
        if in_most(own / fast) >= over_fast and in_most(own / other) >= over_other:
            return band
    return None
