"""Runs of rhythmic or evolving activity that stand out from the background.

A run is a ridge in the scalogram that has a field and is no look-alike. Ridges that follow each
other make one event. The briefer an event is, the purer and larger its rhythm must be.
"""

import numpy as np
import scipy

from ...base.arrays import Span, runs
from ..findings import Finding
from ..scalp import Scalp
from .artefacts import is_artefact
from .description import describe
from .fields import field_of
from .physiological import is_physiological
from .ridge_tracking import ridges_of
from .ridges import FEWEST_CYCLES, Ridge, largest_within
from .scalogram import FRAME_HZ, Scalogram, scalogram_of

# A ridge stands out if it reaches all three of a row: cycles, prominence and size.
_BRIEF = ((FEWEST_CYCLES, 9, 1.4), (10, 10, 1.15), (20, 6, 1.3), (45, 6, 1.15))
# Its core is the best of it, and so must reach more.
_CORE = ((7, 10, 1.7),)
# For a chain of ridges, which may be broad and broken.
_SUSTAINED = ((55, 3, 1.3), (150, 0, 1.1), (300, 0, 0.9))
# What evolves may be this much smaller.
_IF_EVOLVING = 0.8
# The background is read again if less than this share of the time lies between the events.
_MOSTLY_BACKGROUND = 0.6
# Chance gives many ridges that are shorter than this.
_LINK_CYCLES = 12
_GAP_S = 3
# An event this long goes on for as long as its electrodes' power stays this far raised.
_LONG_S, _STILL_RAISED, _RAISED_HZ, _RAISED_OVER_S = 10, 3.0, (1.5, 14), 3


def find_rhythmic_runs(scalp: Scalp) -> list[Finding]:
    if not (scalogram := scalogram_of(scalp)):
        return []
    ridges, spans = _events(scalp, scalogram)
    is_between = np.ones(len(scalogram.live), bool)
    for start, stop in spans:
        is_between[start:stop] = False
    if is_between.mean() < _MOSTLY_BACKGROUND:
        # So long an event may have raised the background, and hidden its own onset.
        again = scalogram.with_background_of(is_between, scalp.xy)
        if (found := _events(scalp, again))[1]:
            scalogram, (ridges, spans) = again, found
    return [describe(scalp, scalogram, ridges, span) for span in spans]


def _events(scalp: Scalp, scalogram: Scalogram) -> tuple[list[Ridge], list[Span]]:
    ridges = [
        ridge
        for ridge in ridges_of(scalogram, scalp.xy)
        if (ridge.cycles >= _LINK_CYCLES or _is_pure(ridge))
        and not is_physiological(scalp, ridge, field := field_of(scalp, scalogram, ridge))
        and not is_artefact(scalp, ridge, field)
    ]
    brief = (ridge for ridge in ridges if _is_pure(ridge))
    spans = [ridge.without_faint_frames().span for ridge in brief]
    for span in _joined([ridge.span for ridge in ridges]):
        if _reaches(largest_within(ridges, span), _SUSTAINED):
            spans.append(span)
    events = [_whole_event(scalogram, ridges, span) for span in _joined(spans)]
    return ridges, _joined(events)


def _is_pure(ridge: Ridge) -> bool:
    return not ridge.is_broad and (_reaches(ridge, _BRIEF) or _reaches(ridge.core(), _CORE))


def _reaches(ridge: Ridge, limits: tuple[tuple[float, float, float], ...]) -> bool:
    size = ridge.size / (_IF_EVOLVING if ridge.evolution else 1)
    return any(
        ridge.cycles >= cycles and ridge.prominence >= prominence and size >= least_size
        for cycles, prominence, least_size in limits
    )


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, stop in sorted(spans):
        if joined and start <= joined[-1][1] + _GAP_S * FRAME_HZ:
            joined[-1] = (joined[-1][0], max(joined[-1][1], stop))
        else:
            joined.append((start, stop))
    return joined


def _whole_event(scalogram: Scalogram, ridges: list[Ridge], span: Span) -> Span:
    """A long event is only partly rhythmic, so its ends are where its power falls back."""
    if span[1] - span[0] < _LONG_S * FRAME_HZ:
        return span
    rows = largest_within(ridges, span).rows
    rows = np.flatnonzero(np.bincount(rows) >= len(rows) / 10)
    steps = np.flatnonzero((scalogram.hz > _RAISED_HZ[0]) & (scalogram.hz < _RAISED_HZ[1]))
    if not rows.size:
        return span
    cells = np.ix_(steps, rows)
    rise = scalogram.power[cells].sum(axis=(0, 1)) / scalogram.background[cells].sum()
    # Beside a very large event, the background's own swings must not count.
    least = max(_STILL_RAISED, np.cbrt(np.median(rise[slice(*span)])))
    is_raised = scipy.ndimage.median_filter(rise, _RAISED_OVER_S * FRAME_HZ) > least
    raised = _joined([span, *runs(is_raised & scalogram.live)])
    return next((start, stop) for start, stop in raised if start <= span[0] < stop)
