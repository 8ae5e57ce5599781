"""Pieces that several views use."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np

from ...analyses.names import band_name, place_name
from ...analyses.registry import NOISY, describe_key, is_noisy
from ...analyses.result import GLOBAL, Key, Result
from ...base.arrays import Array
from ...base.text import capitalised
from ...people.groups import spoken
from ..charts.head import scalp
from ..charts.scales import between, log10, log_axis
from ..charts.spec import Chart, Colour, Figure, Layer, Line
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
    return scalp(
        title,
        names,
        result.facts["xy"],
        in_units(key, np.array(values)),
        unit_of(key),
        [choices.get(CHANNEL, "")],
    )


def mean_and_interval(rows: Array) -> tuple[Array, Array, Array]:
    """Column means with their 95% interval."""
    known = np.ma.masked_invalid(rows)
    mean = known.mean(axis=0).filled(np.nan)
    margin = 1.96 * (known.std(axis=0, ddof=1) / np.sqrt(known.count(axis=0))).filled(0)
    return mean, mean - margin, mean + margin


def group_curves(x: Array, curves: Mapping[str, Array]) -> list[Layer]:
    layers: list[Layer] = []
    for (group, rows), colour in zip(curves.items(), cycle(GROUP_COLOURS)):
        mean, low, high = mean_and_interval(rows)
        layers += [
            between(x, low, high, colour),
            Line(x, mean, colour, spoken(group), colour == "second"),
        ]
    return layers


def group_spectra(title: str, freqs: Array, spectra: Mapping[str, Array], label: str) -> Chart:
    logs = {group: log10(rows) for group, rows in spectra.items()}
    means = np.concatenate([mean_and_interval(rows) for rows in logs.values()], axis=None)
    x = np.log10(freqs)
    axes = log_axis("Frequency (Hz)", x), log_axis(label, means)
    return Chart(title, *axes, group_curves(x, logs), caption="Group means with 95% intervals.")


def parted(times: Array, values: Array) -> tuple[Array, Array]:
    """A line's points, broken wherever time jumps."""
    steps = np.diff(times)
    jumps = np.flatnonzero(steps > 1.5 * np.median(steps)) + 1
    return np.insert(times, jumps, times[jumps]), np.insert(values.astype(float), jumps, np.nan)
