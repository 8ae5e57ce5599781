"""Work on the whole cohort. Each job reads the study's folder itself, so it can run in a worker."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ...analyses.cleaning import CLEANING
from ...analyses.table import FeatureTable
from ...base.errors import InputError
from ...base.flags import Flag, caution, note
from ...base.grouping import grouped
from ...base.text import listed
from ...stats.cohort import Context, cohort_of
from ...stats.finding import OF_ALL_GROUPS, Comparison, Question
from ...stats.measures import is_summary_map, primary_keys, summary_keys
from ...stats.papers import Replication, replicate
from ..store.snapshot import Snapshot
from .places import with_places

_EVERYONE = "everyone"


def analysed_table(snapshot: Snapshot) -> FeatureTable:
    table = snapshot.table(snapshot.cohort())
    if not table.rows:
        raise InputError(
            "No subject has been analysed with the study's settings. Run the analyses."
        )
    return table


def exclusions(snapshot: Snapshot) -> dict[str, str]:
    """By subject name, why all or part of it is missing from the feature table."""
    reasons, left_out = dict(snapshot.lost), snapshot.left_out()
    for subject in snapshot.subjects.values():
        results = {step: snapshot.brief_result(subject, step) for step in snapshot.pipeline.steps}
        stored = {step: result for step, result in results.items() if result}
        skipped = {result.skipped: step for step, result in stored.items() if result.skipped}
        if subject.id in left_out:
            reasons[subject.name] = left_out[subject.id]
        elif subject.problem:
            reasons[subject.name] = subject.problem
        elif None in results.values():
            reasons[subject.name] = "It has not been analysed with the present settings."
        elif skipped:
            is_total = all(result.skipped for step, result in stored.items() if step != CLEANING)
            texts = (text if is_total else f"No {step}: {text}" for text, step in skipped.items())
            reasons[subject.name] = " ".join(texts)
        elif not subject.group and snapshot.groups():
            reasons[subject.name] = "It has no group."
    return reasons


def up_for_review(snapshot: Snapshot) -> dict[str, str]:
    """By id, what the screen found in each subject who still counts in the statistics."""
    found = {subject.id: snapshot.review(subject).open for subject in snapshot.cohort()}
    return {
        id_: f"Up for review: {listed(dict.fromkeys(finding.what for finding in findings))}."
        for id_, findings in found.items()
        if findings
    }


def up_for_review_in_study(folder: Path) -> dict[str, str]:
    return up_for_review(Snapshot.load(folder))


def review_flag(names: list[str]) -> Flag:
    text = f"Up for review, and still in the statistics: {listed(names, 12)}."
    return caution("up-for-review", text, "Dismiss the findings, or leave these people out.")


def compare_study(folder: Path, questions: list[Question]) -> Comparison:
    return compare_cohort(Snapshot.load(folder), questions)


def first_findings_of_study(folder: Path) -> Comparison:
    return first_findings(Snapshot.load(folder))


def first_findings(
    snapshot: Snapshot, only_pair: bool = False, table: FeatureTable | None = None
) -> Comparison:
    """For a reader who has chosen no question: plain tests, unless the groups follow the sites."""
    from ...stats.covariates import SITE
    from ...stats.pooling import groups_follow_sites

    with naming_the_left_out(snapshot):
        table = table or analysed_table(snapshot)
        people = table.where(lambda _: False)
        pair = cohort_of(people, snapshot.pair(), snapshot.description.compare)
    if not groups_follow_sites(pair):
        return compare_cohort(snapshot, ["groups"], only_pair, table)
    comparison = compare_cohort(snapshot, ["linear"], only_pair, table)
    if SITE in comparison.covariates:
        text = "The groups differ in site, so the findings are the linear model's, adjusted for it."
        comparison.flags.append(note("site-adjusted", text))
    else:
        text = "The findings are not adjusted for site, and may be differences between the sites."
        remedy = "It takes site among the covariates, and a site with people of both groups."
        comparison.flags.insert(0, caution("site-unadjusted", text, remedy))
    return comparison


def summarise_study(folder: Path) -> Comparison:
    return summarise_cohort(Snapshot.load(folder))


def summarise_cohort(snapshot: Snapshot, table: FeatureTable | None = None) -> Comparison:
    """The fixed list of whole-head measures, and the clusters of the main analyses."""
    from ...stats.comparison import compare

    with naming_the_left_out(snapshot):
        table = table or analysed_table(snapshot)
        primary = primary_keys(snapshot.description.compare.primary, table.keys)[0]
        listed_keys = {*primary, *summary_keys(table.keys)}
        table = table.where(lambda key: key in listed_keys or is_summary_map(key))
        table, context = with_places(snapshot, table)
        settings = snapshot.description.compare.changed(family="analysis")
        comparison = compare(table, snapshot.pair(), settings, ["summary", "clusters"], context)
    return _with_exclusions(snapshot, comparison)


def compare_cohort(
    snapshot: Snapshot,
    questions: list[Question],
    only_pair: bool = False,
    table: FeatureTable | None = None,
) -> Comparison:
    """`only_pair` keeps the other groups out of the questions that could take them."""
    from ...stats.comparison import compare

    with naming_the_left_out(snapshot):
        table, groups = table or analysed_table(snapshot), snapshot.groups_in_order()
        if not groups and questions == ["change"]:
            groups = (_EVERYONE,)
            table = replace(table, rows=[replace(row, group=_EVERYONE) for row in table.rows])
        takes_any = set(questions) <= set(OF_ALL_GROUPS) and (groups[1:] or questions == ["change"])
        if only_pair or not takes_any:
            pair = snapshot.pair()
            groups = pair if only_pair else groups
        context = Context(snapshot.settings.preset)
        if {"clusters", "sources"} & set(questions):
            table, context = with_places(snapshot, table)
        comparison = compare(table, groups, snapshot.description.compare, questions, context)
    return _with_exclusions(snapshot, comparison)


def _with_exclusions(snapshot: Snapshot, comparison: Comparison) -> Comparison:
    flags = _left_out_flags(exclusions(snapshot))
    comparison.flags.extend(flags)
    if names := [snapshot.subjects[id_].name for id_ in up_for_review(snapshot)]:
        comparison.flags.insert(0, review_flag(names))
    for analysis, codes in comparison.codes.items() if flags else ():
        comparison.codes[analysis] = " ".join(dict.fromkeys([*codes.split(), "left-out"]))
    return comparison


def _left_out_flags(reasons: dict[str, str]) -> list[Flag]:
    names = grouped(reasons, reasons.get)
    return [
        caution("left-out", f"Left out, wholly or in part: {listed(affected, 4)}. {reason}")
        for reason, affected in names.items()
    ]


def not_in_cohort(snapshot: Snapshot) -> list[Flag]:
    reasons = {snapshot.subjects[id_].name: why for id_, why in snapshot.left_out().items()}
    return _left_out_flags(reasons)


@contextmanager
def naming_the_left_out(snapshot: Snapshot) -> Iterator[None]:
    """They may be why a group is too small."""
    try:
        yield
    except InputError as error:
        raise InputError(" ".join(map(str, [error, *not_in_cohort(snapshot)]))) from None


def replicate_paper(folder: Path, paper: str) -> list[Replication]:
    snapshot = Snapshot.load(folder)
    return replicate(analysed_table(snapshot), snapshot.pair(), paper)


def warm_up_statistics() -> None:
    """Load the tests, so that the first comparison need not wait for them."""
