import csv
import json
import shlex

import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader

import schizogui
from schizogui.cli.main import main
from schizogui.figures.group_figures import finding_figures, finding_text, siblings_of
from schizogui.io.reading import read_recording
from schizogui.report.batch import report_paths
from schizogui.report.cohort_report import write_cohort_report
from schizogui.report.subject_report import write_subject_report
from schizogui.stats.finding import QUESTIONS
from schizogui.study.running.group_jobs import compare_study
from schizogui.study.running.steps import cleaned
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.store.study import Study

HOSTILE = '=1+1 #read("x") $a$ <b>Żółć Щукин</b> ../../x'


@pytest.fixture
def renamed(study_folder):
    with Study(study_folder) as study:
        subject_id = next(iter(study.snapshot.subjects))
        study.edit(subject_id, name=HOSTILE, note="*Seen* today", clinical={"remark": "@SUM(A1)"})
    return subject_id


@pytest.mark.parametrize(("paper", "width"), [("a4", 595), ("letter", 612)])
def test_the_subject_report(study_folder, renamed, tmp_path, paper, width):
    reader = PdfReader(write_subject_report(study_folder, renamed, tmp_path / "a.pdf", paper))
    pages = [" ".join(page.extract_text().split()) for page in reader.pages]
    assert round(reader.pages[0].mediabox.width) == width
    assert all("SIMULATED DATA. For research use, not a diagnosis" in page for page in pages)
    for text in (
        "Quality: ",
        "people with schizophrenia",
        "guessing gives 50%",
        "*Seen* today",
        "Żółć Щукин</b>",
        '#read("x") $a$',
    ):
        assert text.replace(" ", "") in pages[0].replace(" ", "")
    assert "would be patients" in " ".join(pages[1:])
    assert "Frequency (Hz)" in "".join(pages)
    assert {"Summary", "IRASA spectra", "Methods"} <= {
        item.title for item in reader.outline if hasattr(item, "title")
    }
    assert json.loads(reader.attachments["provenance.json"][0])["subjects"][HOSTILE]["simulated"]


def test_the_cohort_report_gives_its_exclusions(study_folder, renamed, tmp_path):
    with Study(study_folder) as study:
        study.edit(renamed, group="")
    text = " ".join(
        page.extract_text()
        for page in PdfReader(write_cohort_report(study_folder, tmp_path / "c.pdf")).pages
    )
    for expected in ("It has no group", "Findings: Connectivity", "Calibration", "Welch's t test"):
        assert expected in text


def test_report_names_stay_in_their_folder(study_folder, renamed, tmp_path):
    subjects = list(Snapshot.load(study_folder).subjects.values())
    subjects[1] = subjects[1].changed(name="Cohort")
    cohort, paths = report_paths(tmp_path, subjects)
    assert {path.resolve().parent for path in paths.values()} == {tmp_path}
    assert len({path.name.casefold() for path in [cohort, *paths.values()]}) == 17


def test_users_text_is_no_formula(study_folder, renamed, tmp_path):
    rows = list(
        csv.reader(
            schizogui.export(study_folder, tmp_path / "f.csv", wide=True)
            .read_text("utf-8")
            .splitlines()
        )
    )
    assert (rows[1][0], rows[1][5]) == (f"'{HOSTILE}", "'@SUM(A1)")
    assert len(set(rows[0])) == len(rows[0])
    assert max(map(len, rows[0])) <= 64
    cell = openpyxl.load_workbook(
        schizogui.export(study_folder, tmp_path / "f.xlsx"), read_only=True
    )["irasa"]["A2"]
    assert (cell.value, cell.data_type) == (HOSTILE, "s")


def test_an_exports_own_command_makes_it_again(study_folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        main(
            shlex.split(json.loads((study_folder / "features.csv.json").read_bytes())["command"])[
                1:
            ]
        )
        == 0
    )
    assert (tmp_path / "features.csv").read_bytes() == (study_folder / "features.csv").read_bytes()


@pytest.mark.parametrize("ending", ["edf", "fif"])
def test_a_cleaned_recording_reads_back(study_folder, tmp_path, ending):
    with Study(study_folder) as study:
        subject_id = next(iter(study.snapshot.subjects))
        study.edit(subject_id, corrections={"spans": [(0, 60, False), (3, 5, True)]})
        clean = cleaned(study.snapshot.task(study.snapshot.subjects[subject_id], "cleaning")).clean
    back = read_recording(
        schizogui.export(study_folder, tmp_path / f"c.{ending}", subject="simulated-01")
    )
    np.testing.assert_allclose(back.read(0, 7680), clean.data(), atol=0.01)
    assert (back.header.marked_spans, back.header.simulated) == (((384, 640),), True)


def test_every_kind_of_finding_has_words_and_figures(analysed_example):
    snapshot, comparison = (
        Snapshot.load(analysed_example),
        compare_study(analysed_example, list(QUESTIONS)),
    )
    assert list(comparison.skipped) == ["change", "sites", "sources", "stationarity"]
    table = snapshot.table()
    for finding in {
        (f.question, f.key.analysis): f for f in reversed(comparison.findings)
    }.values():
        assert finding.family in finding_text(finding)
        assert finding_figures(snapshot, table, finding, siblings_of(finding, comparison.findings))


def test_the_long_table_keeps_awkward_names_and_every_number(study_folder, tmp_path):
    name, group = '=Doe, "J"', "-on, off"
    with Study(study_folder) as study:
        subject_id = next(iter(study.snapshot.subjects))
        study.edit(subject_id, name=name, group=group)
        stored = study.snapshot.result(study.snapshot.subjects[subject_id], "irasa")
    with schizogui.export(study_folder, tmp_path / "f.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["subject"] == f"'{name}"]
    assert {(row["group"], None in row) for row in rows} == {(f"'{group}", False)}
    written = [float(row["value"]) for row in rows if row["analysis"] == "irasa"]
    assert written == pytest.approx(list(stored.features.values()), rel=1e-9)
