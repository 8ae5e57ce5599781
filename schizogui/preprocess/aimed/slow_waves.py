"""Eyes and swaying references. Each is taken out only while it is larger than its usual size."""

import numpy as np
import scipy

from ...base.arrays import Array
from ...measures.signal.evidence import ramp
from ...screening.places import sides_of
from ..raw_signal import RawSignal
from .component import Component
from .scalp_patterns import TARGETS, Target, behind

_BAND_HZ, _SLOW_HZ = (0.7, 15.0), 7.0
_ROUNDS = 3
_SHRINKAGE = 0.05
_WINDOW_S = 0.3
# A moment is artefact from this many times the source's usual size.
_MOMENT = (1.5, 2.5)
# The share of those moments' power that is slow. Alpha at the forehead is no blink.
_SLOWNESS = (0.35, 0.55)


def slow_components(raw: RawSignal, data: Array, xy: Array, usable: Array) -> list[Component]:
    """Of the good channels' `data`. Each is found in what those before it leave."""
    spans = raw.timeline.runs(usable)
    signal = raw.band(data, *_BAND_HZ, 2, spans)
    brain_size = _brain_size(raw, signal, xy, usable)
    components = []
    for target in TARGETS:
        component = _fitted(raw, signal, xy, usable, target, brain_size)
        if component.strength:
            artefact = component.artefact_in(component.unmixing @ signal, usable)
            signal -= np.outer(component.strength * component.mixing, artefact)
        components.append(component)
    return components


def _brain_size(raw: RawSignal, signal: Array, xy: Array, usable: Array) -> float:
    """That of the larger slow waves behind the eyes, whichever ear each side is referred to."""
    rows = behind(xy) if behind(xy).any() else slice(None)
    slow, side = (
        raw.band(signal[rows], None, _SLOW_HZ, 2, raw.timeline.runs(usable)),
        sides_of(xy[rows]),
    )
    for one in np.unique(side):
        slow[side == one] -= slow[side == one].mean(axis=0)
    return float(np.quantile(np.median(_sizes(slow, raw.sfreq)[:, usable], axis=1), 0.8))


def _fitted(
    raw: RawSignal, signal: Array, xy: Array, usable: Array, target: Target, brain_size: float
) -> Component:
    """From the target's sketch, find its moments; from those, its true pattern; and again."""
    spans = raw.timeline.runs(usable)
    centring = np.eye(len(signal)) - 1 / len(signal)
    whole, sketch = signal @ signal.T, centring @ target.sketch(xy)
    mixing, calm = sketch / max(np.abs(sketch).max(), 1e-30), whole
    for round_number in range(_ROUNDS + 1):
        # A sketch is rough, and a sharp filter for it would cancel the very source that it seeks.
        shrinkage = _SHRINKAGE if round_number else 4 * _SHRINKAGE
        unmixing = _beamformer(centring @ calm @ centring, centring @ mixing, shrinkage)
        source = unmixing @ signal
        sizes = _sizes(raw.band(source[None], None, _SLOW_HZ, 2, spans)[0], raw.sfreq)
        usual = min(np.median(sizes[usable]), target.largest_brain * brain_size)
        excess = sizes / max(usual, 1e-30)
        moments = ramp(excess, *_MOMENT)
        if round_number == _ROUNDS or not moments.any():
            break
        during, weights = signal[:, moments > 0], moments[moments > 0]
        calm = whole - (during * weights) @ during.T
        mixing = during @ (weights * source[moments > 0])
        mixing /= np.abs(centring @ mixing).max()
    peak = np.quantile(excess[usable], 0.99)
    slowness = moments @ sizes**2 / max(moments @ source**2, 1e-300)
    evidence = ramp(peak, *target.evidence) * ramp(slowness, *_SLOWNESS)
    gate = _widened(moments, raw.sfreq)

    def artefact_in(course: Array, now_usable: Array) -> Array:
        spans = raw.timeline.runs(now_usable)
        return np.asarray(gate * raw.band(course[None], None, target.highest_hz, 4, spans)[0])

    strength = float(evidence and evidence * target.likeness(xy, mixing))
    return Component(target.name, unmixing, mixing, strength, artefact_in)


def _beamformer(covariance: Array, pattern: Array, shrinkage: float) -> Array:
    """The filter that passes `pattern` whole, and as little else as it can."""
    ridge = shrinkage * np.trace(covariance) / len(covariance) + 1e-300
    weights = np.linalg.solve(covariance / ridge + np.eye(len(covariance)), pattern)
    return np.asarray(weights / max(weights @ pattern, 1e-300))


def _sizes(signal: Array, sfreq: float) -> Array:
    squares = scipy.ndimage.uniform_filter1d(signal**2, round(_WINDOW_S * sfreq))
    return np.asarray(np.sqrt(np.maximum(squares, 0)))


def _widened(moments: Array, sfreq: float) -> Array:
    """With smooth edges, so that switching adds no fast activity."""
    length = round(_WINDOW_S * sfreq)
    widened = scipy.ndimage.maximum_filter1d(moments, length)
    return np.asarray(scipy.ndimage.uniform_filter1d(widened, length))
