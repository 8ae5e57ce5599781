"""Group tests: how often they find what is not there, and how long they take."""

from dataclasses import replace

import numpy as np

import schizogui
from schizogui.analyses.table import FeatureTable
from schizogui.sources.template import neighbouring_sources
from schizogui.stats.clusters import find_clusters
from schizogui.stats.comparison import compare
from schizogui.stats.finding import CompareSettings
from schizogui.stats.permutation import Design, max_t_p
from schizogui.study.running.group_jobs import analysed_table, summarise_study
from schizogui.study.store.snapshot import Snapshot
from tests.designs import TRIALS, share_with_findings, title_of

from .measuring import shared_folder, show, timed


def false_findings(given):
    for trial in TRIALS:
        false, true = share_with_findings(trial, 0, 500), share_with_findings(trial, 1, 100)
        show(title_of(trial), f"{false:.1%} of 500 null cohorts; {true:.0%} of 100 with an effect")


def two_sites(given):
    """Real controls, in made-up groups that follow their site four times in five."""
    cohorts, controls = shared_folder(given, "Two sites") / "cohorts", []
    for name in ("moscow", "semmelweis"):
        schizogui.analyze(cohorts / name, given.inside / name)
        table = analysed_table(Snapshot.load(given.inside / name)).by_person()
        controls += [
            (
                replace(row, site=name, person=name + row.person),
                dict(zip(table.keys, values, strict=True)),
            )
            for row, values in zip(table.rows, table.values, strict=True)
            if row.group == "HC"
        ]
    table = FeatureTable.of(controls)
    table = replace(table, rows=[replace(row, clinical={}) for row in table.rows])
    rng, counts = np.random.default_rng(0), {"groups": [], "linear": []}
    for _ in range(20):
        is_first = (rng.random(len(table.rows)) < 0.8) == [
            row.site == "moscow" for row in table.rows
        ]
        rows = [
            replace(row, group="AB"[int(first)])
            for row, first in zip(table.rows, is_first, strict=True)
        ]
        for question, of_question in counts.items():
            found = compare(replace(table, rows=rows), ("A", "B"), CompareSettings(), [question])
            of_question.append(sum(finding.p_corrected < 0.05 for finding in found.findings))
    for question, of_question in counts.items():
        show(
            f"{len(table.rows)} controls of two sites, {question}",
            f"median {np.median(of_question):.0f} findings; "
            f"any in {np.count_nonzero(of_question)} of 20: {of_question}",
        )


def source_tests(given):
    rng = np.random.default_rng(0)
    values = rng.standard_normal((64, 8196))
    design = Design.of_groups(np.arange(64) < 30, np.arange(64) % 2, rng.standard_normal((64, 2)))
    largest = timed(lambda: max_t_p(values, design, 1000))
    clusters = timed(lambda: find_clusters(values, design, neighbouring_sources(8196), 1000))
    show(
        "1,000 permutations, 8,196 sources, 64 subjects, two covariates",
        f"largest t {largest:.1f} s; clusters {clusters:.1f} s",
    )


def summary(given):
    study = given.inside / "moscow"
    schizogui.analyze(shared_folder(given, "The summary") / "cohorts/moscow", study)
    first, again = (timed(lambda: summarise_study(study)) for _ in range(2))
    show("The summary of the 64 Moscow subjects", f"{first:.1f} s; {again:.1f} s again")
