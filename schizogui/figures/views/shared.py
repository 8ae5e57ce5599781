"""Pieces that several views use."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...analyses.names import band_name, place_name
from ...analyses.registry import NOISY, describe_key, is_noisy
from ...analyses.result import GLOBAL, Key, Result
from ...base.arrays import Array
from ...base.text import capitalised
from ...people.groups import spoken
from ..charts.head import scalp
from ..charts.scales import between, log10, log_axis
from ..charts.spec import Axis, Chart, Colour, Figure, Layer, Line
from ..units import in_units, unit_of
from ..view import CHANNEL, Choices, Control

GROUP_COLOURS: tuple[Colour, ...] = ("first", "second", "green", "purple", "muted")
# Each group's results, the reference group first.
ByGroup = Mapping[str, Sequence[Result]]


def place_control(places: Sequence[str]) -> Control:
    return Control(CHANNEL, "Place", list(dict.fromkeys([GLOBAL, *places])), spelled=place_name)


def band_title(band: str, edges_hz: tuple[float, float]) -> str:
    return f"{capitalised(band_name(band))}, {edges_hz[0]:g}–{edges_hz[1]:g} Hz"


def band_label(band: str, edges_hz: tuple[float, float], value: str) -> str:
    """Two short lines, for under a small map."""
    return f"{capitalised(band_name(band))} {value}\n{edges_hz[0]:g}–{edges_hz[1]:g} Hz"


def marked_if_noisy(title: str, key: Key) -> str:
    return f"{title} ({NOISY})" if is_noisy(key) else title


def rows_of(result: Result, place: str) -> list[int]:
    names = result.facts["names"]
    place_rows = [names.index(place)] if place in names else list(range(len(names)))
    return list(result.facts.get("places", {}).get(place, place_rows))


def feature_map(result: Result, key: Key, choices: Choices, title: str = "") -> Figure:
    names = result.facts["names"]
    values = [result.features.get(key._replace(location=name), np.nan) for name in names]
    title = title or describe_key(key)
    shown, marked = in_units(key, np.array(values)), [choices.get(CHANNEL, "")]
    return scalp(title, names, result.facts["xy"], shown, unit_of(key), marked)


def mean_and_interval(rows: Array) -> tuple[Array, Array, Array]:
    """Column means with their 95% interval."""
    known = np.ma.masked_invalid(rows)
    mean = known.mean(axis=0).filled(np.nan)
    margin = 1.96 * (known.std(axis=0, ddof=1) / np.sqrt(known.count(axis=0))).filled(0)
    return mean, mean - margin, mean + margin


def group_colour(number: int) -> Colour:
    return GROUP_COLOURS[number % len(GROUP_COLOURS)]


def group_curves(title: str, x: Axis, y: Axis, at: Array, curves: Mapping[str, Array]) -> Chart:
    """Each group's curves are (people, places), and `at` has the places."""
    layers: list[Layer] = []
    for number, (group, rows) in enumerate(curves.items()):
        mean, low, high = mean_and_interval(rows)
        colour = group_colour(number)
        layers.append(between(at, low, high, colour))
        layers.append(Line(at, mean, colour, spoken(group), colour == "second"))
    return Chart(title, x, y, layers, caption="Group means with 95% intervals.")


def group_spectra(
    title: str, label: str, results: ByGroup, spectrum_of: Callable[[Result], Array]
) -> Chart:
    """The spectra are at the frequencies of the first result."""
    logs = {group: log10(np.array(list(map(spectrum_of, results[group])))) for group in results}
    means = np.concatenate([mean_and_interval(rows) for rows in logs.values()], axis=None)
    x = np.log10(first_result(results).arrays["freqs"])
    return group_curves(title, log_axis("Frequency (Hz)", x), log_axis(label, means), x, logs)


def first_result(results: ByGroup) -> Result:
    return next(iter(results.values()))[0]


def parted(times: Array, values: Array) -> tuple[Array, Array]:
    """A line's points, broken wherever time jumps."""
    steps = np.diff(times)
    jumps = np.flatnonzero(steps > 1.5 * np.median(steps)) + 1
    return np.insert(times, jumps, times[jumps]), np.insert(values.astype(float), jumps, np.nan)
