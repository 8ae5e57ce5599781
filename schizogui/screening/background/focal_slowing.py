"""Delta or theta over one region or side, or over the same region of both sides."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, runs
from ..findings import Finding
from ..places import place_of, sides_of
from .epochs import ALPHA, BETA, DELTA, THETA, Band, Epochs, power_of, running_mean, trough_to_peak
from .homologues import opposites
from .slow_fields import FRONT, POLE, crosses, field_of, is_artefact, near_to, spreads
from .slow_waves import is_drift, name_of

# Slow power over that of the other side: throughout, and in a burst.
_LASTING, _BURST = 4.0, 8.0
# Over the number of epochs, it is the share by which chance raises the first of these.
_BY_CHANCE = 1.0
# It takes so many times as much beside the eyes, and where no other side can be compared.
_STRICTER = 2.2
# Theta differs more between the sides in health than delta does.
_STRICTER_THETA = 1.3
# A movement raises slow power nearly everywhere, and a pop the faster bands, by these factors.
_MOVEMENT, _SHARP = 4.0, 2.5
# A focus lends distant electrodes up to this share of its power, through the reference.
_LEAK = 0.05
# Bursts count from so many of them or so many epochs, and from this share of the time.
_FEWEST_BURSTS, _LONG_BURSTS, _SHARE_OF_TIME = 3, 8, 0.015
# The least power of slow waves over that of alpha, for them to be seen.
_VISIBLE = 0.6
_SMOOTHED_EPOCHS = 3
# Of the amplitude at the focus: what puts an electrode in its field, and the most it can have.
_IN_FIELD, _LOUDER = 0.2, 1.5
# One wave shows in two epochs. A train has this share of its greatest power in a third.
_TRAIN = 0.12


@dataclass(frozen=True)
class _Excess:
    """Slow power beyond what other electrodes lead one to expect."""

    band: Band
    # Both as (electrodes, epochs): how many times the expected power, and the µV² beyond it.
    times: Array
    beyond: Array


def find_focal_slowing(epochs: Epochs) -> list[Finding]:
    """At most one finding for each side, or else one for both."""
    power, xy = power_of(epochs.against_median), epochs.scalp.xy
    bands = (DELTA, THETA, ALPHA, BETA)
    sizes = {band: running_mean(epochs.in_band(power, band), _SMOOTHED_EPOCHS) for band in bands}
    excesses = [_excess(epochs, power, sizes, band, opposites(xy)) for band in (DELTA, THETA)]
    findings = []
    for side in (-1, 1):
        rows = np.flatnonzero(sides_of(xy) == side)
        found = [finding for excess in excesses if (finding := _find(epochs, excess, rows))]
        findings += sorted(found, key=lambda finding: finding.amplitude_uv or 0)[-1:]
    if findings:
        return findings
    # Theta at the midline or on both sides is common in health. At the front, delta can be told
    # from the eyes only by electrodes at the frontal pole.
    rows = np.flatnonzero(xy[:, 1] < (POLE if xy[:, 1].max() >= POLE else FRONT))
    on_both = _find(epochs, _excess(epochs, power, sizes, DELTA), rows, is_one_sided=False)
    return [on_both] if on_both else []


def _excess(
    epochs: Epochs,
    power: Array,
    sizes: dict[Band, Array],
    band: Band,
    mirrors: list[Array] | None = None,
) -> _Excess:
    """Over the quieter electrodes, and over the other side if `mirrors` are given."""

    x, y = epochs.scalp.xy.T
    # The occipital electrodes lie so close that each has much of the other's focus.
    reach = np.where((abs(x) < 0.3) & (y < -POLE), 0.6, 1.0)[:, None]

    def expected(size: Array) -> Array:
        opposite = reach * [size[rows].max(axis=0) for rows in mirrors] if mirrors else 0
        return np.asarray(np.maximum(opposite, np.quantile(size, 0.25, axis=0)))

    slow, alpha, beta = (sizes[each] / expected(sizes[each]) for each in (band, ALPHA, BETA))
    # Where faster waves are larger too, an electrode is louder and no slower.
    times = slow / np.maximum(np.minimum(alpha, beta), 1)
    times[(sizes[band] < _VISIBLE * sizes[ALPHA]) | is_drift(epochs, power, band)] = 1
    is_doubtful = (y >= POLE) | (mirrors is None)
    times[is_doubtful] /= _STRICTER
    times /= _STRICTER_THETA if band == THETA else 1
    quiet = np.quantile(sizes[DELTA], 0.25, axis=0)
    times[_is_raised(quiet, _MOVEMENT) & (quiet > _LEAK * sizes[DELTA])] = 1
    times[_is_raised(np.sqrt(sizes[BETA] * sizes[ALPHA]), _SHARP)] = 1
    return _Excess(band, times, np.maximum(sizes[band] - expected(sizes[band]), 0))


def _is_raised(size: Array, factor: float) -> Array:
    return np.asarray(size > factor * np.median(size, axis=-1, keepdims=True))


def _find(
    epochs: Epochs, excess: _Excess, rows: Array, is_one_sided: bool = True
) -> Finding | None:
    xy, waves = epochs.scalp.xy, epochs.against_median[..., epochs.bins(excess.band)]
    # Sleep and hyperventilation slow both sides alike.
    time = np.ones(len(epochs), bool) if is_one_sided else epochs.awake
    for row, chosen, is_lasting in _suspects(epochs, excess, rows, time):
        field = field_of(waves[:, chosen], row)
        raised = np.median(excess.times[:, chosen], axis=1) > _LASTING
        # Irregular waves may differ from one electrode to the next.
        is_shared = is_lasting and raised[near_to(xy, row)].any()
        if is_one_sided and crosses(xy, field, row):
            continue
        if is_artefact(xy, field, row) or not (is_shared or spreads(xy, field, row)):
            continue
        if not is_lasting and not spreads(xy, field_of(waves[:, chosen], row, 0.25), row):
            continue
        sizes = np.sqrt(np.median(excess.beyond[:, chosen], axis=1))
        # Other electrodes may be loud for reasons of their own.
        is_own = (field > _IN_FIELD) | (raised & (sizes <= _LOUDER * sizes[row]))
        if is_one_sided:
            is_own &= sides_of(xy) != -sides_of(xy)[row]
        sizes = np.where(is_own, np.minimum(sizes, _LOUDER * sizes[row]), 0)
        spectrum = np.median(power_of(epochs.against_median[sizes.argmax(), chosen]), axis=0)
        what, hz = name_of(epochs, spectrum, excess.band)
        examples, clearest_s = epochs.examples(excess.times[row], chosen)
        return Finding(
            code="review-focal-slowing",
            what=what,
            place=place_of(epochs.scalp, sizes),
            spans=examples if is_lasting else epochs.spans(chosen),
            clearest_s=clearest_s,
            hz=hz,
            amplitude_uv=trough_to_peak(sizes.max() ** 2),
            is_lasting=is_lasting,
        )
    return None


def _suspects(
    epochs: Epochs, excess: _Excess, rows: Array, time: Array
) -> Iterator[tuple[int, Array, bool]]:
    """Electrodes with too much slow activity, the largest first; when; and whether it lasts."""
    if not time.any():
        return
    times, least = excess.times * time, _LASTING * (1 + _BY_CHANCE / time.sum())
    for row in sorted(rows, key=lambda row: -np.median(excess.beyond[row, time])):
        if np.median(times[row, time]) > least:
            yield row, times[row] > _LASTING, True
    in_burst = times > _BURST
    for row in sorted(rows, key=lambda row: -excess.beyond[row, in_burst[row]].sum()):
        own = epochs.in_band(power_of(epochs.against_median[row]), excess.band)
        chosen = _trains(own, times[row])
        is_repeated = len(runs(chosen, 2)) >= _FEWEST_BURSTS or chosen.sum() >= _LONG_BURSTS
        if is_repeated and chosen.mean() >= _SHARE_OF_TIME:
            yield row, chosen, False


def _trains(power: Array, times: Array) -> Array:
    """The mask of an electrode's epochs that hold bursts of slow waves well above its usual."""
    chosen = np.zeros(len(power), bool)
    for start, stop in runs(times > _LASTING, 3):
        is_large = power[start:stop] >= _TRAIN * power[start:stop].max()
        if times[start:stop].max() > _BURST and is_large.sum() >= 3:
            chosen[start:stop] = is_large
    usual = np.median(power[~chosen]) if not chosen.all() else 0
    return chosen & bool(chosen.any() and np.median(power[chosen]) > _LASTING * usual)
