"""Value labels, units of age, rows of events, and ids as spreadsheets show them."""

import json
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest

from schizogui.base.errors import InputError
from tests.drops import doubts, plan_of, told, tree

FOUR = ("p1.edf", "p2.edf", "p3.edf", "p4.edf")
DRUGS = {1: "none", 2: "clozapine", 3: "olanzapine"}
TAKEN = ["1 = none", "2 = clozapine", "3 = olanzapine", "2 = clozapine"]


def column(root, *names, table=None):
    return list(told(plan_of(root, table), root, *names).values())


def with_column(root, heading, cells, **about):
    lines = [f"participant_id\t{heading}", *(f"p{n}\t{c}" for n, c in enumerate(cells, 1))]
    sidecar = json.dumps({heading: about})
    return tree(root, *FOUR, participants_tsv="\n".join(lines), participants_json=sidecar)


@pytest.mark.parametrize(("ending", "write"), [("sav", "write_sav"), ("dta", "write_dta")])
def test_value_labels_make_a_category(tmp_path, ending, write):
    frame = pd.DataFrame({"id": ["p1", "p2", "p3", "p4"], "drug": [1, 2, 3, 2]})
    path = tree(tmp_path, *FOUR) / f"p.{ending}"
    getattr(pyreadstat, write)(frame, path, variable_value_labels={"drug": DRUGS})
    assert column(tmp_path, "drug") == TAKEN


@pytest.mark.parametrize(
    ("cells", "levels", "expected"),
    [
        (["1.0", "2.0", "3.0", "2.0"], DRUGS, TAKEN),
        ([1, 2, 3, 9], DRUGS | {9: "unknown"}, [*TAKEN[:3], ""]),
        ([1, 2, 2, 4], DRUGS, [*TAKEN[:2], TAKEN[1], "4 = (no label)"]),
        ([1, 4, 7, 7], {1: "not at all", 7: "extremely"}, [1, 4, 7, 7]),
        ([0, 10, 20, 0], {0: "never smoked", 999: "missing"}, [0, 10, 20, 0]),
        (
            [1, 2, 3, 4],
            {1: "Ann Lee", 2: "Bo Ek", 3: "Cy Orr", 4: "Di May"},
            [f"{n} = (label left out)" for n in (1, 2, 3, 4)],
        ),
    ],
)
def test_bids_levels(tmp_path, cells, levels, expected):
    assert column(with_column(tmp_path, "item", cells, Levels=levels), "item") == expected


@pytest.mark.parametrize(
    ("heading", "cells", "ages", "unit"),
    [
        ("interview_age", [312, 318, 600, 96], [26, 26.5, 50, 8], "months"),
        ("Age (months)", [96, 102, 60, 999], [8, 8.5, 5, ""], "months"),
        ("Alter in Monaten", [312, 318, 600, -99], [26, 26.5, 50, ""], "months"),
        ("ageMonths", [312, 318, 600, 9999], [26, 26.5, 50, ""], "months"),
        ("age", [312, 318, 600, 31], [26, 26.5, 50, ""], "months"),
        ("age_days", [7305, 14610, 7305, ""], [20, 40, 20, ""], "days"),
        ("age", [7305, 14610, 7305, ""], [20, 40, 20, ""], "days"),
        ("age", [31, 999, 999, 999], [31, "", "", ""], ""),
        ("age", [31, 312, 40, 50], [31, "", 40, 50], ""),
        ("age", [1990, 1985, 1970, 2001], ["", "", "", ""], ""),
        ("age_of_onset_months", [240, 250, 260, 270], ["", "", "", ""], ""),
    ],
)
def test_the_unit_of_age(tmp_path, heading, cells, ages, unit):
    assert column(with_column(tmp_path, heading, cells), "age") == ages
    said = [note for note in plan_of(tmp_path).notes if "turned into years" in note]
    assert [f"read as {unit}" in note for note in said] == [True] * bool(unit)


def test_nimh_archive_with_its_line_of_explanations(tmp_path):
    table = (
        "subjectkey\tsrc_subject_id\tinterview_age\tsex\n"
        "The Global Unique Identifier\tSubject ID in the lab\tAge in months\tSex at birth\n"
        "NDAR_INVAB123CDE\tp1\t312\tF\nNDAR_INVAB456CDE\tp2\t480\tM"
    )
    plan = plan_of(tree(tmp_path, *FOUR[:2], eeg01_txt=table))
    assert [e.clinical for e in plan.entries] == [{"age": 26, "sex": "F"}, {"age": 40, "sex": "M"}]


@pytest.mark.parametrize(
    "headings", ["record_id,redcap_event_name", "Record ID,Event Name", "nr,redcap_event_name"]
)
def test_redcap_events_that_complement_each_other(tmp_path, headings):
    table = (
        f"{headings},group,age,panss,intake_complete\n"
        "p1,enrolment_arm_1,control,30,,2\np1,eeg_arm_1,,,31,0\n"
        "p2,enrolment_arm_1,patient,40,,2\np2,eeg_arm_1,,,80,0\np3,enrolment_arm_1,patient,50,,2"
    )
    plan = plan_of(tree(tmp_path, *FOUR[:3], export_csv=table))
    assert [(e.group, e.visit, e.clinical) for e in plan.entries] == [
        ("HC", "", {"age": 30, "panss": 31}),
        ("SZ", "", {"age": 40, "panss": 80}),
        ("SZ", "", {"age": 50}),
    ]
    assert not plan.doubts


def test_redcap_scores_that_are_asked_again_stay_with_their_visit(tmp_path):
    table = (
        "record_id,redcap_event_name,group,age,panss\n"
        "1,enrolment_arm_1,SZ,30,\n1,visit_1_arm_1,,,90\n1,visit_2_arm_1,,,60\n"
        "2,enrolment_arm_1,SZ,40,\n2,visit_1_arm_1,,,80\n2,visit_2_arm_1,,,\n"
        "3,enrolment_arm_1,HC,50,\n3,visit_1_arm_1,,,35\n3,visit_2_arm_1,,,30"
    )
    names = [f"sub-0{n}/ses-{v}/eeg/sub-0{n}_ses-{v}_task-rest_eeg.edf" for n in "12" for v in "12"]
    tree(tmp_path, *names, "sub-03/eeg/sub-03_task-rest_eeg.edf", export_csv=table)
    assert column(tmp_path, "group", "age", "panss") == [
        ("SZ", 30, 90),
        ("SZ", 30, 60),
        ("SZ", 40, 80),
        ("SZ", 40, ""),
        ("HC", 50, ""),
    ]
    assert doubts(plan_of(tmp_path)) == {"two-rows"}


def test_events_that_differ_only_in_remarks_raise_no_doubt(tmp_path):
    table = (
        "group,id,event name,age,panss,remark\nSZ,p1,intake,30,,came late\nSZ,p1,eeg,,80,slept\n"
        "SZ,p2,intake,,,with her sister\nSZ,p2,eeg,,70,cap too small"
    )
    assert column(tree(tmp_path, *FOUR[:2], p_csv=table), "age", "panss") == [(30, 80), ("", 70)]
    assert not plan_of(tmp_path).doubts


def test_any_rows_join_unless_they_disagree(tmp_path):
    table = "id,group,age\np1,HC,\np1,,30\np2,SZ,40\np2,SZ,41"
    assert column(tree(tmp_path, *FOUR[:2], p_csv=table), "group", "age") == [
        ("HC", 30),
        ("SZ", ""),
    ]


@pytest.mark.parametrize(
    "ids",
    [
        ("999", "1,000", "12,345"),
        ("999", "1.000", "12.345"),
        ("999", "1\xa0000", "12\u202f345"),
        ("999", "1'000", "12’345"),
        ("999.00", "1,000.00", "12345.00"),
        ("999,0", "1.000,0", "12345,0"),
        ("999.000", "1000.000", "12345.000"),
        ("9.99E+02", "1e+03", "1,2345E+04"),
        ("'999", '="1000"', "012345"),
    ],
)
def test_ids_as_spreadsheets_show_numbers(tmp_path, ids):
    table = "id\tage\n" + "\n".join(f"{id_}\t{age}" for age, id_ in enumerate(ids, 30))
    plan = plan_of(tree(tmp_path, "999.edf", "sub-1000.edf", "12345.edf", "1.edf", p_tsv=table))
    assert told(plan, tmp_path, "age") == {"999": 30, "sub-1000": 31, "12345": 32, "1": ""}


def workbook(path, far=False, style=b"<fill><patternFill/></fill>"):
    book = openpyxl.Workbook()
    for row in (["id", "age"], [7, 30], [8, 40]):
        book.active.append(row)
    book.active["A2"].number_format = '"P"000'
    if far:
        book.active["XFD1000000"] = 1
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    before, _, rest = parts["xl/styles.xml"].partition(b"<fill>")
    parts["xl/styles.xml"] = before + style + rest.partition(b"</fill>")[2]
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def test_a_number_format_that_spells_the_id(tmp_path):
    workbook(tree(tmp_path, "P007.edf", "8.edf") / "p.xlsx")
    assert told(plan_of(tmp_path), tmp_path, "age") == {"P007": 30, "8": 40}


@pytest.mark.parametrize("style", [b"<fill/>", b'<fill><patternFill patternType="odd"/></fill>'])
def test_a_workbook_whose_styles_openpyxl_refuses(tmp_path, style):
    workbook(tree(tmp_path, "007.edf", "008.edf") / "p.xlsx", style=style)
    assert column(tmp_path, "age") == [30, 40]
    workbook(tmp_path / "p.xlsx", far=True, style=style)
    with pytest.raises(InputError, match="as far out as row 1,000,000"):
        plan_of(tmp_path)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["none", "clozapine", "clozapine", "none"], ["none", "clozapine", "clozapine", "none"]),
        ([100, "none", 300, "n/a"], [100, "", 300, ""]),
    ],
)
def test_none_is_an_answer_among_words_and_missing_among_numbers(tmp_path, cells, expected):
    assert column(with_column(tmp_path, "drug", cells), "drug") == expected
