"""The four classes' maps, a sample of their sequence, and their parameters."""

import numpy as np

from ...analyses.methods.microstates import ANALYSIS, CLASSES, NAME
from ...analyses.result import Key, Result
from ..charts.gallery import heads_in_a_row
from ..charts.head import scalp
from ..charts.scales import colour_bar
from ..charts.spec import Area, Axis, Chart, Colour, Figure, Layer, Line, Table
from ..units import value_text
from ..view import Choices, View

_COLOURS: tuple[Colour, ...] = ("first", "second", "green", "purple")
_BY_CLASS = ("duration", "occurrence", "coverage", "explained_variance")


def _text(result: Result, feature: str, place: str) -> str:
    key = Key(NAME, feature, "", place)
    return value_text(key, result.features.get(key, np.nan))


def _maps(result: Result) -> Figure:
    names, xy, maps = result.facts["names"], result.facts["xy"], result.arrays["maps"]
    scaled = maps / np.abs(maps).max()
    bar = colour_bar(scaled, "", diverging=True)
    labels = [f"{name}: {_text(result, 'coverage', name)} of the time" for name in CLASSES]
    heads = {label: scalp("", names, xy, scaled[n], "", bar=bar) for n, label in enumerate(labels)}
    explained = result.features[Key(NAME, "explained_variance")]
    caption = f"Together they explain {explained:.0%} of the signal. Polarity is ignored."
    return heads_in_a_row("The templates, on this cap", heads, caption)


def _sequence(result: Result) -> Chart:
    times, power, labels = (result.arrays[name] for name in ("times", "field_power", "labels"))
    # Each sample fills a step, so that neighbouring states meet.
    edges = np.append(times, 2 * times[-1] - times[-2]) - (times[1] - times[0]) / 2
    x, layers = np.repeat(edges, 2), list[Layer]()
    for number, (name, colour) in enumerate(zip(CLASSES, _COLOURS, strict=True)):
        heights = np.repeat(np.where(labels == number, power, 0), 2)
        layers.append(Area(x, np.pad(heights, 1), colour, name, 0.75))
    layers.append(Line(times, power, "ink", width=1))
    return Chart("Two seconds of it", Axis("Time (s)"), Axis("Global field power (µV)"), layers)


def _draw(result: Result, _: Choices) -> list[Figure]:
    headings = [ANALYSIS.features[feature].label for feature in _BY_CLASS]
    rows = [
        [
            name,
            *(_text(result, feature, name) for feature in _BY_CLASS),
            *(_text(result, "transition", f"{name} to {other}") for other in CLASSES),
        ]
        for name in CLASSES
    ]
    headings += [f"Then {following}" for following in CLASSES]
    return [_maps(result), Table("By class", ["Class", *headings], rows), _sequence(result)]


VIEWS = [
    View(
        "Classes",
        "The scalp's field stays in one of a few shapes for about a tenth of a second. As a group, "
        "people with schizophrenia have more of C and less of D.",
        _draw,
    )
]
