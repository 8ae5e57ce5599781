"""Correction for many tests. It is done once, over whole families, before anything is filtered."""

from collections.abc import Callable

import numpy as np
from scipy import stats

from ..analyses.registry import analyses, feature_of
from ..analyses.result import Key
from ..base.arrays import Array
from ..base.text import counted
from .finding import PRIMARY, CompareSettings, Finding
from .permutation import Design, max_t_p

_NAMES = {"fdr": "FDR (Benjamini-Hochberg)", "holm": "Holm", "bonferroni": "Bonferroni"}
# Gives the findings' values by person, and the design to shuffle.
Shuffled = Callable[[list[Finding]], tuple[Array, Design]]


def correct(
    findings: list[Finding], settings: CompareSettings, data: Shuffled | None = None
) -> None:
    """Findings that come with a correction of their own keep it."""
    families: dict[str, list[Finding]] = {}
    for finding in findings:
        if np.isfinite(finding.p) and not finding.correction:
            name = PRIMARY if finding.is_primary else family_of(finding.key, settings)
            families.setdefault(", ".join(filter(None, [name, finding.kind])), []).append(finding)
    for name, members in families.items():
        correct_family(members, name, settings, data)


def correct_family(
    members: list[Finding], name: str, settings: CompareSettings, data: Shuffled | None = None
) -> None:
    p_values = np.array([finding.p for finding in members])
    if settings.correction == "permutation" and data:
        corrected = np.maximum(max_t_p(*data(members), settings.permutations), p_values)
        method = f"largest t of {settings.permutations:,} permutations"
    elif settings.correction == "permutation":
        corrected, method = adjusted_p(p_values, "holm"), "Holm, as groups are not shuffled here"
    else:
        corrected, method = adjusted_p(p_values, settings.correction), _NAMES[settings.correction]
    for finding, p in zip(members, corrected.tolist(), strict=True):
        finding.p_corrected, finding.correction = p, method
        finding.family = f"{counted(len(members), 'test')} of {name}"


def adjusted_p(p_values: Array, method: str) -> Array:
    if method == "fdr":
        return np.asarray(np.maximum(stats.false_discovery_control(p_values), p_values))
    if method == "bonferroni":
        return np.asarray(np.minimum(p_values * len(p_values), 1))
    # The Holm of statsmodels runs a full garbage collection on every call, which is slow.
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.asarray(np.minimum(stepped, 1)[np.argsort(order)])


def family_of(key: Key, settings: CompareSettings) -> str:
    title = analyses()[key.analysis].title
    if settings.family == "feature":
        return ", ".join(filter(None, [title, feature_of(key).label, key.estimator, key.reference]))
    if settings.family == "all":
        return "all analyses"
    # Pairs of electrodes outnumber all else, and would drown it.
    return f"{title}, pairs of electrodes" if key.partner else title
