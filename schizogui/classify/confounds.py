"""How well the groups can be told apart with no EEG at all."""

from collections.abc import Sequence

import numpy as np

from ..analyses.table import Row
from ..base.arrays import Array
from .fitting import Problem
from .metrics import Estimate, estimates
from .recipe import Recipe
from .validation import by_person, out_of_fold

TOGETHER = "age, sex and quality"


def confound_aucs(
    rows: Sequence[Row], labels: Array, together: bool = False
) -> dict[str, Estimate]:
    """Cross-validated, for each of age, sex, site and quality that varies among these people."""
    people = np.array([row.person or row.name for row in rows], str)
    sites = np.array([row.site for row in rows], str)
    candidates = {
        "age": np.array([[row.number("age")] for row in rows]),
        "sex": np.array([[row.number("sex")] for row in rows]),
        "site": (sites[:, None] == np.unique(sites)).astype(float),
        "quality": np.array([_quality(row) for row in rows]),
    }
    if together:
        candidates[TOGETHER] = np.hstack([candidates[name] for name in ("age", "sex", "quality")])
    found = {}
    for name, values in candidates.items():
        if any(len(set(column[np.isfinite(column)])) > 1 for column in values.T):
            alone = Problem({name: values}, labels, people, sites, Recipe(penalties=(1.0,)))
            held_out = np.array([out_of_fold(alone, seed)[0][:, 0] for seed in range(5)])
            found[name] = estimates(*by_person(alone, held_out))["auc"]
    return found


def _quality(row: Row) -> list[float]:
    if (quality := row.quality) is None:
        return [np.nan] * 3
    return [quality.usable_s, quality.bad_channels, quality.variance_removed]
