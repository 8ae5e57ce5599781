"""Each site's own group difference, and their pooled effect under random effects.

The weights are DerSimonian and Laird's (1986, doi:10.1016/0197-2456(86)90046-2). A few sites say
little of how much sites differ, so the test and interval are Hartung and Knapp's, with an error
that is never below the usual one.
"""

from dataclasses import replace

import numpy as np
from scipy import stats

from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..base.flags import caution, note
from ..base.text import listed
from .cohort import Cohort
from .finding import ALPHA, FEWEST, Finding
from .power import hedges_factor
from .questions import group_differences

POOLED = "pooled over sites"
# With fewer sites, the pooled test finds next to nothing.
_ENOUGH_SITES = 4


def by_site(cohort: Cohort) -> list[Finding]:
    cohort.require_independent()
    sites, second = cohort.sites, cohort.second
    names = sorted(set(sites))
    fewest = {site: min(np.bincount(second[sites == site], minlength=2)) for site in names}
    usable = [site for site in names if site and fewest[site] >= FEWEST]
    if len(usable) < 2:
        raise NotApplicable(f"It needs two sites that each have {FEWEST} people of both groups.")
    if others := [site or "no site" for site in names if site not in usable]:
        text = f"Left out of the sites' effects for want of both groups: {listed(others)}."
        cohort.flags.append(caution("left-out", text))
    if len(usable) < _ENOUGH_SITES:
        text = (
            f"The pooled effect speaks for sites in general. From {len(usable)} sites its "
            "interval is wide, and even a large difference seldom passes."
        )
        remedy = "The linear model tests the difference at these sites."
        cohort.flags.append(note("few-sites", text, remedy))
    welch = replace(cohort, settings=cohort.settings.changed(test="welch"))
    each = [group_differences(welch.among(sites == site)) for site in usable]
    for site, findings in zip(usable, each, strict=True):
        for finding in findings:
            finding.question, finding.term, finding.kind = "sites", f"at {site}", "single sites"
    return [*_pooled(each), *(finding for findings in each for finding in findings)]


def _pooled(each: list[list[Finding]]) -> list[Finding]:
    estimates = np.array([list(map(_effect_and_variance, of_site)) for of_site in each])
    effects, variances = estimates.transpose(2, 0, 1)
    found = random_effects(effects, variances)
    dfs = np.isfinite(effects).sum(axis=0) - 1
    margins = stats.t.isf(ALPHA / 2, dfs) * found[1]
    p_values = 2 * stats.t.sf(np.abs(found[0] / found[1]), dfs)
    findings = []
    for n, of_sites in enumerate(zip(*each, strict=True)):
        tested = [finding for finding in of_sites if finding.p >= 0]
        finding = Finding("sites", of_sites[0].key, "", "It needs two sites.", POOLED)
        if len(tested) > 1:
            effect, error, tau2, i2, p_of_q = found[:, n].tolist()
            margin, finding.p, finding.df = float(margins[n]), float(p_values[n]), float(dfs[n])
            finding.test, finding.effect_name = "Random effects, Hartung-Knapp t", "Hedges' g"
            finding.n = tuple(sum(finding.n[side] for finding in tested) for side in (0, 1))
            finding.effect, finding.statistic = effect, effect / error
            finding.effect_low, finding.effect_high = effect - margin, effect + margin
            finding.heterogeneity_i2 = i2
            finding.why = (
                f"Between {len(tested)} sites, I² is {i2:.0%} and τ² {tau2:.2f} (Cochran's Q, p "
                f"{p_of_q:.3f}). With so few sites, both are rough."
            )
        findings.append(finding)
    return findings


def _effect_and_variance(finding: Finding) -> tuple[float, float]:
    """The larger of Welch's variance and the usual one: a small group's spread is a poor guide."""
    if not finding.p >= 0:
        return np.nan, np.nan
    (n1, n2), (sd1, sd2) = finding.n, finding.sds
    df = n1 + n2 - 2
    pooled = ((n1 - 1) * sd1**2 + (n2 - 1) * sd2**2) / df
    of_means = max((sd1**2 / n1 + sd2**2 / n2) / pooled, 1 / n1 + 1 / n2) * hedges_factor(df) ** 2
    # That error is itself estimated, which widens a t as it would not a z.
    widening = finding.df / max(finding.df - 2, 1)
    return finding.effect, of_means * widening + finding.effect**2 / (2 * (n1 + n2))


def random_effects(effects: Array, variances: Array) -> Array:
    """From (sites, columns), as rows: the pooled effect, its error, τ², I², and the p of Q."""
    weights, effects = np.nan_to_num(1 / variances), np.nan_to_num(effects)
    df, total = (weights > 0).sum(axis=0) - 1, weights.sum(axis=0)
    q = (weights * (effects - (weights * effects).sum(axis=0) / total) ** 2).sum(axis=0)
    excess = np.maximum(q - df, 0)
    tau2 = excess / (total - (weights**2).sum(axis=0) / total)
    weights = np.nan_to_num(1 / (variances + tau2))
    pooled = (weights * effects).sum(axis=0) / weights.sum(axis=0)
    i2 = excess / np.maximum(q, 1e-12)
    scatter = (weights * (effects - pooled) ** 2).sum(axis=0) / df
    error = np.sqrt(np.maximum(scatter, 1) / weights.sum(axis=0))
    return np.array([pooled, error, tau2, i2, stats.chi2.sf(q, df)])
