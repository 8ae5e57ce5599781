"""Compare two groups: the findings, the demographics, and what a reader must be warned of."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from ..analyses.table import FeatureTable, Row, shared_cautions
from ..base.arrays import Array
from ..base.errors import InputError, NotApplicable
from ..base.flags import Flag, caution, codes, note
from ..base.progress import report_progress
from ..base.text import counted, listed
from . import questions
from .adjusted import rank_residuals
from .columns import complete_blocks
from .correction import correct
from .demographics import CONFOUNDS, demographics
from .factorial import factorial
from .finding import FEWEST, QUESTIONS, CompareSettings, Comparison, Finding, Question
from .questions import Cohort

_ASK: dict[Question, Callable[[Cohort], list[Finding]]] = {
    "groups": questions.group_differences,
    "quade": questions.quade,
    "correlation": questions.correlations,
    "slopes": questions.slopes,
    "ancova": questions.mixed_given_fractal,
    "friedman": questions.friedman,
    "anova": partial(factorial, independent=False),
    "anova-published": partial(factorial, independent=True),
    "stationarity": questions.stationarity,
}


def cohort_of(table: FeatureTable, groups: tuple[str, str], settings: CompareSettings) -> Cohort:
    people = table.among(lambda row: row.group in groups).by_person()
    for group in groups:
        if (size := int(people.in_group(group).sum())) < FEWEST:
            raise InputError(
                f"{group} has {counted(size, 'analysed subject')}, and a comparison needs {FEWEST} "
                "in each group. Add subjects, or set their groups."
            )
    return Cohort(people, groups, settings)


def compare(
    table: FeatureTable,
    groups: tuple[str, str],
    settings: CompareSettings,
    asked: Iterable[Question],
) -> Comparison:
    cohort = cohort_of(table, groups, settings)
    findings: list[Finding] = []
    skipped: dict[Question, str] = {}
    # Columns with no spread in one group give NaN or infinity, which the findings then show.
    with warnings.catch_warnings(action="ignore"):
        for question in asked:
            report_progress(QUESTIONS[question].lower())
            try:
                found = _ASK[question](cohort)
            except NotApplicable as error:
                skipped[question] = str(error)
                continue
            shuffles = question in ("groups", "quade")
            correct(found, settings, partial(_shuffled, cohort) if shuffles else None)
            findings += sorted(found, key=lambda f: (np.nan_to_num(f.p_corrected, nan=2), f.p))
        described = demographics(cohort.table, cohort.second)
    differing = [c.name for c in described if c.name in CONFOUNDS and c.p < 0.05]
    rows = [row for row in table.rows if row.group in groups]
    touching = {
        analysis: codes(shared_cautions(rows, [analysis]))
        for analysis in {key.analysis for key in table.keys}
    }
    flags = _flags(rows, cohort, differing)
    return Comparison(groups, settings, findings, skipped, described, flags, touching)


def _shuffled(cohort: Cohort, findings: list[Finding]) -> tuple[Array, Array]:
    place = {key: n for n, key in enumerate(cohort.table.keys)}
    values = cohort.table.values[:, [place[finding.key] for finding in findings]]
    if findings[0].question == "quade":
        covariates = cohort.covariates()[1]
        values[~np.isfinite(covariates).all(axis=1)] = np.nan
        for rows, columns in complete_blocks(values):
            block = np.ix_(rows, np.array(columns))
            values[block] = rank_residuals(values[block], covariates[rows])
    return values, cohort.second


def _flags(rows: list[Row], cohort: Cohort, differing: list[str]) -> list[Flag]:
    flags = []
    if any(row.simulated for row in rows):
        text = "These data are simulated: no finding says anything about people."
        flags.append(caution("simulated", text))
    if differing:
        text = f"The groups differ in {listed(differing)}, which may explain any finding."
        flags.append(caution("confounded", text))
    if len({row.sensors for row in rows}) > 1:
        flags.append(
            caution("mixed-sensors", "EEG and MEG, or several kinds of sensor, are mixed.")
        )
    if len(rows) > len(cohort.table.rows):
        flags.append(note("averaged", "Several recordings of one person were averaged."))
    analyses = list(dict.fromkeys(key.analysis for key in cohort.table.keys))
    return flags + shared_cautions(rows, analyses)
