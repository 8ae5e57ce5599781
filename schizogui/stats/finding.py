"""What the tests are asked to do, and what they give back."""

from dataclasses import dataclass, field
from itertools import compress
from math import nan
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field

from ..analyses.result import Key
from ..base.arrays import Array
from ..base.flags import Flag
from ..base.frozen import Frozen, option

Question = Literal[
    "groups", "linear", "clusters", "change", "sites", "summary", "quade", "correlation", "sources",
    "slopes", "ancova", "friedman", "anova", "anova-published", "stationarity",
]  # fmt: skip
QUESTIONS: dict[Question, str] = {
    "groups": "Group differences",
    "linear": "Linear model, with covariates",
    "clusters": "Clusters",
    "change": "Change between visits",
    "sites": "Each site, and pooled",
    "summary": "Whole-head summary",
    "quade": "Group differences, adjusted (Quade)",
    "correlation": "Clinical correlations",
    "sources": "At every source",
    "slopes": "Two slopes against one",
    "ancova": "Mixed power given fractal power",
    "friedman": "Effect of cost (Friedman)",
    "anova": "ANOVA by subject",
    "anova-published": "ANOVA as published",
    "stationarity": "Stationarity",
}
# These take all of a study's groups, where the others take a pair.
OF_ALL_GROUPS: tuple[Question, ...] = ("linear", "change")
_CORRECTED = ("correction", "family")
# The settings that each question heeds. Any not listed heeds only the correction and the family.
_HEEDED: dict[Question, tuple[str, ...]] = {
    "groups": ("test", *_CORRECTED, "primary"),
    "linear": ("covariates", *_CORRECTED, "primary"),
    "clusters": ("covariates", "family", "permutations"),
    "change": ("covariates", *_CORRECTED, "primary"),
    "sites": (*_CORRECTED, "primary"),
    "summary": ("covariates", "primary", "permutations"),
    "quade": ("covariates", *_CORRECTED, "primary"),
    "correlation": ("correlation", *_CORRECTED),
    "sources": ("covariates", "correlation", "permutations"),
}
SHUFFLED: tuple[Question, ...] = ("groups", "linear", "quade")
USUAL_COVARIATES = ("age", "sex", "education")
CovariateKind = Literal["number", "category"]
FEWEST, ALPHA = 3, 0.05
PRIMARY = "primary measures"
CLUSTER_MEANING = (
    "A cluster's p says that the groups differ somewhere in its map. It does not say that they "
    "differ at any one of its places or bands, nor where the difference ends."
)


class CompareSettings(Frozen):
    test: Literal["by-preset", "welch", "racz"] = option(
        "by-preset",
        "Test",
        "Welch's t, or Racz's rule, which picks Student's, Welch's or Mann-Whitney's test. "
        "Only his presets take the rule.",
    )
    correction: Literal["fdr", "holm", "bonferroni", "permutation"] = option(
        "fdr", "Correction", "For many tests. Permutation uses the largest t of each family."
    )
    family: Literal["feature", "analysis", "all"] = option(
        "analysis",
        "Family",
        "Which tests are corrected together: those of one feature, of one analysis, or all.",
    )
    covariates: tuple[str, ...] = option(
        USUAL_COVARIATES, "Covariates", "Any columns of the participant table, and site."
    )
    # Whether the user asked for the covariates, even where they are the usual ones.
    covariates_are_named: bool = False
    # By column, where the user has said. Otherwise its cells decide.
    covariate_kinds: dict[str, CovariateKind] = Field(default_factory=dict)
    primary: tuple[str, ...] = option(
        (), "Primary measures", "Such as log_power:theta. They are corrected only among themselves."
    )
    correlation: Literal["spearman", "pearson"] = option(
        "spearman", "Correlation", "Of ranks, or of the values themselves."
    )
    permutations: int = option(
        1000, "Permutations", "For clusters, the largest t and decoding.", ge=100, le=100_000
    )

    @property
    def named_covariates(self) -> tuple[str, ...] | None:
        """None where each question may choose its own."""
        is_named = self.covariates_are_named or self.covariates != USUAL_COVARIATES
        return self.covariates if is_named else None

    def test_under(self, preset: str) -> Literal["welch", "racz"]:
        if self.test == "by-preset":
            return "racz" if preset.startswith("racz") else "welch"
        return self.test

    def heeded_by(self, question: Question) -> tuple[str, ...]:
        shuffles = question in SHUFFLED and self.correction == "permutation"
        return _HEEDED.get(question, _CORRECTED) + (("permutations",) if shuffles else ())


@dataclass(frozen=True)
class PlaceMap:
    """A statistic at every place, by band."""

    level: Literal["electrodes", "regions", "sources"]
    places: list[str]
    bands: list[str]
    # (bands, places)
    values: Array
    label: str
    # Each electrode's place on the head, or each source's region.
    layout: Array

    @property
    def place_of_source(self) -> Array:
        """In a map of regions, the number of each source's region among `places`, or -1."""
        number = {place: n for n, place in enumerate(self.places)}
        return np.array([number.get(region, -1) for region in self.layout.tolist()])


@dataclass(slots=True)
class Finding:
    question: Question
    key: Key
    test: str
    # Why this test, or why there is no result.
    why: str = ""
    # A clinical column, an ANOVA term or the group within which the test ran.
    term: str = ""
    n: tuple[int, ...] = ()
    means: tuple[float, ...] = ()
    sds: tuple[float, ...] = ()
    statistic: float = nan
    p: float = nan
    effect_name: str = ""
    effect: float = nan
    effect_low: float = nan
    effect_high: float = nan
    power: float = nan
    auc: float = nan
    p_corrected: float = nan
    correction: str = ""
    family: str = ""
    # The smallest effect that a sample of this size finds four times in five, uncorrected.
    detectable: float = nan
    df: float = nan
    # The share of the sites' differences that chance does not explain.
    heterogeneity_i2: float = nan
    # The groups that `n` counts, where they are not the comparison's pair.
    groups: tuple[str, ...] = ()
    # Tests of another kind, such as overall ones beside pairwise ones, are a family apart.
    kind: str = ""
    is_primary: bool = False
    # For a finding over many places: their map, and a mask of those that it holds.
    map: PlaceMap | None = None
    members: Array | None = None

    @classmethod
    def asking(
        cls,
        question: Question,
        term: str = "",
        why: str = "",
        groups: tuple[str, ...] = (),
        kind: str = "",
    ) -> Self:
        """What all findings of one test share."""
        return cls(question, Key("", ""), "", why, term, groups=groups, kind=kind)

    @property
    def places(self) -> list[str]:
        if self.map is None or self.members is None:
            return []
        return list(compress(self.map.places, self.members.max(axis=0)))


class Characteristic(NamedTuple):
    name: str
    summaries: tuple[str, ...]
    test: str = ""
    p: float = nan


@dataclass(frozen=True)
class Comparison:
    groups: tuple[str, ...]
    settings: CompareSettings
    # Within each question, the primary measures first and then the strongest.
    findings: list[Finding]
    # Why a question could not be asked.
    skipped: dict[Question, str]
    demographics: list[Characteristic]
    flags: list[Flag]
    # By analysis, the codes of the cautions that touch its findings.
    codes: dict[str, str]
    # Those that any of its questions adjusted for.
    covariates: tuple[str, ...] = ()
    covariate_kinds: dict[str, CovariateKind] = field(default_factory=dict)
