"""Stored values as people read them: percentages, µV² and ratios, and no idle digits."""

import math
from typing import TypeVar

import numpy as np

from ..analyses.registry import feature_of
from ..analyses.result import Key
from ..base.arrays import Array

Stored = TypeVar("Stored", float, Array)


def unit_of(key: Key) -> str:
    feature = feature_of(key)
    if feature.is_log_share or feature.unit == "share":
        return "%"
    return "" if feature.unit == "log" else feature.unit.removeprefix("log10").strip()


def in_units(key: Key, stored: Stored) -> Stored:
    linear = 10**stored if feature_of(key).unit.startswith("log10") else stored
    return 100 * linear if unit_of(key) == "%" else linear


def axis_label(key: Key) -> str:
    return f"{feature_of(key).label} ({unit_of(key)})".removesuffix(" ()")


def percent_text(share: float) -> str:
    if share >= 0.095:
        return f"{share:.0%}"
    return f"{100 * share:.1g}%" if share >= 1e-4 else "under 0.01%"


def value_text(key: Key, stored: float, margin: float = np.nan) -> str:
    """Such as '10.2 Hz'."""
    return _joined(key, [stored], _decimals(key, stored, margin))


def range_text(key: Key, low: float, high: float) -> str:
    """Such as '8.9 to 11.2 Hz'."""
    return _joined(key, [low, high], _decimals(key, (low + high) / 2, (high - low) / 4))


def interval_text(key: Key, stored: float, margin: float) -> str:
    """With the digits of `value_text`."""
    return _joined(key, [stored - margin, stored + margin], _decimals(key, stored, margin))


def _decimals(key: Key, stored: float, margin: float) -> int:
    """Down to the margin's first digit, and for at most three digits in all."""
    value = in_units(key, stored)
    if not (np.isfinite(value) and value):
        return 0
    first_digit = math.floor(math.log10(abs(value)))
    if not margin > 0:
        return 1 if unit_of(key) == "Hz" else max(0, 1 - first_digit)
    width = in_units(key, stored + margin) - value
    return max(0, min(-math.floor(math.log10(width)), 2 - first_digit))


def _joined(key: Key, stored: list[float], decimals: int) -> str:
    if not np.isfinite(stored).all():
        return "–"
    numbers = " to ".join(f"{in_units(key, value):z,.{decimals}f}" for value in stored)
    text = f"{numbers.replace('-', '−')} {unit_of(key)}".strip()
    return text.replace(" %", "%").replace(" 1/s", "/s")
