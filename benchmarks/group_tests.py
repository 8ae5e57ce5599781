"""Group tests: how often they find what is not there, and how long they take."""

import numpy as np

import schizogui
from schizogui.sources.template import neighbouring_sources
from schizogui.stats.clusters import find_clusters
from schizogui.stats.permutation import Design, max_t_p
from schizogui.study.group_jobs import summarise_study
from tests.designs import TRIALS, share_with_findings, title_of

from .measuring import shared_folder, show, timed


def false_findings(given):
    for trial in TRIALS:
        false, true = share_with_findings(trial, 0, 500), share_with_findings(trial, 1, 100)
        show(title_of(trial), f"{false:.1%} of 500 null cohorts; {true:.0%} of 100 with an effect")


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
    study = given.inside / "study"
    schizogui.analyze(shared_folder(given, "The summary") / "cohorts/moscow", study)
    first, again = (timed(lambda: summarise_study(study)) for _ in range(2))
    show("The summary of the 64 Moscow subjects", f"{first:.1f} s; {again:.1f} s again")
