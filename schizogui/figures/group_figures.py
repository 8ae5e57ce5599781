"""The figures and tables that go with a finding."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, islice
from pathlib import Path

import numpy as np

from ..analyses.methods.fractal_dimension import NETWORKS
from ..analyses.names import place_name
from ..analyses.registry import describe_key
from ..analyses.result import Key, Result
from ..analyses.table import FeatureTable
from ..base.arrays import Array
from ..people.groups import group_title, spoken
from ..people.visit_order import common_visits
from ..stats.finding import CompareSettings, Comparison, Finding
from ..stats.papers import Replication
from ..study.running.decoding import DecodingMap
from ..study.running.group_jobs import analysed_table
from ..study.store.snapshot import Snapshot
from .charts.head import cortex, scalp
from .charts.scales import colour_bar, marker, named_axis
from .charts.spec import Area, Axis, Chart, Figure, Layer, Line, Points, Table, cell_text, p_text
from .score_charts import roc_chart
from .summary_figures import forest, map_figures
from .units import axis_label, in_units
from .view import view_module
from .views.criticality import regions_of
from .views.fractal_dimension import network_map
from .views.shared import group_colour, group_curves

_MOST_RESULTS = 100
_SHORT_BANDS = {
    "delta": "δ",
    "theta": "θ",
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "broadband": "all",
}
_MARKED = "Outlined where the corrected p is below 0.05."


def finding_title(finding: Finding) -> str:
    title = describe_key(finding.key, with_location=finding.map is None)
    if finding.term:
        title += f": {finding.term}"
    return f"★ {title}" if finding.is_primary else title


def effect_text(finding: Finding) -> str:
    text = f"{finding.effect:.2f}" if np.isfinite(finding.effect) else "–"
    if np.isfinite(finding.effect_low):
        text += f" ({finding.effect_low:.2f} to {finding.effect_high:.2f})"
    return text.replace("-", "−")


def finding_text(finding: Finding) -> str:
    if np.isnan(finding.p):
        return f"No test. {finding.why}"
    effect = f"{finding.effect_name} {effect_text(finding)}. " if finding.effect_name else ""
    if finding.detectable > 0:
        effect += f"A sample of this size finds {finding.detectable:.2f} four times in five. "
    sizes = " + ".join(map(str, finding.n))
    return (
        f"{finding.test}: statistic {cell_text(finding.statistic)}, n = {sizes}, "
        f"p {p_text(finding.p)}. Corrected p {p_text(finding.p_corrected)}, by "
        f"{finding.correction} over {finding.family}. {effect}{finding.why}"
    )


def siblings_of(finding: Finding, findings: Sequence[Finding]) -> list[Finding]:
    """The same test at every place."""
    unplaced = finding.key._replace(location="")
    return [
        other
        for other in findings
        if other.key.feature == unplaced.feature
        and other.map is None
        and (other.question, other.term) == (finding.question, finding.term)
        and other.key._replace(location="") == unplaced
    ]


def figures_of_study(folder: Path, finding: Finding, siblings: list[Finding]) -> list[Figure]:
    if finding.map:
        return map_figures(finding)
    snapshot = Snapshot.load(folder)
    return finding_figures(snapshot, analysed_table(snapshot), finding, siblings)


def finding_figures(
    snapshot: Snapshot, table: FeatureTable, finding: Finding, siblings: list[Finding]
) -> list[Figure]:
    if finding.map:
        return map_figures(finding)
    key, groups = finding.key, finding.groups or snapshot.groups_in_order()[:2]
    table = table.where(lambda other: other.analysis == key.analysis)
    if finding.question == "change":
        figures: list[Figure] = [_by_visit(table, key)]
    else:
        table = table.among(lambda row: row.group in groups)
        figures = _of_values(table.by_person(), groups, finding)
        figures[1:1] = _sites_forest(table, groups, finding)
    results = {group: _results(snapshot, key.analysis, group) for group in groups or ("",)}
    if all(results.values()):
        figures += _effect_map(next(iter(results.values()))[0], finding, siblings)
        group_figures = getattr(view_module(key.analysis), "group_figures", None)
        is_drawable = len(groups) == 2 and finding.question != "change"
        if group_figures and is_drawable and (key.band or not key.reference):
            figures += group_figures(results, key)
    return figures


def _sites_forest(table: FeatureTable, groups: tuple[str, ...], finding: Finding) -> list[Figure]:
    from ..stats.comparison import compare

    is_difference = finding.question in ("groups", "linear", "sites", "summary", "quade")
    if not is_difference or len(groups) != 2 or len({row.site for row in table.rows}) < 2:
        return []
    one = table.where(lambda key: key == finding.key)
    by_site = compare(one, groups, CompareSettings(), ["sites"]).findings
    tested = [found for found in by_site if found.p >= 0]
    pooled = [found for found in tested if found.heterogeneity_i2 >= 0]
    if not pooled:
        return []
    by_term = sorted(tested, key=lambda found: found.term)
    single = [found for found in by_term if found is not pooled[0]]
    rows = [(f"{found.term.removeprefix('at ')} (n = {sum(found.n)})", found) for found in single]
    rows.append(("Pooled", pooled[0]))
    # Nothing is corrected here, so nothing stands out.
    rows = [(label, replace(found, p_corrected=np.nan)) for label, found in rows]
    axis = f"{group_title(groups[1])} minus {spoken(groups[0])} (Hedges' g)"
    return [forest("By site", rows, axis, pooled[0].why)]


def _by_visit(table: FeatureTable, key: Key) -> Chart:
    """One line a person."""
    names, visits = common_visits(table.rows)
    values, layers = in_units(key, table.column(key)), list[Layer]()
    for side, group in enumerate(sorted({row.group for row in table.rows})):
        courses: dict[str, list[tuple[float, float]]] = {}
        for row, visit, value in zip(table.rows, names, values.tolist(), strict=True):
            if row.group == group and visit:
                courses.setdefault(row.person, []).append((visits.index(visit), value))
        gap = (np.nan, np.nan)
        points = [at for course in courses.values() for at in (*sorted(course), gap)]
        x, y = np.reshape(points, (-1, 2)).T
        layers.append(Line(x, y, group_colour(side), group_title(group), width=1.2))
    axes = named_axis("Visit", visits), Axis(axis_label(key))
    return Chart(describe_key(key), *axes, layers, caption="Each line is one person.")


def _results(snapshot: Snapshot, analysis: str, group: str) -> list[Result]:
    # Only the first one's layout is needed where the analysis has no figures of its own.
    most = _MOST_RESULTS if hasattr(view_module(analysis), "group_figures") else 1
    found = (snapshot.result(s, analysis) for s in snapshot.cohort() if s.group == group)
    usable = (result for result in found if result and not result.skipped)
    return list(islice(usable, most))


def _of_values(table: FeatureTable, groups: tuple[str, ...], finding: Finding) -> list[Figure]:
    key = finding.key
    values, label = in_units(key, table.column(key)), axis_label(key)
    if finding.question == "slopes":
        values, label = values - table.column(key._replace(feature="beta_lo")), "β_hi − β_lo"
    figures: list[Figure] = []
    if finding.question in ("correlation", "ancova"):
        name = finding.term.rpartition(" in ")[0] or "Fractal power (%)"
        if finding.question == "correlation":
            x = table.numbers(name)
        else:
            x = 100 * table.column(key._replace(feature="fractal"))
        layers = [_people(table, group, side, x, values) for side, group in enumerate(groups)]
        figures.append(Chart(describe_key(key), Axis(name), Axis(label), layers, selects="subject"))
    samples = [values[table.in_group(group) & np.isfinite(values)] for group in groups]
    if all(map(len, samples)):
        figures.append(_violins(table, groups, values, describe_key(key), label))
    if np.isfinite(finding.auc):
        sign = 1 if finding.auc >= 0.5 else -1
        auc = max(finding.auc, 1 - finding.auc)
        caption = f"AUC {auc:.2f}. Picked after the fact, so optimistic."
        figures.append(roc_chart(sign * samples[0], sign * samples[1], caption))
    for part in ("threshold", "band"):
        figures += _across(part, table, groups, key, label)
    return figures


def _people(table: FeatureTable, group: str, side: int, x: Array, y: Array) -> Points:
    in_group = table.in_group(group) & np.isfinite(x) & np.isfinite(y)
    names = [row.name for row in compress(table.rows, in_group)]
    tips = [f"{name}: {cell_text(value)}" for name, value in zip(names, y[in_group], strict=True)]
    label = f"{group_title(group)} (n = {len(names)})"
    return Points(x[in_group], y[in_group], group_colour(side), label, 7, marker(side), tips, names)


def _violins(
    table: FeatureTable, groups: tuple[str, ...], values: Array, title: str, label: str
) -> Chart:
    layers: list[Layer] = []
    jitter = np.random.default_rng(0).uniform(-0.13, 0.13, len(values))
    for side, group in enumerate(groups):
        group_values = values[table.in_group(group) & np.isfinite(values)]
        width = (group_values.std() or 1e-9) * len(group_values) ** -0.2
        y = np.linspace(group_values.min() - width, group_values.max() + width, 80)
        density = np.exp(-0.5 * ((y[:, None] - group_values) / width) ** 2).sum(axis=1)
        x = 0.38 * density / density.max()
        layers += [
            Area(side + np.append(x, -x[::-1]), np.append(y, y[::-1]), group_colour(side)),
            Line([side - 0.25, side + 0.25], [np.median(group_values)] * 2, "ink", width=2),
            _people(table, group, side, side + jitter, values),
        ]
    axes = named_axis("", list(map(group_title, groups))), Axis(label)
    caption = "Each point is one person; the bar is the median."
    return Chart(title, *axes, layers, caption=caption, selects="subject")


def _across(
    part: str, table: FeatureTable, groups: tuple[str, ...], key: Key, label: str
) -> list[Figure]:
    """Both groups' means across thresholds, or across bands."""
    blank = {part: ""}
    alike = table.where(lambda other: other._replace(**blank) == key._replace(**blank))
    alike = alike.where(lambda other: getattr(other, part) not in ("", "area"))
    if len(alike.keys) < 3:
        return []
    names = [getattr(other, part) for other in alike.keys]
    if part == "threshold":
        x = np.array(names, float)
        axis = Axis("Cost" if x.max() < 1 else "Weakest edges removed (%)")
    else:
        x, axis = np.arange(len(names)), named_axis("Band", list(map(_short_band, names)))
    curves = {group: in_units(key, alike.values[alike.in_group(group)]) for group in groups}
    return [group_curves(f"Across {part}s", axis, Axis(label), x, curves)]


def _short_band(name: str) -> str:
    shortened = (name.replace(long, short) for long, short in _SHORT_BANDS.items() if long in name)
    return next(shortened, name)


def _effect_map(example: Result, finding: Finding, siblings: list[Finding]) -> list[Figure]:
    effects = {sibling.key.location: sibling.effect for sibling in siblings}
    marked = [sibling.key.location for sibling in siblings if sibling.p_corrected < 0.05]
    title, label = "The effect at each place", finding.effect_name
    names = example.facts.get("names", [])
    if finding.key.estimator == "sources" and "region_of" in example.arrays:
        regions = regions_of(example)
        values = np.array([effects.get(name, np.nan) for name in regions])
        outlined = np.isin(regions, marked)
    elif set(NETWORKS) <= set(effects):
        regions, values = None, network_map(effects)
        outlined = network_map(dict.fromkeys(marked, 1.0)) > 0
    elif len(set(names) & set(effects)) >= 4:
        at_channels = [effects.get(name, np.nan) for name in names]
        return [scalp(title, names, example.facts["xy"], at_channels, label, marked, True, _MARKED)]
    else:
        return []
    return [cortex(title, values, colour_bar(values, label, True), regions, outlined, _MARKED)]


def decoding_figures(decoded: DecodingMap) -> list[Figure]:
    found, title = decoded.found, f"Decoding from {decoded.feature} alone"
    caption = (
        f"Outlined where accuracy passes {found.threshold:.0%}, which the best of the "
        f"{len(decoded.places):,} {decoded.level} does by chance 1 "
        f"time in 20; n = {sum(decoded.n)}."
    )
    places, accuracy = decoded.places, found.accuracy
    best = np.argsort(-accuracy)[:15]
    rows = [[place_name(places[n]), f"{accuracy[n]:.0%}", p_text(found.p[n])] for n in best]
    table = Table("The best places", ("Place", "Accuracy", "Corrected p"), rows)
    if (owner := decoded.place_of_source) is None:
        marked = list(compress(places, found.p < 0.05))
        head = scalp(title, places, decoded.xy, accuracy, "Accuracy", marked, caption=caption)
        return [head, table]
    values = np.append(accuracy, np.nan)[owner]
    outlined = np.append(found.p < 0.05, False)[owner]
    return [cortex(title, values, colour_bar(values, "Accuracy"), None, outlined, caption), table]


def demographics_table(comparison: Comparison) -> Table:
    rows = [
        [c.name.replace("_", " "), *c.summaries, c.test, p_text(c.p)]
        for c in comparison.demographics
    ]
    headings = ("Characteristic", *map(group_title, comparison.groups), "Test", "p")
    return Table("The groups", headings, rows)


def replication_table(title: str, replications: list[Replication]) -> Table:
    rows = [
        [
            claim.text + (f" ({claim.size})" if claim.size else ""),
            f"{finding.effect_name.split(' of ')[0]} {effect_text(finding)}" if finding else "–",
            p_text(finding.p_corrected) if finding else "–",
            verdict,
        ]
        for claim, finding, verdict in replications
    ]
    return Table(title, ("Reported in patients (size)", "Found here", "Holm p", "Verdict"), rows)
