"""What each paper reported, set beside the same contrast in the open cohort."""

import re
import warnings
from typing import NamedTuple

from ..analyses.result import Key
from ..analyses.table import FeatureTable
from ..base.errors import NotApplicable
from .finding import CompareSettings, Finding, Question


class Claim(NamedTuple):
    text: str
    key: Key
    # In patients against controls: +1 higher, -1 lower, 0 no difference.
    direction: int
    size: str = ""
    question: Question = "groups"


class Replication(NamedTuple):
    claim: Claim
    finding: Finding | None
    verdict: str


def _graph(
    text: str, feature: str, estimator: str, reference: str, direction: int, band: str = "alpha"
) -> Claim:
    key = Key("connectivity", feature, band, estimator=estimator, reference=reference)
    return Claim(text, key._replace(threshold="70"), direction)


def _dynamic(text: str, feature: str, direction: int) -> Claim:
    key = Key("dynamic", feature, "delta", estimator="SL", threshold="area")
    return Claim(text, key, direction)


def _delta(text: str, feature: str, place: str, direction: int, size: str = "") -> Claim:
    return Claim(text, Key("irasa", feature, "delta", place), direction, size)


def _trend(text: str, feature: str) -> Claim:
    return Claim(text, Key("criticality", feature, estimator="sources"), 1, "trend")


def _fdi(network: str, name: str, direction: int, size: str = "") -> Claim:
    text = f"The index is {'lower' if direction else 'no different'} in {name}"
    return Claim(text, Key("fractal-dimension", "fdi", "", network), direction, size, "quade")


_MIXED_SM, _FDI = Key("irasa", "mixed", "delta", "SM"), Key("fractal-dimension", "fdi")
CLAIMS = {
    "olejarczyk-2017": [
        _graph("Alpha PLI strength is lower, average reference", "strength", "PLI", "average", -1),
        _graph("Alpha PLI strength is lower, CSD", "strength", "PLI", "csd", -1),
        _graph("Alpha PLV strength is lower, CSD", "strength", "PLV", "csd", -1),
        _graph("Alpha PLV strength is lower, REST", "strength", "PLV", "rest", -1),
        _graph("Alpha DTF strength is higher, CSD", "strength", "DTF", "csd", 1),
        _graph("Alpha PLI clustering is lower, CSD", "clustering", "PLI", "csd", -1),
        _graph("Alpha PLI paths are shorter, CSD", "path_length", "PLI", "csd", -1),
        _graph("Alpha PLI degree is lower, average reference", "degree", "PLI", "average", -1),
        _graph("Delta PLV density is lower, CSD", "density", "PLV", "csd", -1, "delta"),
        _graph("Gamma PLI density is higher, CSD", "density", "PLI", "csd", 1, "gamma"),
    ],
    "racz-2020": [
        _dynamic("Static density is higher", "D_static", 1),
        _dynamic("Mean density is higher", "D_mean", 1),
        _dynamic("Mean clustering is higher", "C_mean", 1),
        _dynamic("Mean efficiency is higher", "E_mean", 1),
        _dynamic("Density varies more", "D_variance", 1),
        _dynamic("Density makes larger excursions", "D_efm", 1),
        _dynamic("Clustering has a longer memory", "C_hmax", 1),
        _dynamic("Density is more multifractal", "D_fwhm", 1),
        _dynamic("Density has less entropy", "D_mpe", -1),
    ],
    "racz-2021": [
        _delta("Mixed delta power is lower at C3", "mixed", "C3", -1, "1.10"),
        _delta("Fractal delta power is lower at C3", "fractal", "C3", -1, "1.08"),
        _delta("Mixed delta power is lower over SM", "mixed", "SM", -1, "1.18"),
        _delta("Fractal delta power is lower over SM", "fractal", "SM", -1, "1.12"),
        _delta("Oscillatory delta power is no different", "oscillatory", "SM", 0),
        Claim("The low slope is no different", Key("irasa", "beta_lo"), 0),
        Claim("Given fractal power, mixed delta is no different", _MIXED_SM, 0, question="ancova"),
    ],
    "alamian-2022": [
        _trend("Self-similarity tends to be higher", "c1"),
        _trend("c2 tends to be higher (less multifractal)", "c2"),
    ],
    "ruiz-de-miras-2023": [
        _fdi("AUD", "the auditory network", -1, "F = 7.72"),
        _fdi("DAN", "the dorsal attention network", -1, "F = 7.33"),
        _fdi("SAN", "the salience network", -1, "F = 8.19"),
        _fdi("DMN", "the default mode network", 0),
        _fdi("global", "the whole cortex", 0),
        Claim("The index falls as positive symptoms rise", _FDI, -1, question="correlation"),
    ],
}


def replicate(table: FeatureTable, groups: tuple[str, ...], paper: str) -> list[Replication]:
    """Each of the paper's contrasts, corrected by Holm's method over those that can be tested."""
    from .correction import correct

    settings = CompareSettings(correction="holm", family="all")
    settings = settings.changed(test=settings.test_under(paper))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        found = [_measure(table, groups, settings, claim) for claim in CLAIMS[paper]]
    correct([finding for finding in found if finding], settings)
    return [Replication(c, f, _verdict(c, f)) for c, f in zip(CLAIMS[paper], found, strict=True)]


def _measure(
    table: FeatureTable, groups: tuple[str, ...], settings: CompareSettings, claim: Claim
) -> Finding | None:
    from . import questions
    from .cohort import cohort_of

    wanted = (claim.key, claim.key._replace(feature="fractal"))
    cohort = cohort_of(table.where(lambda key: key in wanted), groups, settings)
    positive = [name for name in table.numeric_columns() if re.match(r"panss_?p", name)]
    has_covariates = set(settings.covariates) & set(table.numeric_columns())
    try:
        if claim.question == "correlation":
            found = questions.correlations(cohort, positive[:1]) if positive else []
            found = [finding for finding in found if finding.term.endswith(groups[1])]
        elif claim.question == "ancova":
            found = questions.mixed_given_fractal(cohort)
        elif claim.question == "quade" and has_covariates and not cohort.is_paired:
            found = questions.quade(cohort)
        else:
            found = questions.group_differences(cohort)
    except NotApplicable:
        return None
    return next((finding for finding in found if finding.key == claim.key and finding.p >= 0), None)


def _verdict(claim: Claim, finding: Finding | None) -> str:
    if finding is None:
        return "not testable here"
    significant = finding.p_corrected < 0.05
    if not claim.direction:
        return "differs here" if significant else "not significant here either"
    agrees = finding.effect * claim.direction > 0
    if significant:
        return "replicates" if agrees else "opposite"
    return f"{'same' if agrees else 'other'} direction, not significant"
