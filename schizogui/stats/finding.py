"""What the tests are asked to do, and what they give back."""

from dataclasses import dataclass
from math import nan
from typing import Literal, NamedTuple

from ..analyses.result import Key
from ..base.flags import Flag
from ..base.frozen import Frozen, option

Question = Literal[
    "groups", "quade", "correlation", "slopes", "ancova", "friedman", "anova", "anova-published",
    "stationarity",
]  # fmt: skip
QUESTIONS: dict[Question, str] = {
    "groups": "Group differences",
    "quade": "Group differences, adjusted (Quade)",
    "correlation": "Clinical correlations",
    "slopes": "Two slopes against one",
    "ancova": "Mixed power given fractal power",
    "friedman": "Effect of cost (Friedman)",
    "anova": "ANOVA by subject",
    "anova-published": "ANOVA as published",
    "stationarity": "Stationarity",
}
FEWEST = 3


class CompareSettings(Frozen):
    correction: Literal["fdr", "holm", "bonferroni", "permutation"] = option(
        "fdr", "Correction", "For many tests. Permutation uses the largest t of each family."
    )
    family: Literal["feature", "analysis", "all"] = option(
        "analysis",
        "Family",
        "Which tests are corrected together: those of one feature, of one analysis, or all.",
    )
    covariates: tuple[str, ...] = option(
        ("age", "sex", "education"), "Covariates", "For Quade's test, where the study has them."
    )
    correlation: Literal["spearman", "pearson"] = option(
        "spearman", "Correlation", "Of ranks, or of the values themselves."
    )
    permutations: int = option(
        1000, "Permutations", "For the permutation correction and decoding.", ge=100, le=100_000
    )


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


class Characteristic(NamedTuple):
    name: str
    summaries: tuple[str, str]
    test: str = ""
    p: float = nan


@dataclass(frozen=True)
class Comparison:
    groups: tuple[str, str]
    settings: CompareSettings
    # Within each question, the strongest first.
    findings: list[Finding]
    # Why a question could not be asked.
    skipped: dict[Question, str]
    demographics: list[Characteristic]
    flags: list[Flag]
    # By analysis, the codes of the cautions on the recordings behind its findings.
    codes: dict[str, str]
