"""Tell discharges from the artefacts and ordinary waves that look like them."""

import numpy as np

from .family import Family
from .shapes import between
from .traces import SFREQ, heights

# Widths are at half the height. A motor unit is narrower than any spike.
_NARROWEST_MS, _NARROWEST_WITH_WAVE_MS = 17, 15
_WIDEST_QRS_MS, _FASTEST_HEART_S = 55, 0.43
# Against the peak's height.
_MOST_MUSCLE, _LEAST_SPREAD, _TALLEST_T_WAVE = 0.11, 0.11, 0.45
# On the map, from back to front.
_FRONT, _POLAR = 0.3, 0.6


def is_look_alike(family: Family) -> bool:
    tests = (_is_muscle, _is_one_lead, _is_blink, _is_glance, _is_heartbeat, _is_physiological)
    return any(test(family) for test in tests)


def _is_muscle(family: Family) -> bool:
    has_wave = family.slow_wave > 0.25 and len(family.members) >= 3
    narrowest_ms = _NARROWEST_WITH_WAVE_MS if has_wave else _NARROWEST_MS
    return family.width_ms < narrowest_ms or family.muscle > _MOST_MUSCLE


def _is_one_lead(family: Family) -> bool:
    """A pop of one electrode, or of the ear that one side is referred to."""
    field = family.field
    if field.side_fit > max(0.75, field.focus_fit):
        return True
    noise = 1 / (np.median(family.members.size) * np.sqrt(len(family.members)))
    return bool(not field.is_shared and field.spread < _LEAST_SPREAD + noise)


def _is_blink(family: Family) -> bool:
    field, y = family.field, family.traces.scalp.xy[:, 1]
    is_foremost = y[field.pole] > max(_FRONT, y.max() - 0.15)
    sizes = np.abs(field.heights)
    # The eyes' field falls away more steeply than a generalised discharge's.
    is_steep = np.median(sizes) < 0.45 * sizes.max() if field.is_shared else field.slope_fit < 0.92
    if not (is_foremost and is_steep):
        return False
    # A blink is positive. The lids' other movements are slower than a spike.
    if field.mirrored > 0.65:
        return family.width_ms > (60 if field.is_negative else 35)
    return bool(not field.is_negative and y[field.pole] > _POLAR and family.width_ms > 45)


def _is_glance(family: Family) -> bool:
    """It starts with a spike of the lateral rectus, and moves F7 and F8 apart."""
    field, xy = family.field, family.traces.scalp.xy
    front = np.flatnonzero(xy[:, 1] > _FRONT)
    if field.pole not in front:
        return False
    left, right = front[xy[front, 0].argmin()], front[xy[front, 0].argmax()]
    before, after = (
        family.around(family.traces.electrodes, between(*ms)).mean(axis=(1, 2))
        for ms in ((-200, -50), (60, 250))
    )
    step = after - before - np.median(after - before)
    apart = min(abs(step[left]), abs(step[right])) * (step[left] * step[right] < 0)
    is_glance = apart > 0.4 * np.abs(step).max() and apart > 0.15 * np.ptp(field.heights)
    return bool(is_glance or field.mirrored < -0.5)


def _is_heartbeat(family: Family) -> bool:
    if _follows_ecg(family):
        return True
    field, shapes = family.field, family.shapes
    is_distant = (
        field.focus_fit < np.clip(field.slope_fit + 0.1, 0.7, 0.9) or field.slope_fit > 0.95
    )
    if field.is_shared:
        is_distant = not field.is_graded
    is_quick = (
        len(family.members) > 2 and np.median(np.diff(family.members.at)) < _FASTEST_HEART_S * SFREQ
    )
    is_like_qrs = family.width_ms < _WIDEST_QRS_MS and family.slow_wave < _TALLEST_T_WAVE
    return bool(is_distant and is_like_qrs and not is_quick and np.median(shapes.echo) > 0.5)


def _follows_ecg(family: Family) -> bool:
    """Nearly every wave falls on a QRS complex."""
    scalp = family.traces.scalp
    reach, near = max(round(0.03 * scalp.sfreq), 1), round(0.04 * scalp.sfreq)
    at = family.traces.stored_at(family.examples.at)[:, None]
    window = (at + np.arange(-18 * near, 18 * near + 1)).clip(reach, len(scalp.live) - reach - 1)
    pointed = np.abs(heights(scalp.ecg, window, reach))
    at_wave, tallest = pointed[..., 17 * near : 19 * near + 1].max(axis=2), pointed.max(axis=2)
    is_beat = (at_wave > 0.6 * tallest) & (at_wave > 8 * np.median(pointed, axis=2))
    return bool((is_beat.mean(axis=1) > 0.75).any())


def _is_physiological(family: Family) -> bool:
    """Photic driving at the back, and the vertex waves of sleep."""
    scalp, field = family.traces.scalp, family.field
    at, (x, y) = family.traces.stored_at(family.members.at), scalp.xy[field.pole]
    if y < -0.4 and not field.is_general and scalp.during("photic")[at].mean() > 0.8:
        return True
    # Lambda waves and their like in sleep are positive, and alike on both sides.
    if y < -_POLAR and not (field.is_negative or field.is_general) and field.mirrored > 0.7:
        return family.width_ms > 35
    is_vertex = np.hypot(x, y) < 0.2 and family.width_ms > 45
    return bool(is_vertex and scalp.during("sleep")[at].mean() > 0.8)
