"""Each question that can be put to a feature table, as a list of uncorrected findings."""

import numpy as np
from scipy import stats

from ..analyses.result import GLOBAL, Key
from ..analyses.table import FeatureTable
from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..base.text import listed
from . import adjusted
from .cohort import Cohort
from .columns import Columns, run_test
from .covariates import Adjusted, adjusted_for
from .finding import FEWEST, USUAL_COVARIATES, CompareSettings, Finding
from .two_groups import Rule, against_zero, described, two_groups

_PAIRED_NAMES = {"One-sample t": "Paired t", "Wilcoxon signed-rank": "Paired Wilcoxon signed-rank"}


def group_differences(cohort: Cohort) -> list[Finding]:
    rule = cohort.settings.test_under(cohort.context.preset)
    if cohort.is_paired:
        return paired_differences(cohort, Finding.asking("groups"), rule)
    table, second = cohort.measures(), cohort.second
    return run_test(
        Finding.asking("groups"),
        table.keys,
        table.values,
        [~second, second],
        lambda values, rows, _: two_groups(values[~second[rows]], values[second[rows]], rule),
    )


def paired_differences(cohort: Cohort, template: Finding, rule: Rule) -> list[Finding]:
    """Of the template's two groups, or else the cohort's."""
    table = cohort.measures()
    groups = template.groups or cohort.groups
    first, second = (table.values[table.in_group(group)] for group in groups)

    def test(differences: Array, rows: Array, columns: list[int]) -> Columns:
        found = against_zero(differences, rule)
        names = np.array([_PAIRED_NAMES[name] for name in found["test"].tolist()])
        sides = described(first[rows][:, columns], second[rows][:, columns])
        return found | sides | {"test": names, "effect_name": "Cohen's d of the differences"}

    return run_test(template, table.keys, second - first, [np.ones(len(first), bool)], test)


def quades_covariates(cohort: Cohort) -> Adjusted:
    cohort.require_independent()
    found = adjusted_for(cohort, USUAL_COVARIATES, may_drop=1)
    if not found.names:
        wanted = listed(cohort.settings.covariates) or "a covariate"
        raise NotApplicable(f"It needs {wanted}. Add a participant table with such columns.")
    return found


def quade(cohort: Cohort) -> list[Finding]:
    given = quades_covariates(cohort)
    table, second = given.cohort.measures(), given.cohort.second
    return run_test(
        Finding.asking("quade", why=f"Adjusted for {listed(given.names)}, by ranks."),
        table.keys,
        table.values,
        [~second, second],
        lambda values, rows, _: adjusted.quade_columns(values, given.columns[rows], second[rows]),
        covariates=given.columns,
    )


def correlations(cohort: Cohort, columns: list[str] | None = None) -> list[Finding]:
    """Within each group, because pooling would turn any group difference into a correlation."""
    table, findings = cohort.measures(), []
    for column in columns or table.numeric_columns():
        other = table.numbers(column)
        for group, members in cohort.each_group():
            known = members & np.isfinite(other)
            if known.sum() > FEWEST and np.ptp(other[known]):
                term = f"{column} in {group}"
                findings += _correlated(table, other, known, term, cohort.settings)
    if not findings:
        raise NotApplicable("It needs a numeric clinical column. Add a participant table.")
    return findings


def _correlated(
    table: FeatureTable, other: Array, known: Array, term: str, settings: CompareSettings
) -> list[Finding]:
    return run_test(
        Finding.asking("correlation", term),
        table.keys,
        np.where(known[:, None], table.values, np.nan),
        [known],
        lambda values, rows, _: adjusted.correlation(values, other[rows], settings.correlation),
        FEWEST + 1,
    )


def slopes(cohort: Cohort) -> list[Finding]:
    keys, high, low = _paired(cohort.table, "beta_hi", "beta_lo")
    rule, findings = cohort.settings.test_under(cohort.context.preset), []
    for group, members in cohort.each_group():
        template = Finding.asking("slopes", f"β_hi − β_lo in {group}")
        gaps = np.where(members[:, None], high - low, np.nan)
        findings += run_test(template, keys, gaps, [members], lambda d, *_: against_zero(d, rule))
    return findings


def mixed_given_fractal(cohort: Cohort) -> list[Finding]:
    cohort.require_independent()
    keys, mixed, fractal = _paired(cohort.table, "mixed", "fractal")
    second = cohort.second

    def test(values: Array, rows: Array, columns: list[int]) -> Columns:
        return adjusted.ancova(values, fractal[rows][:, columns], second[rows])

    template = Finding.asking("ancova", "given fractal power")
    complete = np.where(np.isfinite(fractal), mixed, np.nan)
    return run_test(template, keys, complete, [~second, second], test)


def _paired(table: FeatureTable, feature: str, other: str) -> tuple[list[Key], Array, Array]:
    place = {key: n for n, key in enumerate(table.keys)}
    keys = [key for key in place if key.feature == feature and key._replace(feature=other) in place]
    if not keys:
        raise NotApplicable("It needs the IRASA analysis.")
    others = [place[key._replace(feature=other)] for key in keys]
    return keys, table.values[:, [place[key] for key in keys]], table.values[:, others]


def friedman(cohort: Cohort) -> list[Finding]:
    series: dict[Key, list[int]] = {}
    for n, key in enumerate(cohort.table.keys):
        if key.threshold not in ("", "area") and key.location == GLOBAL:
            series.setdefault(key._replace(threshold=""), []).append(n)
    if not series:
        raise NotApplicable("It needs the dynamic or the connectivity analysis.")
    findings = []
    for key, columns in series.items():
        for group, members in cohort.each_group():
            values = cohort.table.values[members][:, columns]
            values = values[np.isfinite(values).all(axis=1)]
            term = f"costs in {group}"
            finding = Finding("friedman", key, "Friedman χ²", term=term, n=(len(values),))
            if len(values) >= FEWEST and np.ptp(values, axis=1).any():
                finding.statistic, finding.p = map(float, stats.friedmanchisquare(*values.T)[:2])
                finding.effect_name = "Kendall's W"
                finding.effect = finding.statistic / (len(values) * (len(columns) - 1))
            else:
                finding.why = "Too few subjects have every cost, or no value changes with it."
            findings.append(finding)
    return findings


def stationarity(cohort: Cohort) -> list[Finding]:
    table = cohort.table.where(lambda key: key.feature == "adf_p")
    if not table.keys:
        raise NotApplicable("It needs IRASA with its robustness checks turned on.")
    why = "The largest p of any subject: where it is small, every subject's segment is stationary."
    return [
        Finding(
            "stationarity", key, "Augmented Dickey-Fuller", why, n=(len(known),), p=known.max(),
            effect_name="share stationary", effect=(known < 0.05).mean(),
        )
        for key, column in zip(table.keys, table.values.T, strict=True)
        if (known := column[np.isfinite(column)]).size
    ]  # fmt: skip
