"""Colour bars and axes."""

from typing import Literal

import numpy as np

from ...base.arrays import Array
from .spec import Area, Axis, Colour, ColourBar, Values


def _ramp(*stops: str) -> Array:
    anchors = np.array([list(bytes.fromhex(stop)) for stop in stops])
    at = np.linspace(0, len(stops) - 1, 256)
    levels = [np.interp(at, range(len(stops)), part) for part in anchors.T]
    return np.column_stack(levels).astype("u1")


# Viridis rises evenly in lightness, so it also reads in greyscale.
_SEQUENTIAL = _ramp(
    "440154", "472D7B", "3B528B", "2C728E", "21918C", "28AE80", "5EC962", "ADDC30", "FDE725"
)
_DIVERGING = _ramp("08519C", "6BAED6", "F5F5F5", "FDAE6B", "C44E00")


def colour_bar(values: Values, label: str, diverging: bool = False) -> ColourBar:
    known = np.asarray(values, float)
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    if diverging:
        reach = max(-low, high) or 1.0
        return ColourBar(-reach, reach, label, _DIVERGING)
    return ColourBar(low, high if high > low else low + 1, label, _SEQUENTIAL)


def around_zero(reach: float, label: str) -> ColourBar:
    return colour_bar([reach], label, diverging=True)


def log_axis(label: str, logs: Values) -> Axis:
    """An axis for values that are already log10."""
    known = np.asarray(logs)[np.isfinite(logs)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    steps = (1, 2, 5) if high - low < 2.6 else (1,)
    decades = range(int(np.floor(low)), int(np.ceil(high)) + 1, 1 + int((high - low) / 8))
    values = [step * 10.0**decade for decade in decades for step in steps]
    margin = 0.03 * (high - low) or 0.5
    ticks = [(float(np.log10(value)), f"{value:g}") for value in values]
    ticks = [tick for tick in ticks if low - margin <= tick[0] <= high + margin]
    return Axis(label, (low - margin, high + margin), ticks, log=True)


def named_axis(label: str, names: list[str]) -> Axis:
    return Axis(label, (-0.6, len(names) - 0.4), list(enumerate(names)))


def between(x: Values, low: Values, high: Values, colour: Colour, label: str = "") -> Area:
    return Area(np.append(x, x[::-1]), np.append(low, high[::-1]), colour, label)


def bar(
    left: float, right: float, bottom: float, top: float, colour: Colour, label: str = ""
) -> Area:
    return Area([left, right, right, left], [bottom, bottom, top, top], colour, label, 0.75)


def marker(group_number: int) -> Literal["circle", "triangle"]:
    """The first group differs from the others in shape, as well as in colour."""
    return "triangle" if group_number else "circle"


def log10(values: Array) -> Array:
    return np.log10(np.where(values > 0, values, np.nan))
