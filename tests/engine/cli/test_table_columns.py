"""Covariates' kinds, and the lines that the command line prints and exports."""

import pandas as pd
import pytest

import schizogui
from schizogui.cli.main import main
from schizogui.study.store.study import Study
from tests.drops import tree

DRUGS = ["1 = none", "2 = clozapine", "3 = olanzapine"]


def test_a_covariates_kind_is_told_and_can_be_changed(study_folder, capsys):
    with Study(study_folder) as study:
        for n, subject in enumerate(study.snapshot.subjects.values()):
            cells = {"drug": DRUGS[n % 3], "code": n % 3 + 1.0, "hand": "LR"[n % 2]}
            study.edit(subject.id, clinical=cells)

    def p_values(name, kind, *flags):
        asked = ["compare", str(study_folder), "--tests", "linear", "--covariates", name, *flags]
        assert main(asked) == 0
        assert f"Adjusted for {name} as a {kind}." in capsys.readouterr().err
        return pd.read_csv(study_folder / "statistics.csv").p.dropna().tolist()

    as_category, as_number = p_values("drug", "category"), p_values("code", "number")
    assert as_category != pytest.approx(as_number)
    assert p_values("drug", "number", "--covariate-kinds", "Drug=number") == as_number
    assert p_values("code", "category", "--covariate-kinds", "code=category") == as_category
    for wrong, cause in (("hand=number", "no numbers"), ("x=number", "no column"), ("code=x", "'")):
        assert main(["compare", str(study_folder), "--covariate-kinds", wrong]) == 2
        assert cause in capsys.readouterr().err
    with Study(study_folder) as study:
        kept = study.snapshot.description.compare.covariate_kinds
    assert kept == {"drug": "number", "code": "category"}


def test_a_dry_run_keeps_its_columns_and_counts_in_order(tmp_path, capsys):
    table = 'id,site,age\nP1,"Ward\t3",30\nP2,"Ward\n4",40\nP10,"Ward\u20285",50'
    tree(tmp_path, "P1.edf", "P10.edf", "P2.edf", p_csv=table)
    assert main(["analyze", str(tmp_path), "--dry-run"]) == 0
    rows = [line.split("\t") for line in capsys.readouterr().out.splitlines()[1:]]
    assert [(row[0], row[4], row[8]) for row in rows] == [
        ("P1", "Ward 3", "30.0"),
        ("P2", "Ward 4", "40.0"),
        ("P10", "Ward 5", "50.0"),
    ]


@pytest.mark.parametrize("how", [{}, {"wide": True}, {"key": True}])
def test_exports_put_p2_before_p10(study_folder, tmp_path, how):
    with Study(study_folder) as study:
        names = [f"P{n + 5}" for n in range(len(study.snapshot.subjects))]
        for subject_id, name in zip(study.snapshot.subjects, sorted(names), strict=True):
            study.edit(subject_id, name=name)
    schizogui.export(study_folder, out=tmp_path / "out.csv", **how)
    assert pd.read_csv(tmp_path / "out.csv", usecols=["subject"]).subject.unique().tolist() == names
