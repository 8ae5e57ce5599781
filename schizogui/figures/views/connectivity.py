"""Static networks: matrix, graph, indices against threshold, and references side by side."""

from dataclasses import replace

import numpy as np

from ...analyses.coupling import ESTIMATORS
from ...analyses.methods.connectivity import (
    ANALYSIS,
    NAME,
    NODE_THRESHOLD,
    SHOWN_TRIALS,
    THRESHOLDS,
)
from ...analyses.result import Key, Result
from ...analyses.table import mean_of_present
from ...base.arrays import Array
from ...base.text import capitalised
from ...measures.connectivity.graphs import strongest
from ...people.groups import spoken
from ...preprocess.settings import REFERENCE_NAMES, REFERENCES
from ..charts.head import matrix, network
from ..charts.scales import colour_bar
from ..charts.spec import SERIES, Axis, Chart, Figure, Line
from ..view import CHANNEL, Choices, Control, View
from .shared import ByGroup, first_result, marked_if_noisy

_BY_NAME = {name: reference for reference, name in REFERENCE_NAMES.items()}
_REMOVED = "Weakest edges removed (%)"


def _controls(result: Result, *names: str) -> list[Control]:
    references = [REFERENCE_NAMES[r] for r in REFERENCES if r in result.arrays]
    analysed = [REFERENCE_NAMES[reference] for reference in result.facts["references"]]
    usual = "average" if "average" in analysed else analysed[0]
    cuts = [str(cut) for cut in range(0, 100, 5)]
    controls = {
        "estimator": Control("estimator", "Estimator", ESTIMATORS, "PLI"),
        "band": Control("band", "Band", result.facts["bands"], "alpha"),
        "reference": Control("reference", "Reference", references, usual),
        "analysed": Control("reference", "Reference", analysed, usual),
        "threshold": Control("threshold", _REMOVED, cuts, str(NODE_THRESHOLD), is_slider=True),
    }
    return [controls[name] for name in ("estimator", "band", *names)]


def _weights(result: Result, reference: str, estimator: str, band: str) -> Array:
    by_band = result.arrays[reference][ESTIMATORS.index(estimator)]
    return np.asarray(by_band[result.facts["bands"].index(band)])


def _graph(result: Result, choices: Choices, reference: str, title: str) -> Chart:
    weights = _weights(result, reference, choices["estimator"], choices["band"])
    directed = choices["estimator"] == "DTF"
    kept = strongest(np.nan_to_num(weights), 1 - int(choices["threshold"]) / 100, directed)
    names, xy = result.facts["names"], result.facts["xy"]
    return network(title, names, xy, kept, directed, choices.get(CHANNEL, ""))


def _network(result: Result, choices: Choices) -> list[Figure]:
    reference, estimator = _BY_NAME[choices["reference"]], choices["estimator"]
    weights = _weights(result, reference, estimator, choices["band"])
    title, bar = f"{estimator}, {choices['band']}", colour_bar(weights, estimator)
    kept_percent = 100 - int(choices["threshold"])
    return [
        matrix(title, result.facts["names"], weights, bar, estimator == "DTF"),
        _graph(result, choices, reference, f"The strongest {kept_percent}% of edges"),
    ]


def alpha_network(result: Result) -> Chart:
    """For a reader who knows no estimator."""
    choices = {"estimator": "PLI", "band": "alpha", "threshold": "85"}
    chart = _graph(result, choices, result.facts["references"][0], "Alpha network")
    return replace(chart, caption="The most closely coupled pairs. Single links are noisy.")


def _references(result: Result, choices: Choices) -> list[Figure]:
    return [
        _graph(result, choices, reference, f"{choices['estimator']}, {REFERENCE_NAMES[reference]}")
        for reference in REFERENCES
        if reference in result.arrays
    ]


def _indices(result: Result, choices: Choices) -> list[Figure]:
    reference = _BY_NAME[choices["reference"]]
    base = Key(NAME, "", choices["band"], "global", choices["estimator"], reference)

    def line(feature: str, colour: int = 0, label: str = "") -> Line:
        keys = (base._replace(feature=feature, threshold=str(cut)) for cut in THRESHOLDS)
        values = [result.features.get(key, np.nan) for key in keys]
        return Line(THRESHOLDS, values, SERIES[colour], label, dashed=colour % 2 == 1)

    def chart(title: str, feature: str, label: str, lines: list[Line]) -> Figure:
        title = marked_if_noisy(title, base._replace(feature=feature))
        return Chart(title, Axis(_REMOVED), Axis(label), lines)

    charts = [
        chart(about.label, feature, about.unit or about.label, [line(feature)])
        for feature in ("strength", "degree", "clustering", "path_length", "efficiency")
        if (about := ANALYSIS.features[feature])
    ]
    sides = ("d_fp", "d_lr", "i_fp", "i_lr")[: 4 if choices["estimator"] == "DTF" else 2]
    lines = [line(feature, n, feature.upper()) for n, feature in enumerate(sides)]
    return [*charts, chart("Asymmetry", "d_lr", "Density difference", lines)]


def group_figures(results: ByGroup, key: Key) -> list[Figure]:
    names = first_result(results).facts["names"]
    means = {}
    for group, of_group in results.items():
        alike = [r for r in of_group if r.facts["names"] == names and key.reference in r.arrays]
        alike = [r for r in alike if key.band in r.facts["bands"]]
        if not alike:
            return []
        each = np.array([_weights(r, key.reference, key.estimator, key.band) for r in alike])
        means[group] = mean_of_present(each)
    (first, low), (second, high) = means.items()
    directed, bar = key.estimator == "DTF", colour_bar(np.array([low, high]), key.estimator)
    difference = colour_bar(high - low, "Difference", diverging=True)
    shown = [(f"Mean of {spoken(group)}", mean, bar) for group, mean in means.items()]
    shown.append((capitalised(f"{spoken(second)} minus {spoken(first)}"), high - low, difference))
    return [matrix(title, names, weights, scale, directed) for title, weights, scale in shown]


VIEWS = [
    View(
        "Network",
        "Brighter cells and thicker lines mean stronger coupling between two electrodes. PLV also "
        "counts one source seen twice; PLI and wPLI ignore that, and DTF gives a direction.",
        _network,
        lambda result: _controls(result, "reference", "threshold"),
    ),
    View(
        "Graph indices",
        "Each index as the weakest edges are removed. Trust a "
        "pattern that holds across thresholds. Those marked noisy say little about one person.",
        _indices,
        lambda result: _controls(result, "analysed"),
    ),
    View(
        "References",
        "Edges that come and go belong to the reference rather than to the brain. A reference "
        f"that is not analysed is drawn from at most {SHOWN_TRIALS} trials.",
        _references,
        lambda result: _controls(result, "threshold"),
    ),
]
