"""Questions about whole maps: clusters over electrodes, regions or sources, and every source."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy import stats

from ..analyses.registry import analyses, feature_of
from ..analyses.result import Key
from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..base.text import counted
from ..electrodes.neighbours import neighbours
from ..sources.template import neighbouring_sources
from . import adjusted as correlating
from .clusters import Clusters, find_clusters, p_across_maps
from .cohort import SOURCE, Cohort
from .correction import adjusted_p, family_of
from .covariates import SITE, Adjusted, adjusted_for
from .finding import ALPHA, CLUSTER_MEANING, FEWEST, Finding, PlaceMap
from .permutation import design_of, max_t_p, shuffled_t

_FEWEST_PLACES = 4


@dataclass(frozen=True)
class _Grid:
    """One feature over bands and places."""

    key: Key
    # Its values are still to come.
    map: PlaceMap
    # (people, bands, places)
    values: Array

    def with_values(self, values: Array, label: str) -> PlaceMap:
        return replace(self.map, values=values.reshape(len(self.map.bands), -1), label=label)

    @property
    def columns(self) -> Array:
        return self.values.reshape(len(self.values), -1)


def clusters(cohort: Cohort) -> list[Finding]:
    adjusted = adjusted_for(cohort, (SITE,))
    count, families = cohort.settings.permutations, dict[str, list[tuple[_Grid, Clusters]]]()
    for grid in _grids(adjusted.cohort):
        found = find_clusters(*design_of(adjusted, grid.columns), _edges(grid.map), count)
        families.setdefault(family_of(grid.key, cohort.settings), []).append((grid, found))
    if not families:
        raise NotApplicable(f"It needs a feature at {_FEWEST_PLACES} or more placed electrodes.")
    findings = []
    for name, members in families.items():
        corrected = p_across_maps([found for _, found in members])
        for (grid, found), p_corrected in zip(members, corrected, strict=True):
            for finding, p in zip(_of_clusters(adjusted, grid, found), p_corrected, strict=True):
                finding.p_corrected = max(float(p), finding.p)
                finding.correction = f"heaviest cluster of {count:,} permutations"
                finding.family = f"{counted(len(members), 'map')} of {name}"
                findings.append(finding)
    return findings


def _of_clusters(adjusted: Adjusted, grid: _Grid, found: Clusters) -> Iterator[Finding]:
    place_map, second = grid.with_values(found.t, "t"), adjusted.cohort.second
    test = f"Cluster of {'paired' if adjusted.cohort.is_paired else 'Welch'} t"
    for n, (mass, p) in enumerate(zip(found.masses.tolist(), found.p.tolist(), strict=True)):
        members = (found.cluster_of == n).reshape(place_map.values.shape)
        bands = compress(place_map.bands, members.any(axis=1))
        peak = np.abs(place_map.values * members).max(axis=0).argmax()
        yield Finding(
            "clusters",
            grid.key._replace(band=" ".join(bands), location=place_map.places[peak]),
            test,
            f"{adjusted.text if adjusted.names else ''} {CLUSTER_MEANING}".strip(),
            f"{members.any(axis=0).sum():,} of {len(place_map.places):,} {place_map.level}",
            (int((~second).sum()), int(second.sum())),
            statistic=mass,
            p=p,
            effect_name="mean t",
            effect=mass / members.sum(),
            map=place_map,
            members=members,
        )


def _grids(cohort: Cohort) -> Iterator[_Grid]:
    table, context = cohort.table, cohort.context
    regions = set(() if context.regions is None else np.unique(context.regions).tolist())
    # A place needs enough people on both sides, and something to vary.
    is_known = np.isfinite(table.values)
    counts = [is_known[in_group].sum(axis=0) for _, in_group in cohort.each_group()]
    enough = np.min(counts, axis=0) >= FEWEST
    found: dict[tuple[Key, str], dict[tuple[str, str], int]] = {}
    for n, key in enumerate(table.keys):
        is_unmapped = key.partner or key.band == "broadband" or feature_of(key).family == "check"
        if is_unmapped or not enough[n]:
            continue
        level = ""
        if key.estimator != "sources":
            level = "electrodes" if key.location in context.xy else ""
        elif key.location in regions or key.location.startswith(SOURCE):
            level = "regions" if key.location in regions else "sources"
        if level:
            cells = found.setdefault((key._replace(band="", location=""), level), {})
            cells[key.band, key.location] = n
    for (key, level), cells in found.items():
        if len({place for _, place in cells}) >= _FEWEST_PLACES:
            yield _grid(cohort, key, level, cells)


def _grid(cohort: Cohort, key: Key, level: str, cells: dict[tuple[str, str], int]) -> _Grid:
    edges_hz = analyses()[key.analysis].bands
    bands = sorted({band for band, _ in cells}, key=lambda band: edges_hz.get(band, (0, 0)))
    places = list(dict.fromkeys(place for _, place in cells))
    if level == "electrodes":
        layout = np.array([cohort.context.xy[place] for place in places])
    else:
        layout = np.asarray(cohort.context.regions)
    if level == "sources":
        places = [f"{SOURCE}{n}" for n in range(len(layout))]
    columns = np.array([[cells.get((band, place), -1) for place in places] for band in bands])
    values = np.where(columns >= 0, cohort.table.values[:, columns], np.nan)
    empty = PlaceMap(level, places, bands, np.empty(0), "", layout)  # type: ignore[arg-type]
    return _Grid(key, empty, values)


def _edges(place_map: PlaceMap) -> Array:
    """Between neighbours within a band, and from each place to itself in the next band."""
    if place_map.level == "electrodes":
        pairs = neighbours(place_map.layout)
    else:
        pairs = neighbouring_sources(len(place_map.layout))
    if place_map.level == "regions":
        pairs = np.unique(np.sort(place_map.place_of_source[pairs]), axis=0)
        pairs = pairs[(pairs[:, 0] >= 0) & (pairs[:, 0] != pairs[:, 1])]
    n_bands, n_places = len(place_map.bands), len(place_map.places)
    cells = np.arange(n_bands * n_places).reshape(n_bands, -1)
    across_bands = np.column_stack([cells[:-1].ravel(), cells[1:].ravel()])
    return np.vstack([*(band[pairs] for band in cells), across_bands])


def every_source(cohort: Cohort) -> list[Finding]:
    """Alamian's maps, one finding each: groups by the largest t, and scores within each group."""
    adjusted = adjusted_for(cohort, (SITE,))
    findings = [_groups_by_source(adjusted, grid) for grid in _source_grids(adjusted.cohort)]
    if not findings:
        raise NotApplicable("It needs the criticality analysis, on the cortex too.")
    for grid in _source_grids(cohort):
        for column in cohort.table.numeric_columns():
            for group, members in cohort.each_group():
                scores = np.where(members, cohort.table.numbers(column), np.nan)
                known = np.isfinite(scores) & np.isfinite(grid.columns).any(axis=1)
                if known.sum() > FEWEST and np.ptp(scores[known]):
                    term = f"{column} in {group}"
                    findings.append(_scores_by_source(cohort, grid, known, scores, term))
    return findings


def _source_grids(cohort: Cohort) -> Iterator[_Grid]:
    return (grid for grid in _grids(cohort) if grid.map.level == "sources")


def _groups_by_source(adjusted: Adjusted, grid: _Grid) -> Finding:
    values, design = design_of(adjusted, grid.columns)
    count, second = adjusted.cohort.settings.permutations, adjusted.cohort.second
    t, df = (t_values[0] for t_values in next(shuffled_t(values, design, 1)))
    p = 2 * stats.t.sf(np.abs(t), df)
    finding = _at_peak(grid, t, "t", p, np.maximum(max_t_p(values, design, count), p), "")
    finding.test = "Paired t" if adjusted.cohort.is_paired else "Welch's t"
    finding.correction = f"largest t of {count:,} permutations"
    finding.n = (int((~second).sum()), int(second.sum()))
    if adjusted.names:
        finding.why += f" {adjusted.text}"
    return finding


def _scores_by_source(
    cohort: Cohort, grid: _Grid, known: Array, scores: Array, term: str
) -> Finding:
    found = correlating.correlation(grid.columns[known], scores[known], cohort.settings.correlation)
    p = np.nan_to_num(found["p"], nan=1.0)
    finding = _at_peak(grid, found["effect"], found["effect_name"], p, adjusted_p(p, "fdr"), term)
    return replace(finding, test=found["test"], n=found["n"], correction="FDR (Benjamini-Hochberg)")


def _at_peak(
    grid: _Grid, values: Array, label: str, p: Array, corrected: Array, term: str
) -> Finding:
    peak, members = int(np.lexsort((p, corrected))[0]), corrected[None] < ALPHA
    return Finding(
        "sources",
        grid.key._replace(location=grid.map.places[peak]),
        "",
        f"{members.sum():,} of {len(p):,} sources pass the correction. These figures are of the "
        f"strongest, in {grid.map.layout[peak] or 'no region'}.",
        term,
        statistic=float(values[peak]),
        p=float(p[peak]),
        p_corrected=float(corrected[peak]),
        family=f"the {len(p):,} sources of its map",
        effect_name=f"peak {label}",
        effect=float(values[peak]),
        map=grid.with_values(values, label),
        members=members,
    )
