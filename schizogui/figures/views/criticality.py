"""Log-scale diagrams, singularity spectra, and c1 and c2 on the scalp and the cortex."""

import numpy as np

from ...analyses.methods.criticality import ANALYSIS, NAME
from ...analyses.names import place_name
from ...analyses.registry import NOISY
from ...analyses.result import GLOBAL, Key, Result
from ...base.arrays import Array
from ..charts.head import cortex
from ..charts.scales import colour_bar, log_axis
from ..charts.spec import Axis, Chart, Figure, Layer, Line, Points, Table, cell_text
from ..view import CHANNEL, Choices, Control, View
from .shared import feature_map, marked_if_noisy, place_control, rows_of

_FEATURES = ("c1", "c2")
_WIDTHS = "interval widths"


def _with_interval(result: Result, level: str, place: str, feature: str) -> str:
    value = result.features[Key(NAME, feature, "", place, level)]
    low, high = result.facts[f"{level}_intervals"][place][_FEATURES.index(feature)]
    return f"{cell_text(value)} ({cell_text(low)} to {cell_text(high)})"


def _fit(result: Result, choices: Choices) -> list[Figure]:
    place, fitted = choices[CHANNEL], result.arrays["fitted"]
    x = np.log10(result.arrays["diagram_hz"])
    diagram = result.arrays["diagram"][..., rows_of(result, place)].mean(axis=2)
    charts: list[Figure] = []
    for feature, y, moment in zip(_FEATURES, diagram, ("Mean", "Var."), strict=True):
        layers: list[Layer] = [
            Line(x[fitted], np.polyval(np.polyfit(x[fitted], y[fitted], 1), x[fitted])),
            Points(x[fitted], y[fitted], "accent", "Fitted scales", 7),
            Points(x[~fitted], y[~fitted], "muted", "Other scales", 6, "ring"),
        ]
        value = _with_interval(result, "sensors", place, feature)
        caption = f"{feature} = {value}, with its 95% interval."
        key = Key(NAME, feature, estimator="sensors")
        title = marked_if_noisy(f"{feature} fit, {place_name(place)}", key)
        axes = log_axis("Scale (Hz)", x), Axis(f"{moment} ln leader")
        charts.append(Chart(title, *axes, layers, caption=caption))
    c1, c2 = (result.features[Key(NAME, name, "", place, "sensors")] for name in _FEATURES)
    keys = [Key(NAME, name, estimator="sensors") for name in _FEATURES]
    maps = [feature_map(result, key, choices) for key in keys]
    return [*charts, _singularities(c1, c2), *maps]


def _singularities(c1: float, c2: float) -> Chart:
    reach = np.sqrt(max(-2 * c2, 0)) * np.linspace(-1, 1, 61)
    layers: list[Layer] = [Points([c1], [1], "accent", size=7)]
    caption = "c2 is not negative: a single point."
    if c2 < 0:
        layers.append(Line(c1 + reach, 1 + reach**2 / (2 * c2)))
        caption = "The parabola that c1 and c2 give."
    half = max(0.3, 1.1 * reach[-1])
    axes = Axis("p-exponent h", (c1 - half, c1 + half)), Axis("Dimension D(h)", (0, 1.08))
    return Chart(f"Singularity spectrum ({NOISY})", *axes, layers, caption=caption)


def regions_of(result: Result) -> Array:
    return np.asarray(np.array(result.facts["region_names"])[result.arrays["region_of"]])


def _cortex(result: Result, choices: Choices) -> list[Figure]:
    if "sources" not in result.arrays:
        return [Table("No sources", ("Why",), [["Sources are turned off, or do not apply to it."]])]
    regions, charts = regions_of(result), []
    low, high = result.arrays["source_intervals"].astype(float)
    is_width = choices["level"] == _WIDTHS
    by_feature = high - low if is_width else result.arrays["sources"]
    for feature, values in zip(_FEATURES, by_feature, strict=True):
        if choices["level"] == "regions":
            names = result.facts["region_names"]
            keys = [Key(NAME, feature, "", name, "sources") for name in names]
            means = [result.features.get(key, np.nan) for key in keys]
            values = np.array(means)[result.arrays["region_of"]]
        bar = colour_bar(np.nanquantile(values, [0.01, 0.99]), feature)
        label = ANALYSIS.features[feature].label
        title = f"Width of {feature}'s 95% interval" if is_width else label
        title = marked_if_noisy(title, Key(NAME, feature, estimator="sources"))
        charts.append(cortex(title, values, bar, regions))
    places = [GLOBAL, *(name for name in result.facts["region_names"] if name)]
    rows = [
        [place_name(place), *(_with_interval(result, "sources", place, f) for f in _FEATURES)]
        for place in places
    ]
    return [*charts, Table("Regions, with 95% intervals", ("Region", "c1", f"c2 ({NOISY})"), rows)]


VIEWS = [
    View(
        "Sensors",
        "c1 is the slope of the first log-scale diagram, less the "
        "integration, and c2 that of the second. "
        "Choose scales where the points lie on a line.",
        _fit,
        lambda result: [place_control(result.facts["names"])],
    ),
    View(
        "Cortex",
        "Higher c1 means more self-similar activity, and more negative c2 more bursts.",
        _cortex,
        lambda _: [Control("level", "Show", ("sources", "regions", _WIDTHS))],
    ),
]
