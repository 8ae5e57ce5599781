"""Correction for many tests. It is done once, over whole families, before anything is filtered."""

from collections.abc import Callable

import numpy as np
from statsmodels.stats.multitest import multipletests

from ..analyses.registry import analyses, feature_of
from ..base.arrays import Array
from ..base.text import counted
from .finding import CompareSettings, Finding

_NAMES = {"fdr": "FDR (Benjamini-Hochberg)", "holm": "Holm", "bonferroni": "Bonferroni"}
_PERMUTATIONS_AT_ONCE = 200
# Gives each finding's values by subject, and the subjects' side, for shuffling.
Shuffled = Callable[[list[Finding]], tuple[Array, Array]]


def correct(
    findings: list[Finding], settings: CompareSettings, data: Shuffled | None = None
) -> None:
    families: dict[str, list[Finding]] = {}
    for finding in findings:
        if np.isfinite(finding.p):
            families.setdefault(_family(finding, settings), []).append(finding)
    for name, members in families.items():
        if settings.correction == "permutation" and data:
            corrected = max_t_p(*data(members), settings.permutations)
            method = f"largest t of {settings.permutations:,} permutations"
        else:
            plain = "holm" if settings.correction == "permutation" else settings.correction
            corrected = adjusted_p(np.array([finding.p for finding in members]), plain)
            method = _NAMES[plain] + (
                ", as groups are not shuffled here" if plain != settings.correction else ""
            )
        for finding, p in zip(members, corrected.tolist(), strict=True):
            finding.p_corrected, finding.correction = p, method
            finding.family = f"{counted(len(members), 'test')} of {name}"


def adjusted_p(p_values: Array, method: str) -> Array:
    if method != "holm":
        return np.asarray(multipletests(p_values, method=method.replace("fdr", "fdr_bh"))[1])
    # The Holm of statsmodels runs a full garbage collection on every call, which is slow.
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.asarray(np.minimum(stepped, 1)[np.argsort(order)])


def _family(finding: Finding, settings: CompareSettings) -> str:
    key = finding.key
    title = analyses()[key.analysis].title
    parts = [title, feature_of(key).label, key.estimator, key.reference]
    return {"all": "all analyses", "analysis": title, "feature": ", ".join(filter(None, parts))}[
        settings.family
    ]


def max_t_p(values: Array, second: Array, permutations: int) -> Array:
    """Each column's p against the largest Student's |t| of any column under shuffled groups."""
    present = np.isfinite(values).astype(float)
    count = present.sum(axis=0)
    centred = np.nan_to_num(values - np.nanmean(values, axis=0))
    total = (centred**2).sum(axis=0)

    def t_squared(sides: Array) -> Array:
        size = sides @ present
        between = (sides @ centred) ** 2 * count / np.maximum(size * (count - size), 1)
        return np.asarray(between * (count - 2) / np.maximum(total - between, 1e-12 * total))

    rng = np.random.default_rng(0)
    shuffled = rng.permuted(np.tile(second.astype(float), (permutations, 1)), axis=1)
    batches = np.array_split(shuffled, -(-permutations // _PERMUTATIONS_AT_ONCE))
    null = np.sort(np.concatenate([t_squared(batch).max(axis=1) for batch in batches]))
    observed = t_squared(second.astype(float)[None])[0] * (1 - 1e-9)
    return np.asarray((1 + permutations - np.searchsorted(null, observed)) / (1 + permutations))
