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
_SMALL_GROUP, _GUARDED = 10, ", allowing for the small group"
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
    p_values = np.array([_guarded_p(finding) for finding in members])
    if settings.correction == "permutation" and data:
        corrected = np.maximum(max_t_p(*data(members), settings.permutations), p_values)
        method = f"largest t of {settings.permutations:,} permutations"
    elif settings.correction == "permutation":
        corrected, method = adjusted_p(p_values, "holm"), "Holm, as groups are not shuffled here"
    else:
        corrected, method = adjusted_p(p_values, settings.correction), _NAMES[settings.correction]
    for finding, p in zip(members, corrected.tolist(), strict=True):
        finding.p_corrected = p
        finding.correction = method + _GUARDED * _is_lopsided(finding)
        finding.family = f"{counted(len(members), 'test')} of {name}"


def _is_lopsided(finding: Finding) -> bool:
    is_welch = finding.test in ("Welch's t", "Linear model, t") and finding.df > 0
    return is_welch and min(finding.n) < _SMALL_GROUP and max(finding.n) >= 2 * min(finding.n)


def _guarded_p(finding: Finding) -> float:
    """Its p, with no more degrees of freedom than equal spreads would give.

    Among many features, a handful of people agree closely on some by chance, and Welch's test then
    lends them the large group's degrees of freedom (Imbens and Kolesár 2016,
    doi:10.1162/REST_a_00552).
    """
    if not _is_lopsided(finding):
        return finding.p
    n = np.array(finding.n, float)
    most_df = (1 / n).sum() ** 2 / (1 / n**2 / (n - 1)).sum()
    return max(finding.p, 2 * float(stats.t.sf(abs(finding.statistic), most_df)))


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
    if feature_of(key).family == "secondary":
        return f"{title}, secondary measures"
    # Pairs of electrodes outnumber all else, and would drown it.
    return f"{title}, pairs of electrodes" if feature_of(key).family == "pairs" else title
