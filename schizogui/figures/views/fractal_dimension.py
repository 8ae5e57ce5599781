"""The fractal dimension index of each network, and the activations that it counts."""

import numpy as np

from ...analyses.methods.fractal_dimension import ANALYSIS, NAME, NETWORKS, network_sources
from ...analyses.names import place_name
from ...analyses.result import GLOBAL, Key, Result
from ...base.arrays import Array
from ...base.text import capitalised
from ..charts.head import cortex, template_regions
from ..charts.scales import colour_bar
from ..charts.spec import Axis, Cell, Chart, Figure, Line, Table
from ..units import in_units
from ..view import Choices, Control, Motion, View
from .shared import ByGroup, group_curves, parted

_NETWORK = Control("network", "Network", [*NETWORKS, GLOBAL], "DMN", spelled=place_name)
# Their rows in a result's courses.
_COURSES = {"fdi": 0, "fd4": 1, "hfd": 2}
_ACTIVE = colour_bar([1, 2.5], "Current / threshold")


def _span(result: Result) -> tuple[float, float]:
    times = result.arrays["times"]
    return times[0], times[-1]


def _courses(result: Result, choices: Choices) -> list[Figure]:
    fdi = dict(zip(result.facts["networks"], result.arrays["courses"][:, 0], strict=True))
    time = result.arrays.get("course_times", _span(result)[0] + 0.5 + np.arange(len(fdi[GLOBAL])))
    lines = [Line(*parted(time, fdi[GLOBAL]), "muted", "Whole cortex", dashed=True)]
    if (name := choices["network"]) != GLOBAL:
        lines.append(Line(*parted(time, fdi[name]), label=capitalised(place_name(name))))
    return [Chart("Index in each second", Axis("Time (s)"), Axis("FDI"), lines, timed=True)]


def _frame(result: Result, _: Choices, time_s: float) -> Chart:
    frames = result.arrays["frames"]
    at = np.abs(result.arrays["times"] - time_s).argmin()
    current = np.abs(result.arrays["kernel"].astype(np.float32) @ frames[:, at].astype(np.float32))
    active = np.where(current > 1, current, np.nan)
    return cortex(f"Active sources at {time_s:.2f} s", active, _ACTIVE)


def network_map(values: dict[str, float], n_sources: int = 8196) -> np.ndarray:
    """Each source's value, from its network's."""
    by_source = np.full(n_sources, np.nan)
    for name, sources in network_sources(template_regions(n_sources)).items():
        if name != GLOBAL:
            by_source[sources] = values.get(name, np.nan)
    return by_source


def _keys(network: str) -> list[Key]:
    return [Key(NAME, feature, "", network) for feature in ANALYSIS.features]


def _networks(result: Result, _: Choices) -> list[Figure]:
    names = result.facts["networks"]
    values = network_map({name: result.features[Key(NAME, "fdi", "", name)] for name in names})
    rows: list[list[Cell]] = [
        [place_name(name), *(in_units(key, result.features[key]) for key in _keys(name))]
        for name in names
    ]
    headings = ("Network", "FDI", "4-D dimension", "Higuchi", "Silent (%)")
    chart = cortex("Mean index of each network", values, colour_bar(values, "FDI"))
    return [chart, Table("Means over time", headings, rows)]


def group_figures(results: ByGroup, key: Key) -> list[Figure]:
    """Each group's mean in each clean second, for as long as most of its people have one."""
    row = _COURSES.get(key.feature, 0)

    def course(result: Result) -> Array:
        network = result.facts["networks"].index(key.location)
        return np.asarray(result.arrays["courses"][network, row])

    courses = {group: list(map(course, of_group)) for group, of_group in results.items()}
    length = min(int(np.median(list(map(len, of_group)))) for of_group in courses.values())
    curves = {
        group: np.array([np.append(one, np.full(length, np.nan))[:length] for one in of_group])
        for group, of_group in courses.items()
    }
    label = ANALYSIS.features[key.feature if key.feature in _COURSES else "fdi"].label
    where = "whole cortex" if key.location == GLOBAL else place_name(key.location)
    axes = Axis("Clean time (s)"), Axis(label)
    return [group_curves(f"Over time, {where}", *axes, np.arange(length) + 0.5, curves)]


VIEWS = [
    View(
        "Over time",
        "Coloured sources are above their own usual level. The index is high where such activity "
        "is both widespread and quickly changing.",
        _courses,
        lambda _: [_NETWORK],
        Motion(_span, _frame),
    ),
    View("Networks", "Larger networks score higher, so compare people, not networks.", _networks),
]
