import json

import pandas as pd
import pytest
from pypdf import PdfReader

import schizogui
from schizogui.base.errors import InputError
from schizogui.figures.group_figures import figures_of_study, finding_text
from schizogui.report.cohort_report import write_cohort_report
from schizogui.study.running.group_jobs import compare_study
from schizogui.study.store.study import Study


def describe(folder, **columns):
    """Each of `columns` is a subject's field, as a function of the subject's number."""
    with Study(folder) as study:
        for n, subject in enumerate(study.snapshot.subjects.values()):
            study.edit(subject.id, **{name: of(n, subject) for name, of in columns.items()})


def statistics(folder, **asked):
    return pd.read_csv(schizogui.compare(folder, **asked).files[0], keep_default_na=False)


def titles(folder, question):
    finding = compare_study(folder, [question]).findings[0]
    assert finding.family in finding_text(finding)
    return [figure.title for figure in figures_of_study(folder, finding, [])]


def test_clusters_are_one_row_each(study_folder):
    told = []
    table = statistics(study_folder, tests=["clusters"], progress=told.append)
    theta = table[(table.feature == "log_power") & table.band.str.contains("theta")].iloc[0]
    assert (theta.p_corrected < 0.05, theta.statistic > 0, theta.group_2) == (True, True, "SZ")
    assert theta.extent == len(theta.places.split()) > 3
    assert (table.p_corrected >= table.p).all()
    assert "simulated" in theta["flags"]
    assert any("does not say" in line for line in told)


def test_sites_and_a_refused_covariate_that_is_not_kept(study_folder):
    describe(study_folder, site=lambda n, _: "AB"[n // 2 % 2])
    table = statistics(study_folder, tests=["linear", "sites"], settings={"covariates": ["site"]})
    assert set(table.term) == {"", "at A", "at B", "pooled over sites"}
    assert "Adjusted for site" in table.why[0]
    assert "By site" in titles(study_folder, "linear")
    for refused, cause in (
        ({"covariates": ["weight"]}, "weight"),
        ({"primary": ["x"]}, "measure x"),
    ):
        with pytest.raises(InputError, match=cause):
            schizogui.compare(study_folder, tests=["linear"], settings=refused)
    saved = json.loads((study_folder / "study.json").read_bytes())["compare"]
    assert (saved["covariates"], saved["primary"]) == (["site"], [])


def test_three_groups_need_no_pair(study_folder):
    describe(study_folder, group=lambda n, own: "BD" if n > 10 else own.group)
    table = statistics(study_folder, tests=["linear"])
    pairs = set(zip(table.group_1, table.group_2, strict=True))
    assert pairs == {("HC", "BD"), ("HC", "SZ"), ("BD", "SZ"), ("HC BD SZ", "")}
    assert titles(study_folder, "linear")
    assert set(statistics(study_folder, tests=["linear"], pair=["HC", "SZ"]).group_2) == {"SZ"}


@pytest.mark.parametrize("group", ["", "SZ"])
def test_one_group_seen_twice_gets_its_change(study_folder, group):
    describe(
        study_folder,
        group=lambda *_: group,
        person=lambda n, _: f"p{n // 2}",
        visit=lambda n, _: ("pre", "post")[n % 2],
    )
    table = statistics(study_folder)
    assert set(table.term) == {f"post − pre in {group or 'everyone'}"}
    assert (table.test[0], table.n_1[0]) == ("Paired t", 8)
    assert titles(study_folder, "change")


def test_the_cohort_report_opens_on_the_summary_with_primary_measures_first(study_folder, tmp_path):
    schizogui.compare(study_folder, settings={"primary": ["beta_lo:O1"]})
    page = PdfReader(write_cohort_report(study_folder, tmp_path / "a.pdf")).pages[0].extract_text()
    assert page.index("Summary") < page.index("Primary measures") < page.index("Whole head")
    assert "alpha peak frequency is lower" in " ".join(page.split())
