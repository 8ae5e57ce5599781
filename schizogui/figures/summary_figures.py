"""A comparison at a glance: forest plots, maps of clusters, and what they say in words."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ..analyses.names import band_name
from ..analyses.registry import describe_key, feature_of
from ..analyses.result import Key
from ..base.text import capitalised, counted, listed
from ..people.groups import group_title, spoken
from ..stats.finding import ALPHA, CLUSTER_MEANING, Comparison, Finding
from .charts.head import cortex, scalp
from .charts.scales import colour_bar
from .charts.spec import Axis, Chart, Figure, Layer, Line, Points, Table, cell_text, p_text
from .views.shared import marked_if_noisy

_MOST_CLUSTERS, _MOST_BANDS, _MOST_NAMED = 4, 3, 3
_PLAIN_NAMES = {
    "alpha_peak": "alpha peak frequency",
    "beta_lo": "low spectral slope",
    "beta_hi": "high spectral slope",
    "D_mean": "mean dynamic density",
    "c1": "self-similarity",
    "fdi": "fractal dimension index",
}


def plain_name(key: Key) -> str:
    """Such as 'low alpha power', without its place."""
    bands = listed(map(band_name, key.band.split()))
    if key.feature == "log_power":
        return f"{bands} power"
    label = _PLAIN_NAMES.get(key.feature) or feature_of(key).label
    estimator = key.estimator if key.analysis == "connectivity" else ""
    bands = "" if key.analysis == "dynamic" else bands
    name = " ".join(filter(None, [bands, estimator, label[0].lower() + label[1:]]))
    return marked_if_noisy(name, key)


def _label(finding: Finding) -> str:
    if finding.is_primary:
        return f"★ {describe_key(finding.key)}"
    return capitalised(plain_name(finding.key))


def forest(title: str, rows: Sequence[tuple[str, Finding]], axis: str, caption: str) -> Chart:
    """One interval a row. Those that pass their correction stand out."""
    layers: list[Layer] = [Line([0, 0], [0.6, 0.4 - len(rows)], "muted", dashed=True, width=1)]
    for passes in (False, True):
        points = [(-n, f) for n, (_, f) in enumerate(rows) if (f.p_corrected < ALPHA) == passes]
        x = [value for _, f in points for value in (f.effect_low, f.effect_high, np.nan)]
        y = [at for at, _ in points]
        tips = [f"{cell_text(f.effect)}, p {p_text(f.p)}" for _, f in points]
        effects = [f.effect for _, f in points]
        layers.append(Line(x, np.repeat(y, 3), "second" if passes else "muted", width=2))
        layers.append(Points(effects, y, "second" if passes else "muted", size=9, tips=tips))
    reach = 1.08 * max(1.0, *(abs(end) for _, f in rows for end in (f.effect_low, f.effect_high)))
    ticks = [(-n, label) for n, (label, _) in enumerate(rows)]
    cells = [(a, f.effect, f.effect_low, f.effect_high, f.p, f.p_corrected) for a, f in rows]
    data = Table(title, ("measure", "effect", "low", "high", "p", "p_corrected"), cells)
    axes = Axis(axis, (-reach, reach)), Axis("", (0.4 - len(rows), 0.6), ticks)
    return Chart(title, *axes, layers, caption=caption, data=data)


def listed_measures(comparison: Comparison) -> list[Finding]:
    findings = (finding for finding in comparison.findings if finding.question == "summary")
    return [finding for finding in findings if np.isfinite(finding.effect_low)]


def significant_clusters(comparison: Comparison) -> list[Finding]:
    findings = (finding for finding in comparison.findings if finding.question == "clusters")
    return [finding for finding in findings if finding.p_corrected < ALPHA]


def summary_figures(comparison: Comparison) -> list[Figure]:
    figures: list[Figure] = []
    if measures := listed_measures(comparison):
        first, second = comparison.groups[:2]
        caption = "95% intervals, in colour where the p passes Holm's correction."
        if any(finding.is_primary for finding in measures):
            caption += " Primary measures (★) are corrected apart."
        axis = f"{group_title(second)} minus {spoken(first)} ({measures[0].effect_name})"
        figures.append(forest("Whole head", [(_label(f), f) for f in measures], axis, caption))
    for cluster in significant_clusters(comparison)[:_MOST_CLUSTERS]:
        figures += map_figures(cluster, most_bands=1)
    return figures


def map_figures(finding: Finding, most_bands: int = _MOST_BANDS) -> list[Figure]:
    """The finding's map in the bands where it is heaviest, with its places outlined."""
    place_map, members = finding.map, finding.members
    if place_map is None or members is None:
        return []
    weight = np.abs(np.nan_to_num(place_map.values) * members).sum(axis=1)
    heaviest = np.argsort(-weight)[: max(1, min(most_bands, np.count_nonzero(weight)))]
    caption = "Outlined where the corrected p is below 0.05."
    if finding.question == "clusters":
        caption = f"Outlined: its cluster, with a corrected p of {p_text(finding.p_corrected)}."
    figures: list[Figure] = []
    for n in sorted(heaviest):
        name = plain_name(finding.key._replace(band=place_map.bands[n]))
        score = finding.term if finding.question == "sources" else ""
        title = ": ".join(filter(None, [capitalised(name), score]))
        # Places that could not be tested have a t of exactly zero.
        values, held = np.where(place_map.values[n] == 0, np.nan, place_map.values[n]), members[n]
        if place_map.level == "electrodes":
            marked, xy = list(compress(place_map.places, held)), place_map.layout.tolist()
            names, label = place_map.places, place_map.label
            figures.append(scalp(title, names, xy, values, label, marked, True, caption))
            continue
        if place_map.level == "regions":
            of_source = place_map.place_of_source
            values, held = np.append(values, np.nan)[of_source], np.append(held, False)[of_source]
        bar = colour_bar(values, place_map.label, True)
        figures.append(cortex(title, values, bar, place_map.layout, held, caption))
    return figures


def summary_sentences(comparison: Comparison) -> list[str]:
    measures, clusters = listed_measures(comparison), significant_clusters(comparison)
    sentences = [_measures_sentence(comparison, measures)] if measures else []
    if clusters:
        named = [f"{plain_name(f.key)} ({_direction(f)}, at {f.term})" for f in clusters]
        sentences.append(
            f"{counted(len(clusters), 'cluster')} of neighbouring places "
            f"{'differs' if len(clusters) == 1 else 'differ'}: {listed(named, _MOST_NAMED)}."
        )
    elif "clusters" not in comparison.skipped:
        sentences.append("No cluster of neighbouring places differs.")
    return sentences


def summary_method(comparison: Comparison) -> str:
    """The small print under the sentences."""
    measures = listed_measures(comparison)
    adjusted = measures[0].why.partition(" Errors")[0] if measures else ""
    adjusted = adjusted if adjusted.startswith("Adjusted") else ""
    meaning = CLUSTER_MEANING if significant_clusters(comparison) else ""
    apart = "The measures, and each analysis's clusters, are corrected apart."
    return " ".join(filter(None, [adjusted, apart, meaning]))


def _direction(finding: Finding) -> str:
    return "higher" if finding.statistic > 0 else "lower"


def _measures_sentence(comparison: Comparison, measures: list[Finding]) -> str:
    first, second = comparison.groups[:2]
    n_first, n_second = comparison.demographics[0].summaries[:2]
    who = f"{spoken(second)} (n = {n_second}) against {spoken(first)} (n = {n_first})"
    found = [finding for finding in measures if finding.p_corrected < ALPHA]
    found.sort(key=lambda finding: (not finding.is_primary, finding.p))
    if not found:
        size = max(finding.detectable for finding in measures)
        return (
            f"In {who}, none of these {len(measures)} measures differs after correction. Groups of "
            f"this size can miss any difference under {size:.1f} standard deviations."
        )
    named = [
        f"{describe_key(f.key) if f.is_primary else plain_name(f.key)} is {_direction(f)}"
        for f in found[:_MOST_NAMED]
    ]
    others = len(found) - len(named)
    rest = f", with {counted(others, 'more difference')}" if others else ""
    return f"In {who}, {listed(named)}{rest}."
