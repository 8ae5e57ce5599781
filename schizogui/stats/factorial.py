"""Lay each feature out over bands and channels, and run its ANOVA and post-hoc tests."""

from itertools import compress

import numpy as np

from ..analyses.places import SCALP_NETWORKS
from ..analyses.result import GLOBAL, Key
from ..base.arrays import Array
from ..base.errors import NotApplicable
from .anova import anova
from .cohort import Cohort
from .columns import run_test, varies
from .correction import correct_family
from .finding import ALPHA, FEWEST, CompareSettings, Finding, Question
from .two_groups import two_groups

_AS_PUBLISHED = (
    "As published: a subject's bands and channels count as independent, so p is far too small."
)
_BY_SUBJECT = "The subject is the unit, with Greenhouse and Geisser's correction."


def factorial(cohort: Cohort, independent: bool) -> list[Finding]:
    cohort.require_independent()
    table = cohort.measures()
    designs: dict[tuple[Key, bool], dict[str, dict[str, int]]] = {}
    for n, key in enumerate(table.keys):
        if not (key.partner or key.band == "broadband" or key.location in SCALP_NETWORKS):
            feature = key._replace(band="", location=GLOBAL)
            design = designs.setdefault((feature, key.location == GLOBAL), {})
            design.setdefault(key.band, {})[key.location] = n
    findings = []
    for (key, _), design in designs.items():
        by_band = list(design.values())
        shared = [place for place in by_band[0] if all(place in band for band in by_band)]
        values = table.values[:, [[band[place] for place in shared] for band in by_band]]
        # A channel that few subjects have would drop all the others from the test.
        is_common = np.isfinite(values).all(axis=1).mean(axis=0) >= 0.8
        values, places = values[..., is_common], np.array(shared, str)[is_common].tolist()
        complete = np.isfinite(values).all(axis=(1, 2))
        second = cohort.second[complete]
        if values[:1].size > 1 and min(second.sum(), (~second).sum()) >= FEWEST:
            findings += _anovas(key, list(design), places, values[complete], second, independent)
    if not findings:
        raise NotApplicable("It needs a feature that has several bands or channels.")
    return findings


def _anovas(
    key: Key, bands: list[str], places: list[str], values: Array, second: Array, independent: bool
) -> list[Finding]:
    """Of all `values` (subjects, bands, places), then of group by place in each band."""
    findings = _terms(key, values, second, independent)
    if findings and len(bands) > 1:
        # As published, each channel is again an observation; else a subject gives its mean.
        cells = values.swapaxes(1, 2) if independent else values.mean(axis=2)
        cells = cells.reshape(-1, len(bands))
        keys = [key._replace(band=band) for band in bands]
        sides = np.repeat(second, len(cells) // len(second))
        findings += _post_hoc(findings[0].question, keys, cells, sides)
    for n, band in enumerate(bands) if len(bands) > 1 and len(places) > 1 else ():
        terms = _terms(key._replace(band=band), values[:, n : n + 1], second, independent)
        findings += terms
        if any(term.p < ALPHA for term in terms if "group" in term.term):
            keys = [key._replace(band=band, location=place) for place in places]
            findings += _post_hoc(terms[0].question, keys, values[:, n], second)
    return findings


def _terms(key: Key, values: Array, second: Array, independent: bool) -> list[Finding]:
    if not varies(values.reshape(len(values), -1)).any():
        return []
    question: Question = "anova-published" if independent else "anova"
    factors = list(compress(("band", "place"), [size > 1 for size in values.shape[1:]]))
    design = " × ".join(["group", *factors])
    return [
        Finding(
            question, key, f"F({term.df[0]:.3g}, {term.df[1]:.4g})",
            f"ANOVA of {design}. {_AS_PUBLISHED if independent else _BY_SUBJECT}", term.name,
            (int((~second).sum()), int(second.sum())), statistic=term.f, p=term.p,
            effect_name="partial η²", effect=term.partial_eta2,
            kind="single bands" if key.band else "",
        )
        for term in anova(values.squeeze(), second, factors, independent)
    ]  # fmt: skip


def _post_hoc(question: Question, keys: list[Key], cells: Array, second: Array) -> list[Finding]:
    """With Bonferroni's correction over one ANOVA's cells, as in the paper."""
    design = "group × band" if keys[0].band != keys[-1].band else "group × place"
    findings = run_test(
        Finding.asking(question, f"post hoc of {design}"),
        keys,
        cells,
        [~second, second],
        lambda sample, *_: two_groups(sample[~second], sample[second], "welch"),
    )
    tested = [finding for finding in findings if finding.p >= 0]
    correct_family(tested, "this ANOVA's cells", CompareSettings(correction="bonferroni"))
    return findings
