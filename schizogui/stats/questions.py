"""Each question that can be put to a feature table, as a list of uncorrected findings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..analyses.registry import feature_of
from ..analyses.result import GLOBAL, Key
from ..analyses.table import FeatureTable
from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..base.text import listed
from . import adjusted
from .columns import complete_blocks, varies
from .finding import FEWEST, CompareSettings, Finding, Question
from .two_groups import Columns, against_zero, two_groups


@dataclass(frozen=True)
class Cohort:
    """One row a person, of two groups. Effects are the second minus the first."""

    table: FeatureTable
    groups: tuple[str, str]
    settings: CompareSettings

    @property
    def second(self) -> Array:
        return self.table.in_group(self.groups[1])

    def measures(self) -> FeatureTable:
        """A test's p-value is no measure to compare."""
        return self.table.where(lambda key: feature_of(key).unit != "p")

    def covariates(self) -> tuple[list[str], Array]:
        names = [name for name in self.settings.covariates if name in self.table.numeric_columns()]
        if not names:
            wanted = listed(self.settings.covariates) or "a covariate"
            raise NotApplicable(f"It needs {wanted}. Add a participant table with such columns.")
        return names, np.column_stack([self.table.numbers(name) for name in names])

    def each_group(self) -> Iterator[tuple[str, Array]]:
        return ((group, self.table.in_group(group)) for group in self.groups)


def run_test(
    template: Finding,
    keys: list[Key],
    values: Array,
    sides: list[Array],
    test: Callable[[Array, Array, list[int]], Columns],
    fewest: int = FEWEST,
) -> list[Finding]:
    """Run `test(values, rows, columns)` on all columns that have enough in each of `sides`."""
    findings = [Finding(template.question, key, "", template.why, template.term) for key in keys]
    for rows, columns in complete_blocks(values):
        sizes = tuple(int((rows & side).sum()) for side in sides)
        enough = min(sizes) >= fewest
        usable = np.array(columns)[varies(values[rows][:, columns])].tolist() if enough else []
        for column in set(columns) - set(usable):
            findings[column].n = sizes
            findings[column].why = (
                "Every subject has the same value." if enough else f"It needs {fewest} in a group."
            )
        for name, found in test(values[rows][:, usable], rows, usable).items() if usable else ():
            each = found.tolist() if isinstance(found, np.ndarray) else [found] * len(usable)
            for column, value in zip(usable, each, strict=True):
                setattr(findings[column], name, tuple(value) if isinstance(value, list) else value)
    return findings


def group_differences(cohort: Cohort) -> list[Finding]:
    table, second = cohort.measures(), cohort.second
    return run_test(
        _asking("groups"),
        table.keys,
        table.values,
        [~second, second],
        lambda values, rows, _: two_groups(values[~second[rows]], values[second[rows]]),
    )


def quade(cohort: Cohort) -> list[Finding]:
    table, second = cohort.measures(), cohort.second
    names, covariates = cohort.covariates()
    return run_test(
        _asking("quade", why=f"Adjusted for {listed(names)}, by ranks."),
        table.keys,
        np.where(np.isfinite(covariates).all(axis=1, keepdims=True), table.values, np.nan),
        [~second, second],
        lambda values, rows, _: adjusted.quade_columns(values, covariates[rows], second[rows]),
    )


def correlations(cohort: Cohort, columns: list[str] | None = None) -> list[Finding]:
    """Within each group, because pooling would turn any group difference into a correlation."""
    table, findings = cohort.measures(), []
    for column in columns or table.numeric_columns():
        other = table.numbers(column)
        for group, members in cohort.each_group():
            known = members & np.isfinite(other)
            if known.sum() > FEWEST and np.ptp(other[known]):
                findings += _correlated(
                    table, other, known, f"{column} in {group}", cohort.settings
                )
    if not findings:
        raise NotApplicable("It needs a numeric clinical column. Add a participant table.")
    return findings


def _correlated(
    table: FeatureTable, other: Array, known: Array, term: str, settings: CompareSettings
) -> list[Finding]:
    return run_test(
        _asking("correlation", term),
        table.keys,
        np.where(known[:, None], table.values, np.nan),
        [known],
        lambda values, rows, _: adjusted.correlation(values, other[rows], settings.correlation),
        FEWEST + 1,
    )


def slopes(cohort: Cohort) -> list[Finding]:
    keys, high, low = _paired(cohort.table, "beta_hi", "beta_lo")
    return [
        finding
        for group, members in cohort.each_group()
        for finding in run_test(
            _asking("slopes", f"β_hi − β_lo in {group}"),
            keys,
            np.where(members[:, None], high - low, np.nan),
            [members],
            lambda values, *_: against_zero(values),
        )
    ]


def mixed_given_fractal(cohort: Cohort) -> list[Finding]:
    keys, mixed, fractal = _paired(cohort.table, "mixed", "fractal")
    second = cohort.second
    return run_test(
        _asking("ancova", "given fractal power"),
        keys,
        np.where(np.isfinite(fractal), mixed, np.nan),
        [~second, second],
        lambda values, rows, own: adjusted.ancova(values, fractal[rows][:, own], second[rows]),
    )


def _paired(table: FeatureTable, feature: str, other: str) -> tuple[list[Key], Array, Array]:
    place = {key: n for n, key in enumerate(table.keys)}
    keys = [key for key in place if key.feature == feature and key._replace(feature=other) in place]
    if not keys:
        raise NotApplicable("It needs the IRASA analysis.")
    own, others = ([place[key._replace(feature=name)] for key in keys] for name in (feature, other))
    return keys, table.values[:, own], table.values[:, others]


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
            finding = Finding(
                "friedman", key, "Friedman χ²", "", f"costs in {group}", (len(values),)
            )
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


def _asking(question: Question, term: str = "", why: str = "") -> Finding:
    return Finding(question, Key("", ""), "", why, term)
