"""A column of times as seconds, in whatever unit or notation it was written."""

import re

import numpy as np

from ...base.arrays import Array
from .clock import common_rate, without_wild

_DAY_S = 86_400
_NAMED_UNITS = {
    r"ms|msecs?|milli\w*|мс": 1e-3,
    r"[uµμ]s|usecs?|micro\w*": 1e-6,
    r"ns|nano\w*": 1e-9,
    r"s|secs?|seconds?|sek\w*|с|сек\w*": 1.0,
}
# Unix times of this century, in seconds.
_RECENT = (9e8, 4.2e9)
# Spreadsheets and MATLAB count days.
_DAY_NUMBERS = ((3e4, 8e4), (7.2e5, 7.7e5))


def is_unix_time(values: Array) -> bool:
    return _unix_unit(float(np.nanmedian(values))) is not None


def seconds_from_text(cells: Array) -> Array:
    """From dates with a time of day, or times alone. NaN where a cell is neither."""
    import pandas as pd

    clock = r"(\d{1,2}):(\d\d)(?::(\d\d))?(?:[.,:](\d+))?(?![\d:])"
    found = pd.Series(cells, dtype="str").str.extract(rf"^(.*?)(?<![\d:]){clock} ?([AaPp][Mm])?")
    day, first, second, third, fraction, noon = (found[n] for n in range(6))
    first, second, third = (part.astype(float).to_numpy() for part in (first, second, third))
    hours = np.where(noon.isna(), first, first % 12 + 12 * noon.str.upper().eq("PM").to_numpy())
    # Spreadsheets shorten a time to minutes and seconds.
    is_short = np.isnan(third)
    seconds = np.where(is_short, 60 * first + second, 3600 * hours + 60 * second + third)
    # Without a fraction, that may as well be hours and minutes.
    seconds[is_short & fraction.isna().to_numpy()] = np.nan
    seconds += ("0." + fraction.fillna("0")).astype(float).to_numpy()
    known = np.flatnonzero(np.isfinite(seconds))
    if len(known) < 2:
        return np.asarray(seconds)
    # Only that the date changes matters, which spares telling its day from its month.
    days, round_s = day.to_numpy()[known], 3600 if is_short[known].all() else _DAY_S
    rolls_over = (np.diff(seconds[known]) < -round_s / 2) | (days[1:] != days[:-1])
    seconds[known[1:]] += round_s * np.cumsum(rolls_over)
    return np.asarray(seconds)


def seconds_from_numbers(values: Array, name: str, sfreq: float | None) -> Array | None:
    """None where the unit cannot be told, as with a clock that may only count samples."""
    values = without_wild(values)
    known = values[np.isfinite(values)]
    steps = np.diff(known)
    if not (steps > 0).any():
        return None
    usual_step = np.median(steps[steps > 0])
    per_sample = float(steps[np.abs(steps) <= 50 * usual_step].mean()) * len(known) / len(values)
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    named = (unit for key, unit in _NAMED_UNITS.items() if any(re.fullmatch(key, w) for w in words))
    unit = next(named, None) or _unix_unit(float(np.median(known)))
    unit = unit or _unit_by_step(per_sample, float(known[0]), sfreq)
    return (values - known[0]) * unit if unit else None


def _unix_unit(value: float) -> float | None:
    return next((u for u in (1.0, 1e-3, 1e-6, 1e-9) if _RECENT[0] < value * u < _RECENT[1]), None)


def _unit_by_step(step: float, first: float, sfreq: float | None) -> float | None:
    if not step > 0:
        return None
    if step < 1e-6 and any(low < first < high for low, high in _DAY_NUMBERS):
        return _DAY_S
    if sfreq:
        fitting = (unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 0.3 < step * unit * sfreq < 3)
        # Steps of one count samples, at whatever rate.
        return 1 / sfreq if abs(step - 1) < 1e-3 else next(fitting, None)
    if step < 0.2:
        return 1.0
    if 1.9 < step < 50 or (abs(step - 1) > 0.01 and common_rate(1e3 / step)):
        return 1e-3
    return next((unit for unit in (1e-6, 1e-9) if common_rate(1 / (step * unit))), None)
