"""Lay each feature out over bands and channels, and run its ANOVA and post-hoc tests."""

import numpy as np

from ..analyses.places import SCALP_NETWORKS
from ..analyses.result import GLOBAL, Key
from ..base.arrays import Array
from ..base.errors import NotApplicable
from .anova import anova
from .columns import varies
from .finding import FEWEST, Finding, Question
from .questions import Cohort, run_test
from .two_groups import two_groups

_AS_PUBLISHED = (
    "As published: a subject's bands and channels count as independent, so p is far too small."
)
_BY_SUBJECT = "The subject is the unit, with Greenhouse and Geisser's correction."


def factorial(cohort: Cohort, independent: bool) -> list[Finding]:
    table = cohort.measures()
    designs: dict[tuple[Key, bool], dict[str, dict[str, int]]] = {}
    for n, key in enumerate(table.keys):
        if not (key.partner or key.band == "broadband" or key.location in SCALP_NETWORKS):
            design = designs.setdefault(
                (key._replace(band="", location=GLOBAL), key.location == GLOBAL), {}
            )
            design.setdefault(key.band, {})[key.location] = n
    findings = []
    for (key, _), design in designs.items():
        shared = [
            p for p in next(iter(design.values())) if all(p in own for own in design.values())
        ]
        values = table.values[:, [[own[place] for place in shared] for own in design.values()]]
        # A channel that few subjects have would drop all the others from the test.
        values = values[..., np.isfinite(values).all(axis=1).mean(axis=0) >= 0.8]
        complete = np.isfinite(values).all(axis=(1, 2))
        second = cohort.second[complete]
        if values[:1].size > 1 and min(second.sum(), (~second).sum()) >= FEWEST:
            findings += _terms(key, list(design), values[complete], second, independent)
    if not findings:
        raise NotApplicable("It needs a feature that has several bands or channels.")
    return findings


def _terms(
    key: Key, bands: list[str], values: Array, second: Array, independent: bool
) -> list[Finding]:
    if not varies(values.reshape(len(values), -1)).any():
        return []
    question: Question = "anova-published" if independent else "anova"
    factors = [
        name for name, size in zip(("band", "place"), values.shape[1:], strict=True) if size > 1
    ]
    design = " × ".join(["group", *factors])
    findings = [
        Finding(
            question, key, f"F({term.df[0]:.3g}, {term.df[1]:.4g})",
            f"ANOVA of {design}. {_AS_PUBLISHED if independent else _BY_SUBJECT}", term.name,
            (int((~second).sum()), int(second.sum())), statistic=term.f, p=term.p,
            effect_name="partial η²", effect=term.partial_eta2,
        )
        for term in anova(values.squeeze(), second, factors, independent)
    ]  # fmt: skip
    if len(bands) > 1:
        # As published, each channel is again an observation; otherwise a subject gives its mean.
        cells = (
            values.swapaxes(1, 2).reshape(-1, len(bands)) if independent else values.mean(axis=2)
        )
        side = np.repeat(second, len(cells) // len(second))
        findings += run_test(
            Finding(question, key, "", term=f"post hoc of {design}"),
            [key._replace(band=band) for band in bands],
            cells,
            [~side, side],
            lambda own, *_: two_groups(own[~side], own[side]),
        )
    return findings
