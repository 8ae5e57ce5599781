"""The network over time, and the scaling of its density, clustering and efficiency."""

import numpy as np

from ...analyses.methods.dynamic import ANALYSIS, COSTS, INDICES, MEASURES, NAME
from ...analyses.result import Key, Result
from ...measures.connectivity.graphs import strongest
from ..charts.head import network
from ..charts.scales import log_axis
from ..charts.spec import SERIES, Axis, Cell, Chart, Figure, Layer, Line, Points, Table
from ..view import CHANNEL, Choices, Control, Motion, View
from .shared import marked_if_noisy, parted

_COSTS = [f"{cost:.2f}" for cost in COSTS]
_COST = Control("cost", "Cost", _COSTS, "0.35", is_slider=True)
_MEASURE = Control("measure", "Measure", list(MEASURES.values()))
_TESTS = ("Power law", "Shuffling", "Phase randomisation", "Monofractal")


def _times(result: Result) -> np.ndarray:
    return result.arrays["times"]


def _value(result: Result, letter: str, index: str, cost: str) -> float:
    band, estimator = result.facts["band"], result.facts["estimator"]
    return result.features[Key(NAME, f"{letter}_{index}", band, "global", estimator, "", cost)]


def _curves(result: Result, choices: Choices) -> list[Figure]:
    series = result.arrays["series"][:, _COSTS.index(choices["cost"])]
    lines = [
        Line(*parted(_times(result), values), colour, f"{name.capitalize()} {letter}", width=1)
        for values, colour, (letter, name) in zip(series, SERIES, MEASURES.items(), strict=False)
    ]
    title = f"{result.facts['estimator']} in {result.facts['band']}, cost {choices['cost']}"
    return [Chart(title, Axis("Time (s)"), Axis("Value"), lines, timed=True)]


def _frame(result: Result, choices: Choices, time_s: float) -> Chart:
    frames, names = result.arrays["frames"], result.facts["names"]
    weights = np.zeros((len(names), len(names)))
    weights[np.triu_indices(len(names), 1)] = frames[np.abs(_times(result) - time_s).argmin()]
    kept = strongest(weights, float(choices["cost"]))
    top = 0.4 if result.facts["estimator"] == "SL" else 1.0
    xy, selected = result.facts["xy"], choices.get(CHANNEL, "")
    return network(f"At {time_s:.1f} s", names, xy, kept, False, selected, top)


def _scaling(result: Result, choices: Choices) -> list[Figure]:
    at = list(MEASURES.values()).index(choices["measure"]), _COSTS.index(choices["cost"])
    arrays, letter = result.arrays, list(MEASURES)[at[0]]
    hurst, q = arrays["hurst"][at], np.arange(-15, 16)
    x, end = np.log10(arrays["scales"]), np.log10(result.facts["steps"])
    logs, focus = arrays["log_fluctuation"][at] / np.log(10), arrays["focus"][at] / np.log(10)
    layers: list[Layer] = []
    for order, colour in zip((15, 0, -15), SERIES, strict=False):
        fit = Line([x[0], end], [focus + hurst[order + 15] * (x[0] - end), focus], colour, width=1)
        layers += [fit, Points(x, logs[order + 15], colour, f"q = {order}", 5)]
    layers.append(Points([end], [focus], "ink", "Focus", 8, "ring"))
    hmax, fwhm = (_value(result, letter, index, choices["cost"]) for index in ("hmax", "fwhm"))
    spectrum = [Line(arrays["holder"][at], arrays["dimension"][at])]
    scale_axis = log_axis("Scale (samples)", np.append(x, end))
    size_axis = log_axis("Fluctuation S", np.append(logs, focus))
    return [
        Chart(f"Scaling of {choices['measure']}", scale_axis, size_axis, layers),
        Chart("Generalised Hurst exponent", Axis("Moment q"), Axis("H(q)"), [Line(q, hurst)]),
        Chart(
            _marked(result, "Multifractal spectrum", "fwhm"),
            Axis("Hölder exponent h"),
            Axis("Dimension D(h)"),
            spectrum,
            caption=f"hmax {hmax:.2f} and FWHM {fwhm:.2f}; white noise gives about 0.51 and 0.24.",
        ),
        *_surrogate_tests(result),
    ]


def _surrogate_tests(result: Result) -> list[Table]:
    if "surrogate_tests" not in result.arrays:
        return []
    rows: list[list[Cell]] = [
        [name, *map(int, passed.sum(axis=0)), int(passed.all(axis=1).sum())]
        for name, passed in zip(MEASURES.values(), result.arrays["surrogate_tests"], strict=True)
    ]
    title = "Costs, of 8, that pass each surrogate test"
    return [Table(title, ("Measure", *_TESTS, "All four"), rows)]


def _by_cost(result: Result, choices: Choices) -> list[Figure]:
    letter = next(letter for letter, name in MEASURES.items() if name == choices["measure"])
    charts = [
        Chart(
            _marked(result, ANALYSIS.features[f"{letter}_{index}"].label, index),
            Axis("Cost (share of edges kept)"),
            Axis(INDICES[index][1] or "Value"),
            [Line(COSTS, [_value(result, letter, index, cost) for cost in _COSTS])],
        )
        for index in INDICES
    ]
    rows: list[list[Cell]] = [
        [name, *(_value(result, measure, i, "area") for i in INDICES)]
        for measure, name in MEASURES.items()
    ]
    headings = ["Measure", *(_marked(result, index, index) for index in INDICES)]
    return [*charts, Table("The 21 features: areas over the costs", headings, rows)]


def _marked(result: Result, title: str, index: str) -> str:
    return marked_if_noisy(title, Key(NAME, f"D_{index}", estimator=result.facts["estimator"]))


VIEWS = [
    View(
        "Over time",
        "The network is rebuilt at every sample. Density is its total weight, clustering its local "
        "cohesion, and efficiency how short its paths are.",
        _curves,
        lambda _: [_COST],
        Motion(lambda result: (_times(result)[0], _times(result)[-1]), _frame),
    ),
    View(
        "Scaling",
        "Straight lines that meet in one focus mean scale-free fluctuation. A wide spectrum means "
        "multifractality, but short or noisy series look wide too.",
        _scaling,
        lambda _: [_MEASURE, _COST],
    ),
    View(
        "By cost",
        "Cost is the share of edges that is kept. The area under each curve is one feature.",
        _by_cost,
        lambda _: [_MEASURE],
    ),
]
