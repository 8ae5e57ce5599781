"""Whether the two groups differ in something other than the diagnosis."""

from collections import Counter

import numpy as np
from scipy import stats

from ..analyses.table import FeatureTable
from ..base.arrays import Array
from .finding import FEWEST, Characteristic
from .two_groups import two_groups

CONFOUNDS = ("age", "sex", "site", "sampling rate", "usable length", "quality")
_MOST_CATEGORIES = 12


def demographics(table: FeatureTable, second: Array) -> list[Characteristic]:
    rows = table.rows
    numeric = [name for name in table.numeric_columns() if name != "sex"]
    text = dict.fromkeys(name for row in rows for name in row.clinical if name not in numeric)
    categories = {name: [str(row.clinical.get(name, "")) for row in rows] for name in text} | {
        "site": [row.site for row in rows],
        "sampling rate": [f"{row.sfreq:g} Hz" for row in rows],
        "quality": [row.quality.verdict if row.quality else "" for row in rows],
    }
    numbers = {name: table.numbers(name) for name in numeric}
    numbers["usable length"] = np.array([r.quality.usable_s if r.quality else np.nan for r in rows])
    found = [Characteristic("people", (str((~second).sum()), str(second.sum())))]
    found += [_of_numbers(name, values, second) for name, values in numbers.items()]
    return found + [
        _of_categories(name, np.array(values), second)
        for name, values in categories.items()
        if any(values) and len(set(values)) <= _MOST_CATEGORIES
    ]


def _of_numbers(name: str, values: Array, second: Array) -> Characteristic:
    samples = [values[side & np.isfinite(values)] for side in (~second, second)]
    first_text, second_text = (
        f"{own.mean():.4g} ± {own.std(ddof=1):.3g} (n = {len(own)})" if len(own) > 1 else "–"
        for own in samples
    )
    if min(map(len, samples)) < FEWEST or not np.ptp(np.concatenate(samples)):
        return Characteristic(name, (first_text, second_text))
    found = two_groups(samples[0][:, None], samples[1][:, None])
    return Characteristic(name, (first_text, second_text), str(found["test"][0]), found["p"][0])


def _of_categories(name: str, values: Array, second: Array) -> Characteristic:
    counts = [Counter(filter(None, values[side].tolist())) for side in (~second, second)]
    levels = sorted(counts[0] | counts[1])
    first_text, second_text = (
        ", ".join(f"{level}: {own[level]}" for level in levels if own[level]) or "–"
        for own in counts
    )
    if len(levels) < 2 or not all(counts):
        return Characteristic(name, (first_text, second_text))
    cells = [[own[level] for level in levels] for own in counts]
    test, run = (
        ("Fisher's exact", stats.fisher_exact)
        if len(levels) == 2
        else ("χ²", stats.chi2_contingency)
    )
    return Characteristic(name, (first_text, second_text), test, float(run(cells).pvalue))
