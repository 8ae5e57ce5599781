"""Discharges that come one at a time. One plain one is enough, and doubtful ones must recur."""

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Array
from .family import Family
from .look_alikes import is_look_alike
from .shapes import Shapes, between, shapes_of
from .traces import SFREQ, Traces
from .transients import Transients, unit_rows

_WIDEST_MS = 115
_LEAST_SCORE = 4.5
_FEWEST_CYCLES, _LONGEST_PERIOD_S = 6, 4
# Each of n like waves must score the first of these and 1/n of the second.
_FLOOR, _ALONE = 6.0, 15.0
# What a textbook field multiplies the evidence by.
_TEXTBOOK = 1.35
# The correlation of two waves with one shape.
_ALIKE = 0.6


def find_sporadic(traces: Traces, found: Transients) -> Iterator[Family]:
    shapes = shapes_of(traces, found)
    scores = _scores(shapes)
    kept = (scores > _LEAST_SCORE) | ((scores > 0) & (found.size > _LEAST_SCORE))
    found, shapes, scores = found[kept], shapes[kept], scores[kept]
    waves = shapes.waves[:, between(-100, 300)]
    waves = unit_rows(waves - waves.mean(axis=1, keepdims=True))
    # In a longer recording, the background has more chances to look like a discharge.
    floor = _FLOOR + 1.5 * np.log(max(traces.usable.sum() / SFREQ / 120, 1))
    is_free = np.ones(len(found), bool)
    for seed in np.argsort(-scores, kind="stable"):
        if not is_free[seed]:
            continue
        near = is_free & (found.likeness(seed) > 0.75) & (scores > 0.35 * scores[seed])
        near[seed] = True
        # The average of those like the seed has less of the background in it than the seed has.
        average = unit_rows(waves[near & (waves @ waves[seed] > _ALIKE)].sum(axis=0))
        alike = near & (waves @ average > _ALIKE)
        alike[seed] = True
        is_free &= ~alike
        evidence = _evidence(scores[alike], floor)
        if evidence * _TEXTBOOK < 1 and alike.sum() <= _FEWEST_CYCLES:
            continue
        family = Family(traces, found[alike], shapes[alike])
        if period_of(family):
            # Periodic discharges lower each other's prominence, and their timing is evidence.
            evidence = max(evidence, np.median(family.members.size) / (4 + 16 / alike.sum()))
        if evidence * _TEXTBOOK > 1 and _is_textbook(family):
            evidence *= _TEXTBOOK
        if evidence > 1 and _has_field(family, evidence) and not is_look_alike(family):
            yield family


def period_of(family: Family) -> float | None:
    """In samples, if the waves recur at nearly regular intervals with a pause between them."""
    intervals = np.diff(family.members.at)
    if len(intervals) < _FEWEST_CYCLES:
        return None
    usual = np.quantile(intervals, 0.4)
    in_step = np.abs(intervals / usual - 1) < 0.3
    has_pause = family.width_ms < 0.2 * usual * 1000 / SFREQ
    is_periodic = in_step.mean() > 0.6 and in_step.sum() >= _FEWEST_CYCLES
    if is_periodic and has_pause and usual < _LONGEST_PERIOD_S * SFREQ:
        return float(intervals[in_step].mean())
    return None


def _scores(shapes: Shapes) -> Array:
    """A wave's prominence, which an after-going slow wave can double. It is 0 for a wrong shape."""
    has_slow_wave = (shapes.slow_wave > 0.3) & (shapes.slow_prominence > 4)
    is_shaped = (shapes.width_ms < _WIDEST_MS) & (shapes.balance > 0.4)
    is_shaped &= (shapes.rival < 0.6) | (has_slow_wave & (shapes.width_ms < 40))
    return np.asarray(
        is_shaped * shapes.prominence * np.sqrt(shapes.slow_prominence.clip(2, 8) / 2)
    )


def _evidence(scores: Array, floor: float) -> float:
    """It is enough from 1."""
    counts = np.arange(1, len(scores) + 1)
    return float((np.sort(scores)[::-1] / (floor + _ALONE / counts)).max())


def _is_textbook(family: Family) -> bool:
    """It recurs, and is negative at the scalp, with a field that falls away smoothly."""
    field = family.field
    is_smooth = field.focus_fit > 0.85 and family.disorder < 0.1
    return len(family.members) >= 3 and field.is_negative and is_smooth


def _has_field(family: Family, evidence: float) -> bool:
    field, count, is_periodic = family.field, len(family.members), bool(period_of(family))
    balance = np.median(family.shapes.balance)
    if count == 1 and (family.width_ms < 21 or balance < 0.6):
        return False
    if family.disorder > (0.35 if is_periodic else 0.18):
        return False
    if field.is_shared:
        # What is the same everywhere may be the reference's, so it must have no pop's shape.
        is_complex = count >= 2 and family.width_ms < 45 and family.slow_wave > 0.45
        return field.is_graded or (balance > 0.7 and (is_complex or is_periodic))
    # Plain, recurring waves may have a less simple field, such as a dipole's.
    least_fit = 0.55 if count >= 3 and evidence > 2 and field.spread > 0.25 else 0.72
    return (field.is_general and field.bowl_fit > 0.7) or field.focus_fit > least_fit
