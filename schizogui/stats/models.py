"""Questions that a linear model answers: groups given covariates, and change between visits."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ..analyses.table import FeatureTable, mean_of_present
from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..base.flags import caution
from ..base.grouping import grouped
from ..base.text import listed
from ..people.visit_order import common_visits
from .cohort import MOST_NAMED, Cohort
from .columns import Columns, run_test
from .covariates import SITE, Adjusted, adjusted_for
from .finding import FEWEST, USUAL_COVARIATES, Finding, Question
from .linear_model import GroupModel, repeated_overall
from .questions import paired_differences
from .two_groups import against_zero, described

ALL_GROUPS = "all groups"
_ROBUST = "Errors allow each group its own spread (HC2)."


def linear(cohort: Cohort) -> list[Finding]:
    if len(cohort.groups) < 2:
        raise NotApplicable("It needs two or more groups.")
    return modelled(adjusted_for(cohort, (SITE, *USUAL_COVARIATES)), "linear")


def modelled(adjusted: Adjusted, question: Question) -> list[Finding]:
    """Each pair of groups, and with more than two, the test of any difference."""
    cohort, findings = adjusted.cohort, []
    for pair in combinations(range(len(cohort.groups)), 2):
        names = tuple(cohort.groups[n] for n in pair)
        term = " − ".join(names[::-1]) if len(cohort.groups) > 2 else ""
        template = Finding.asking(question, term, groups=names)
        if cohort.is_paired:
            findings += paired_differences(cohort, template, "welch")
        else:
            findings += _fitted(adjusted, template, pair)
    if len(cohort.groups) > 2:
        template = Finding.asking(question, ALL_GROUPS, groups=cohort.groups, kind="overall")
        findings += _repeated(cohort, template) if cohort.is_paired else _fitted(adjusted, template)
    return findings


def _fitted(
    adjusted: Adjusted, template: Finding, pair: tuple[int, int] | None = None
) -> list[Finding]:
    table = adjusted.cohort.measures()
    members = np.column_stack([in_group for _, in_group in adjusted.cohort.each_group()])
    is_plain = not adjusted.names and members.shape[1] == 2

    def test(values: Array, rows: Array, _: list[int]) -> Columns:
        model = GroupModel(values, members[rows].astype(float), adjusted.columns[rows])
        sides = members[rows].T[list(pair or range(members.shape[1]))]
        shown = described(*(values[in_group] for in_group in sides))
        if not model.is_estimable:
            why = "Among those who have it, the covariates go wholly with the groups."
            return shown | {"why": why}
        if pair is None:
            return shown | model.overall() | {"test": "Linear model, Wald's F"}
        return shown | model.contrast(*pair) | {
            "test": "Welch's t" if is_plain else "Linear model, t",
            "effect_name": "adjusted Hedges' g" if adjusted.names else "Hedges' g",
        }  # fmt: skip

    template = replace(template, why=f"{adjusted.text} {_ROBUST}")
    findings = run_test(
        template, table.keys, table.values, list(members.T), test, covariates=adjusted.columns
    )
    for finding in findings:
        # The model needs enough in every group, but a contrast speaks of its own two.
        if pair and len(finding.n) > 2:
            finding.n = tuple(finding.n[side] for side in pair)
    return findings


def _repeated(cohort: Cohort, template: Finding) -> list[Finding]:
    table = cohort.measures()
    values = np.array([table.values[in_group] for _, in_group in cohort.each_group()])

    def test(_: Array, rows: Array, columns: list[int]) -> Columns:
        block = values[:, rows][:, :, columns]
        return repeated_overall(block) | described(*block)

    complete = np.where(np.isfinite(values).all(axis=0), values[-1] - values[0], np.nan)
    everyone = np.ones(len(complete), bool)
    return run_test(template, table.keys, complete, [everyone], test, len(values) + 1)


def change(recordings: FeatureTable, cohort: Cohort) -> list[Finding]:
    """Each later visit against the first: within each group, and between the groups."""
    recordings = recordings.among(lambda row: row.group in cohort.groups)
    names, visits = common_visits(recordings.rows)
    rows = [replace(row, visit=name) for row, name in zip(recordings.rows, names, strict=True)]
    recordings = replace(recordings, rows=rows)
    doubts = [(flag, row.person) for row in rows if row.visit for flag in row.visit_flags]
    for flag, of_people in grouped(dict.fromkeys(doubts), lambda doubt: doubt[0]).items():
        who = listed((person for _, person in of_people), MOST_NAMED)
        cohort.flags.append(flag.changed(text=f"{who}: {flag.text}"))
    findings = []
    for later in visits[1:]:
        changes, span = _changes(recordings, visits[0], later, cohort), f"{later} − {visits[0]}"
        groups = tuple(group for group in cohort.groups if changes.in_group(group).sum() >= FEWEST)
        if not groups:
            continue
        changed = replace(cohort, table=changes, groups=groups, is_paired=False)
        changed = changed.among(np.isin([row.group for row in changes.rows], groups))
        measures = changed.measures()
        for group, members in changed.each_group():
            findings += run_test(
                Finding.asking("change", f"{span} in {group}", kind="within groups"),
                measures.keys,
                measures.values[members],
                [members[members]],
                lambda values, *_: against_zero(values, "welch") | {"test": "Paired t"},
            )
        for finding in modelled(adjusted_for(changed, (SITE,)), "change") if groups[1:] else ():
            finding.term = f"group × time, {span}" + (f", {finding.term}" if finding.term else "")
            finding.kind = f"group × time {finding.kind}".strip()
            finding.why += " It compares the groups' changes."
            findings.append(finding)
    if not findings:
        raise NotApplicable(f"It needs {FEWEST} people of one group with the same two visits.")
    return findings


def _changes(recordings: FeatureTable, first: str, later: str, cohort: Cohort) -> FeatureTable:
    """One row for each person who has both visits, with the covariates of the first."""
    rows_of: dict[tuple[str, str], dict[str, list[int]]] = {}
    for n, row in enumerate(recordings.rows):
        rows_of.setdefault((row.person, row.group), {}).setdefault(row.visit, []).append(n)
    complete = [by_visit for by_visit in rows_of.values() if {first, later} <= by_visit.keys()]
    if lacking := [person for (person, _), by_visit in rows_of.items() if by_visit not in complete]:
        text = f"Left out of {later} − {first} for a missing visit: {listed(lacking, MOST_NAMED)}."
        cohort.flags.append(caution("left-out", text))
    pairs = ([recordings.rows[own[visit][0]] for visit in (first, later)] for own in complete)
    if backwards := [old.person for old, new in pairs if old.visit_number > new.visit_number]:
        text = f"By their dates, {later} came before {first} for {listed(backwards, MOST_NAMED)}."
        cohort.flags.append(caution("visit-order-conflict", text, "Check the names and the dates."))
    values = [
        mean_of_present(recordings.values[by_visit[later]])
        - mean_of_present(recordings.values[by_visit[first]])
        for by_visit in complete
    ]
    rows = [recordings.rows[by_visit[first][0]] for by_visit in complete]
    keys = recordings.keys
    return FeatureTable(rows, keys, np.reshape(values, (len(rows), len(keys))))
