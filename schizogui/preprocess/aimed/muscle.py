"""Steady muscle: sources whose power does not fall with frequency, at the rim of the cap."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ...base.arrays import Array
from ...electrodes.channel import Channel
from ...measures.signal.evidence import ramp
from ..raw_signal import RawSignal
from .component import Component

SLOW_HZ, FAST_HZ, TOP_HZ = (6.0, 14.0), (22.0, 40.0), (32.0, 40.0)
# A source's power per Hz in the fast band, over that in the slow band.
_FLATNESS = (0.35, 0.7)
# An electrode's muscle over a typical electrode's other fast activity, and as a share of its own.
_SIZE, _SHARE = (1.0, 2.0), (0.2, 0.5)
# Muscle keeps up with the background to the top of the band. A drug's beta does not.
_KEEPING_UP = (0.5, 0.9)
# Muscle is taken out above the second, and from the first up where it is this flat.
_FROM_HZ, _RULING = (3.0, 13.0), (1.0, 2.5)
# No muscle lies under the top of the head, where beta can be strong.
_RIM = 0.55


class Muscle(NamedTuple):
    """By electrode."""

    # From the channels to the muscle in each.
    unmixing: Array
    size: Array
    # Of the electrode's fast activity.
    share: Array
    flatness: Array


def muscle_components(
    raw: RawSignal, data: Array, channels: Sequence[Channel], usable: Array
) -> list[Component]:
    """One for each electrode that has any to speak of."""
    if (muscle := muscle_in(raw, data, usable)) is None:
        return []
    strengths = ramp(muscle.size, *_SIZE) * ramp(muscle.share, *_SHARE)
    return [
        _at_electrode(raw, channel, row, muscle.unmixing[row], strengths[row], muscle.flatness[row])
        for row, channel in enumerate(channels)
        if muscle.size[row] > _SIZE[0] / 2 and np.hypot(*channel.xy or (0, 0)) > _RIM
    ]


def muscle_in(raw: RawSignal, data: Array, usable: Array) -> Muscle | None:
    """None where the rate is too low. It hangs on no single source, only on two covariances."""
    if min(raw.sfreq, raw.recorded_sfreq) <= 2 * FAST_HZ[1]:
        return None
    centring, spans = np.eye(len(data)) - 1 / len(data), raw.timeline.runs(usable)

    def covariance(low: float, high: float) -> Array:
        signal = raw.band(data, low, high, spans=spans)
        return np.asarray(centring @ (signal @ signal.T) @ centring / (high - low))

    fast, slow = covariance(*FAST_HZ), covariance(*SLOW_HZ)
    ridge = 0.01 * np.median(np.diag(slow)) + 0.05 * np.median(np.diag(fast)) + 1e-300
    slow_with_ridge = slow / ridge + np.eye(len(data))
    ratios, filters = scipy.linalg.eigh(fast / ridge, slow_with_ridge)
    matrix = (slow_with_ridge @ filters * ramp(ratios, *_FLATNESS)) @ filters.T @ centring

    def power(of: Array, within: Array) -> Array:
        return np.asarray(np.maximum(((of @ within) * of).sum(axis=1), 1e-300))

    def background(within: Array) -> Array:
        # Where nearly all is muscle, the rest would be rounding noise, and no yardstick.
        return np.asarray(power(centring - matrix, within) + 0.05 * power(centring, within))

    muscle, top = power(matrix, fast), covariance(*TOP_HZ)
    keeping_up = power(matrix, top) / muscle / np.median(background(top) / background(fast))
    size = muscle / np.median(background(fast)) * ramp(keeping_up, *_KEEPING_UP)
    return Muscle(matrix, size, muscle / power(centring, fast), muscle / power(matrix, slow))


def _at_electrode(
    raw: RawSignal, channel: Channel, row: int, unmixing: Array, strength: float, flatness: float
) -> Component:
    slow_share = ramp(flatness, *_RULING)

    def artefact_in(course: Array, usable: Array) -> Array:
        spans = raw.timeline.runs(usable)
        wide, fast = (raw.band(course[None], hz, None, 3, spans)[0] for hz in _FROM_HZ)
        return np.asarray(fast + slow_share * (wide - fast))

    mixing = np.eye(len(unmixing))[row]
    return Component(f"muscle at {channel.name}", unmixing, mixing, float(strength), artefact_in)
