"""A comparison as a file: one row a test, cluster or map."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ..analyses.registry import analyses, is_noisy
from ..figures.charts.spec import Cell
from ..stats.finding import QUESTIONS, Comparison, Finding
from ..study.running.group_jobs import compare_cohort
from ..study.store.coding import for_export
from ..study.store.snapshot import Snapshot
from .provenance import command
from .spreadsheets import write_csv
from .tables import DETAIL_COLUMNS, KEY_COLUMNS, write_provenance

_OF_FINDING = (
    "statistic", "p", "p_corrected", "correction", "family", "effect_name", "effect", "effect_low",
    "effect_high", "power", "auc", "why",
)  # fmt: skip
_HEADINGS = (
    *KEY_COLUMNS, *DETAIL_COLUMNS, "question", "term", "test", "group_1", "group_2", "n_1", "n_2",
    "mean_1", "mean_2", "sd_1", "sd_2", *_OF_FINDING, "flags", "df", "detectable_effect",
    "heterogeneity_i2", "extent", "places", "noisy",
)  # fmt: skip


def export_statistics(folder: Path, path: Path, coded: bool = False) -> None:
    snapshot = for_export(folder, coded)
    write_statistics(snapshot, compare_cohort(snapshot, list(QUESTIONS)), path)


def write_statistics(snapshot: Snapshot, comparison: Comparison, path: Path) -> None:
    snapshot.refuse_to_overwrite(path)
    write_csv(path, [_HEADINGS, *(_cells(finding, comparison) for finding in comparison.findings)])
    write_provenance(snapshot, path, _made_by(snapshot, comparison))


def write_source_maps(snapshot: Snapshot, comparison: Comparison, path: Path) -> None:
    """One row for each source of each map."""
    headings = ("feature", "term", "location", "region", "statistic_name", "statistic", "passes")
    rows = [row for finding in comparison.findings for row in _sources(finding)]
    write_csv(path, [headings, *rows])
    write_provenance(snapshot, path, _made_by(snapshot, comparison))


def _made_by(snapshot: Snapshot, comparison: Comparison) -> str:
    asked = dict.fromkeys(finding.question for finding in comparison.findings)
    return command(snapshot, "compare", "--tests", ",".join(asked or ["clusters"]))


def _cells(finding: Finding, comparison: Comparison) -> Sequence[Cell]:
    key, groups = finding.key, finding.groups or comparison.groups[:2]
    known = analyses()[key.analysis].bands
    edges_hz = [edge for band in key.band.split() for edge in known.get(band, ())]
    if len(groups) > 2 or len(finding.n) > 2:
        # An overall test has no two sides, so its first count is of everyone.
        sides: list[Cell] = [" ".join(groups), None, sum(finding.n), *[None] * 5]
    else:
        figures = (finding.n, finding.means, finding.sds)
        sides = [*(groups if len(finding.n) == 2 else (None, None))]
        sides += [value for figure in figures for value in (*figure, None, None)[:2]]
    places = finding.places
    # Thousands of sources would overflow a spreadsheet's cell.
    is_listed = finding.map is not None and finding.map.level != "sources"
    return (
        *(*key[:4], min(edges_hz, default=None), max(edges_hz, default=None), *key[4:]),
        *(finding.question, finding.term, finding.test, *sides),
        *(getattr(finding, name) for name in _OF_FINDING),
        *(comparison.codes[key.analysis], finding.df, finding.detectable, finding.heterogeneity_i2),
        len(places) if finding.map else None,
        " ".join(places) if is_listed else "",
        int(is_noisy(key)),
    )


def _sources(finding: Finding) -> Iterator[Sequence[Cell]]:
    if finding.question != "sources" or finding.map is None or finding.members is None:
        return
    found, about = finding.map, (finding.key.feature, finding.term or "groups")
    columns = (found.layout.tolist(), found.values[0].tolist(), finding.members[0].tolist())
    for place, region, value, passes in zip(found.places, *columns, strict=True):
        yield (*about, place, region, found.label, value, int(passes))
