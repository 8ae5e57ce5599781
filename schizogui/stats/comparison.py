"""Compare groups: the findings, the demographics, and what a reader must be warned of."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from ..analyses.places import SCALP_NETWORKS
from ..analyses.result import GLOBAL, Key
from ..analyses.table import FeatureTable, Row, shared_cautions
from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..base.flags import Flag, caution, cautions, codes, note
from ..base.progress import report_progress
from ..base.text import listed
from . import maps, models, questions, sites
from .adjusted import rank_residuals
from .cohort import Cohort, Context, cohort_of
from .column_kinds import with_kinds
from .columns import complete_blocks
from .correction import correct, correct_family
from .covariates import SITE, adjusted_for, kinds_of
from .demographics import CLEANING_EFFECTS, CONFOUNDS, HEART_RATE, demographics
from .factorial import factorial
from .finding import (
    ALPHA,
    FEWEST,
    OF_ALL_GROUPS,
    PRIMARY,
    QUESTIONS,
    SHUFFLED,
    USUAL_COVARIATES,
    Characteristic,
    CompareSettings,
    Comparison,
    Finding,
    Question,
)
from .measures import primary_keys, summary_keys
from .permutation import Design, design_of
from .pooling import unlike_electrodes
from .power import hedges_factor, power_of

_ASK: dict[Question, Callable[[Cohort], list[Finding]]] = {
    "groups": questions.group_differences,
    "linear": models.linear,
    "clusters": maps.clusters,
    "sites": sites.by_site,
    "quade": questions.quade,
    "correlation": questions.correlations,
    "sources": maps.every_source,
    "slopes": questions.slopes,
    "ancova": questions.mixed_given_fractal,
    "friedman": questions.friedman,
    "anova": partial(factorial, independent=False),
    "anova-published": partial(factorial, independent=True),
    "stationarity": questions.stationarity,
}


def compare(
    table: FeatureTable,
    groups: tuple[str, ...],
    settings: CompareSettings,
    asked: Iterable[Question],
    context: Context | None = None,
) -> Comparison:
    """The first two `groups` are the pair. Questions that can take the others too do."""
    asked, flags = list(asked), list[Flag]()
    table = with_kinds(table, settings.covariate_kinds)
    pair = cohort_of(table, groups[:2], settings, context) if _needs_pair(asked, groups) else None
    everyone = pair
    if pair is None or (groups[2:] and set(asked) & set(OF_ALL_GROUPS)):
        everyone = cohort_of(table, _large_enough(table, groups, flags), settings, context)
    assert everyone is not None
    primary, faults = primary_keys(
        settings.primary, everyone.measures().keys if settings.primary else ()
    )
    flags += [caution("primary-unknown", fault) for fault in faults]
    findings: list[Finding] = []
    skipped: dict[Question, str] = {}
    # Columns with no spread in one group give NaN or infinity, which the findings then show.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        for question in asked:
            report_progress(QUESTIONS[question].lower())
            cohort = everyone if question in OF_ALL_GROUPS else pair or everyone
            try:
                findings += _answer(question, table, cohort, primary)
            except NotApplicable as error:
                skipped[question] = str(error)
        described = demographics(everyone)
    rows = [row for row in table.rows if row.group in everyone.groups]
    flags += [
        *(pair.flags if pair else ()),
        *everyone.flags,
        *_flags(rows, everyone, described, asked),
    ]
    flags = list(dict.fromkeys(flags))
    names = list(dict.fromkeys(key.analysis for key in table.keys))
    touching = {name: codes([*cautions(flags), *shared_cautions(rows, [name])]) for name in names}
    flags += shared_cautions(rows, names)
    used = tuple(
        dict.fromkeys([*(pair.covariates_used if pair else ()), *everyone.covariates_used])
    )
    kinds = kinds_of(everyone, used)
    return Comparison(
        everyone.groups, settings, findings, skipped, described, flags, touching, used, kinds
    )


def _needs_pair(asked: list[Question], groups: tuple[str, ...]) -> bool:
    return len(groups) == 2 or bool(set(asked) - set(OF_ALL_GROUPS))


def _large_enough(
    table: FeatureTable, groups: tuple[str, ...], flags: list[Flag]
) -> tuple[str, ...]:
    sizes = Counter(
        group for _, group in {(row.person or row.name, row.group) for row in table.rows}
    )
    kept = tuple(group for group in groups if sizes[group] >= FEWEST)
    if len(kept) < min(2, len(groups)):
        return groups
    if small := [group for group in groups if group not in kept]:
        text = f"Left out for having fewer than {FEWEST} analysed people: {listed(small)}."
        flags.append(caution("left-out", text))
    return kept


def _answer(
    question: Question, recordings: FeatureTable, cohort: Cohort, primary: list[Key]
) -> list[Finding]:
    """Corrected, and in order."""
    if question == "summary":
        return _summary(cohort, primary)
    found = models.change(recordings, cohort) if question == "change" else _ASK[question](cohort)
    if "primary" in cohort.settings.heeded_by(question):
        for finding in found:
            finding.is_primary = finding.key in primary
    shuffles = question in SHUFFLED and len(cohort.groups) == 2
    correct(found, cohort.settings, partial(_shuffled, cohort) if shuffles else None)
    if question == "groups" and cohort.context.preset == "racz-2021":
        _correct_power(found)
    return sorted(found, key=lambda f: (not f.is_primary, np.nan_to_num(f.p_corrected, nan=2), f.p))


def _summary(cohort: Cohort, primary: list[Key]) -> list[Finding]:
    """The primary measures and the fixed list in their own order, each under Holm's correction."""
    keys = list(dict.fromkeys([*primary, *summary_keys(cohort.table.keys)]))
    if not keys:
        raise NotApplicable("None of its whole-head measures has been analysed.")
    few = replace(cohort, table=cohort.table.where(set(keys).__contains__))
    found = models.modelled(adjusted_for(few, (SITE,)), "summary")
    holm = cohort.settings.changed(correction="holm")
    for finding in found:
        finding.is_primary = finding.key in primary
    for name, is_primary in ((PRIMARY, True), ("the summary", False)):
        correct_family([f for f in found if f.p >= 0 and f.is_primary == is_primary], name, holm)
    return sorted(found, key=lambda finding: keys.index(finding.key))


def _shuffled(cohort: Cohort, findings: list[Finding]) -> tuple[Array, Design]:
    question = findings[0].question
    if question == "quade":
        adjusted = questions.quades_covariates(cohort)
    else:
        usual = (SITE, *USUAL_COVARIATES) if question == "linear" else ()
        plain = replace(cohort, settings=CompareSettings())
        adjusted = adjusted_for(cohort if question == "linear" else plain, usual)
    place = {key: n for n, key in enumerate(cohort.table.keys)}
    values = adjusted.cohort.table.values[:, [place[finding.key] for finding in findings]]
    for rows, columns in complete_blocks(values) if question == "quade" else ():
        block = np.ix_(rows, np.array(columns))
        values[block] = rank_residuals(values[block], adjusted.columns[rows])
    return design_of(adjusted, values)


def _correct_power(findings: list[Finding]) -> None:
    """Racz's adjusted power: at 0.05 over the number of electrodes, or of networks."""

    def level(key: Key) -> tuple[Key, bool, bool]:
        return key._replace(location=""), key.location in SCALP_NETWORKS, key.location == GLOBAL

    counts = Counter(level(finding.key) for finding in findings)
    for finding in (finding for finding in findings if finding.effect_name == "Hedges' g"):
        n1, n2 = finding.n
        df, alpha = n1 + n2 - 2, ALPHA / counts[level(finding.key)]
        size = finding.effect / hedges_factor(df)
        finding.power = float(power_of(size, n1 * n2 / (n1 + n2), df, alpha))
        finding.why += f" Its adjusted power, at α = {alpha:.2g}, is {finding.power:.2f}."


def _flags(
    rows: list[Row], cohort: Cohort, described: list[Characteristic], asked: list[Question]
) -> list[Flag]:
    flags = []
    if any(row.simulated for row in rows):
        text = "These data are simulated: no finding says anything about people."
        flags.append(caution("simulated", text))
    differing = [finding.name for finding in described if finding.p < ALPHA]
    if confounds := [name for name in differing if name in CONFOUNDS]:
        text = f"The groups differ in {listed(confounds)}, which may explain any finding."
        remedy = "The linear model can adjust for site and for the participant table's columns."
        flags.append(caution("confounded", text, remedy * ("groups" in asked)))
    if unlike := [name for name in differing if name in CLEANING_EFFECTS]:
        text = f"Cleaning treated the groups unequally: they differ in {listed(unlike)}."
        flags.append(caution("cleaning-differs", text, "Artefacts may explain a finding."))
    if HEART_RATE in differing:
        text = (
            "The groups differ in heart rate, which antipsychotics raise. Any heartbeat left in "
            "the signal may explain a finding, above all in theta or beta."
        )
        flags.append(caution("heart-rate-differs", text))
    heeds_covariates = any(
        "covariates" in cohort.settings.heeded_by(question) for question in asked
    )
    if cohort.settings.named_covariates and asked and (cohort.is_paired or not heeds_covariates):
        why = "each person is their own control" if cohort.is_paired else "the linear model does"
        text = f"These tests do not adjust for {listed(cohort.settings.covariates)}; {why}."
        flags.append(note("covariate-unused", text))
    if len({row.sensors for row in rows}) > 1:
        flags.append(
            caution("mixed-sensors", "EEG and MEG, or several kinds of sensor, are mixed.")
        )
    flags += unlike_electrodes(rows)
    if len(rows) > len({(row.person or row.name, row.group) for row in rows}) and asked != [
        "change"
    ]:
        has_visits = len({row.visit for row in rows} - {""}) > 1
        remedy = "Ask for the change between visits to tell them apart." if has_visits else ""
        flags.append(note("averaged", "Several recordings of one person were averaged.", remedy))
    return flags
