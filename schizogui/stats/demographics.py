"""Whether the groups differ in something other than the diagnosis."""

from collections import Counter

import numpy as np
from scipy import stats

from ..base.arrays import Array
from .cohort import Cohort
from .finding import FEWEST, Characteristic
from .two_groups import two_groups

CONFOUNDS = ("age", "sex", "site", "sampling rate", "usable length", "quality")
CLEANING_EFFECTS = ("time rejected (%)", "channels replaced", "variance removed (%)")
HEART_RATE = "heart rate (per minute)"
_MOST_CATEGORIES = 12


def demographics(cohort: Cohort) -> list[Characteristic]:
    table, rows = cohort.table, cohort.table.rows
    sides = [members for _, members in cohort.each_group()]
    numeric = [name for name in table.numeric_columns() if name != "sex"]
    text = dict.fromkeys(name for row in rows for name in row.clinical if name not in numeric)
    categories = {name: [str(row.clinical.get(name, "")) for row in rows] for name in text} | {
        "site": [row.site for row in rows],
        "sampling rate": [f"{row.sfreq:g} Hz" for row in rows],
        "quality": [row.quality.verdict if row.quality else "" for row in rows],
    }
    cleaning = [
        (
            quality.usable_s,
            100 * row.rejected_share,
            quality.bad_channels,
            100 * quality.variance_removed,
        )
        if (quality := row.quality)
        else (np.nan,) * 4
        for row in rows
    ]
    usable_s, *effects = np.array(cleaning, float).T
    found = [Characteristic("people", tuple(str(side.sum()) for side in sides))]
    numbers = {name: table.numbers(name) for name in numeric} | {"usable length": usable_s}
    if np.isfinite(rates := np.array([row.heart_rate_bpm for row in rows])).any():
        numbers[HEART_RATE] = rates
    found += [
        _of_numbers(name, values, sides, cohort.is_paired) for name, values in numbers.items()
    ]
    for name, values in zip(CLEANING_EFFECTS, effects, strict=True):
        found.append(_of_numbers(name, values, sides, cohort.is_paired, by_ranks=True))
    return found + [
        of_categories(name, np.array(values), sides)
        for name, values in categories.items()
        if any(values) and len(set(values)) <= _MOST_CATEGORIES
    ]


def _of_numbers(
    name: str, values: Array, sides: list[Array], is_paired: bool, by_ranks: bool = False
) -> Characteristic:
    """`by_ranks` is for counts and shares that are mostly zero."""
    samples = [values[side & np.isfinite(values)] for side in sides]
    summaries = tuple(
        f"{sample.mean():.4g} ± {sample.std(ddof=1):.3g} (n = {len(sample)})"
        if len(sample) > 1
        else "–"
        for sample in samples
    )
    if len(sides) < 2 or min(map(len, samples)) < FEWEST or not np.ptp(np.concatenate(samples)):
        return Characteristic(name, summaries)
    if is_paired and len(sides) == 2:
        changes = np.nan_to_num(values[sides[1]] - values[sides[0]])
        p = stats.wilcoxon(changes, method="asymptotic").pvalue if changes.any() else np.nan
        return Characteristic(name, summaries, "Wilcoxon signed-rank", float(p))
    if len(sides) > 2 or by_ranks:
        return Characteristic(name, summaries, "Kruskal-Wallis", float(stats.kruskal(*samples)[1]))
    found = two_groups(samples[0][:, None], samples[1][:, None], "welch")
    return Characteristic(name, summaries, found["test"], found["p"][0])


def of_categories(name: str, values: Array, sides: list[Array]) -> Characteristic:
    counts = [Counter(filter(None, values[side].tolist())) for side in sides]
    levels = sorted({level for count in counts for level in count})
    summaries = tuple(
        ", ".join(f"{level}: {count[level]}" for level in levels if count[level]) or "–"
        for count in counts
    )
    if min(len(levels), len(sides)) < 2 or not all(counts):
        return Characteristic(name, summaries)
    cells = [[count[level] for level in levels] for count in counts]
    if len(levels) == len(sides) == 2:
        return Characteristic(
            name, summaries, "Fisher's exact", float(stats.fisher_exact(cells)[1])
        )
    return Characteristic(name, summaries, "χ²", float(stats.chi2_contingency(cells).pvalue))
