import json
from contextlib import suppress

import odf.opendocument
import odf.table
import odf.text
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from schizogui.base.errors import InputError
from schizogui.people.plan import Answers, Participant
from schizogui.people.sheets import read_sheets
from schizogui.people.tables import read_table
from tests.drops import doubts, plan_of, told, tree
from tests.text_styles import STYLES, save

FOUR = ("p1.edf", "p2.edf", "p3.edf", "p4.edf")
GROUPS = {"p1": "HC", "p2": "HC", "p3": "SZ", "p4": "SZ"}


def rows_of(path, **answers):
    return read_table(read_sheets(path)[0], Answers(**answers)).rows


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@given(STYLES, st.sampled_from([str, str.upper]))
def test_participants_however_they_are_saved(tmp_path, style, case):
    rows = [["Cohort 2026"], [], [case("Subject"), case("Diagnosis"), case("Age"), "Name"]]
    rows += [
        ["007", case("control"), "31.5".replace(".", style[0][1]), "Müller"],
        [],
        ["012", "sch", "n/a", "X"],
    ]
    assert rows_of(save(tmp_path / "p.csv", rows, style)) == [
        Participant("007", "HC", clinical={"age": 31.5}),
        Participant("012", "SZ"),
    ]


@given(st.text(alphabet='id,group;\t\n\r"01.-eO/', max_size=80))
def test_any_text_is_read_or_refused(tmp_path, text):
    tree(tmp_path, "0.edf", "1.edf", p_csv=f"id,group\n{text}")
    with suppress(InputError):
        assert len(plan_of(tmp_path, tmp_path / "p.csv").entries) == 2


def test_a_number_that_could_be_thousands_is_not_guessed(tmp_path):
    (tmp_path / "p.csv").write_text("id;dose\na;1,250\nb;300")
    with pytest.raises(InputError, match="decimal or thousands"):
        rows_of(tmp_path / "p.csv")


def test_a_workbook_keeps_leading_zeros_and_asks_about_codes(tmp_path):
    path = tmp_path / "p.xlsx"
    book = workbook(path, one=[["ID", "Group", "PANSS P"], [7, 0, None], [12, 1, 21.5]])
    book.active["A2"].number_format = "000"
    book.save(path)
    (doubt,) = read_table(read_sheets(path)[0], Answers()).doubts
    assert (doubt.blocks, doubt.asks, "0=?,1=?" in doubt.flag) == (True, ("0", "1"), True)
    assert rows_of(path, groups={"0": "HC", "1": "patient"}) == [
        Participant("007", "HC"),
        Participant("12", "SZ", clinical={"panss_p": 21.5}),
    ]


@pytest.mark.parametrize(
    "table",
    [
        "id,group\np1,control\np2,control.\np3,Patient \np4,patient;",
        "ｉｄ,ｇｒｏｕｐ\nｐ１,ＨＣ\np2,HC\nｐ３,ＳＺ\np4,SZ",
        "sn,category\np1,Control\np2,Control\np3,Patient\np4,Patient",
        "Nr;Proband;Gruppe\n4;P1;Kontrolle\n3;P2;gesund\n2;P3;Schizophrenie\n1;P4;Schizophrenie",
        "Код\tГруппа\np1\tнорма\np2\tконтроль\np3\tшизофрения\np4\tF20.0",
        "编号,组别\np1,健康对照\np2,健康对照\np3,精神分裂症\np4,精神分裂症",
        "id,group,age\np1,HC,30\np2,HC,31\np3,SZ,32\np4,SZ,33\nTotal,4,\nMean,,31.5",
        "id,age\nControls,\np1,30\np2,31\nPatients,\np3,32\np4,33",
    ],
)
def test_groups_in_many_spellings(tmp_path, table):
    plan = plan_of(tree(tmp_path, *FOUR, people_csv=table))
    assert (told(plan, tmp_path, "group"), plan.doubts, plan.waiting) == (GROUPS, [], [])


@pytest.mark.parametrize(
    "name",
    ["Schizotypy", "Schizoaffective", "Schizoid", "Psychosis", "non-SZ", "SZ relatives", "F25"],
)
def test_only_schizophrenia_is_sz(tmp_path, name):
    plan = plan_of(tree(tmp_path, *FOUR[:2], p_csv=f"id,group\np1,Schizophrenia\np2,{name}"))
    assert told(plan, tmp_path, "group") == {"p1": "SZ", "p2": name}


@pytest.mark.parametrize(
    ("groups", "suggested"), [(("HC", "P"), "P=SZ"), (("SZ", "P"), "P=?"), (("A", "B"), "A=?,B=?")]
)
def test_a_suggestion_never_merges_or_swaps_groups(tmp_path, groups, suggested):
    tree(tmp_path, *FOUR[:2], p_csv="id,group\np1,{}\np2,{}".format(*groups))
    (doubt,) = plan_of(tmp_path).doubts
    assert (doubt.blocks, suggested in doubt.flag) == (True, True)
    with pytest.raises(InputError, match="Put a group for P"):
        Answers(groups={"P": "?"})


def test_codes_for_missing_values_but_not_real_ones(tmp_path):
    table = (
        "id,age,panss,iq,change\np1,999,-99,99,-9\np2,31,60,104,-12\np3,40,999,88,4\np4,25,99,91,0"
    )
    plan = plan_of(tree(tmp_path, *FOUR, p_csv=table))
    assert list(told(plan, tmp_path, "age", "panss", "iq", "change").values()) == [
        ("", "", 99, -9), (31, 60, 104, -12), (40, "", 88, 4), (25, 99, 91, 0),
    ]  # fmt: skip
    assert sum("counted as missing" in note for note in plan.notes) == 2


def test_a_sheet_for_each_group_and_one_for_notes(tmp_path):
    workbook(
        tree(tmp_path, *FOUR) / "p.xlsx",
        Readme=[["Recorded in the spring"], ["Second line"]],
        Controls=[["id", "age"], ["p1", 31], ["p2", 33]],
        Patients=[["id", "age"], ["p3", 35], ["p4", 37]],
        Scores=[["id", "bprs"], ["p4", 47]],
    )
    assert list(told(plan_of(tmp_path), tmp_path, "group", "age", "bprs").values()) == [
        ("HC", 31, ""), ("HC", 33, ""), ("SZ", 35, ""), ("SZ", 37, 47),
    ]  # fmt: skip


def test_merged_cells_and_a_far_formatted_cell(tmp_path):
    path = tree(tmp_path, *FOUR) / "p.xlsx"
    book = workbook(path, one=[["id", "group"], ["p1", "HC"], ["p2"], ["p3", "SZ"], ["p4"]])
    for cells in ("B2:B3", "B4:B5"):
        book.active.merge_cells(cells)
    book.active["AZ1048576"].number_format = "0.00"
    book.save(path)
    assert len(read_sheets(path)[0].rows) == 5
    assert told(plan_of(tmp_path), tmp_path, "group") == GROUPS


def test_a_blank_group_is_asked_about_and_never_filled_down(tmp_path):
    plan = plan_of(tree(tmp_path, *FOUR[:2], p_csv="id,group\np1,HC\np2,"))
    assert (told(plan, tmp_path, "group"), doubts(plan)) == (
        {"p1": "HC", "p2": ""},
        {"group-blank"},
    )


def save_xls(path, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("one")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(str(path))


def save_ods(path, rows):
    book, table = odf.opendocument.OpenDocumentSpreadsheet(), odf.table.Table(name="one")
    for row in rows:
        line = odf.table.TableRow()
        for value in row:
            is_text = isinstance(value, str)
            kind = {"valuetype": "string"} if is_text else {"valuetype": "float", "value": value}
            cell = odf.table.TableCell(**kind)
            cell.addElement(odf.text.P(text=str(value)))
            line.addElement(cell)
        table.addElement(line)
    book.spreadsheet.addElement(table)
    book.save(str(path))


@pytest.mark.parametrize(("name", "write"), [("p.xls", save_xls), ("p.ods", save_ods)])
def test_other_workbooks(tmp_path, name, write):
    write(tmp_path / name, [["id", "group", "age"], ["p1", "HC", 31.5], [12, "SZ", 40]])
    assert rows_of(tmp_path / name) == [
        Participant("p1", "HC", clinical={"age": 31.5}),
        Participant("12", "SZ", clinical={"age": 40}),
    ]


def test_spss_with_value_labels_and_its_own_missing_values(tmp_path):
    frame = pd.DataFrame({"id": ["p1", "p2"], "group": [2, 1], "sex": [1, 2], "bprs": [55, 30]})
    labels = {"group": {1: "Schizophrenia", 2: "Control"}, "sex": {1: "female", 2: "male"}}
    path = tmp_path / "p.sav"
    pyreadstat.write_sav(frame, path, variable_value_labels=labels, missing_ranges={"bprs": [55]})
    assert rows_of(path) == [
        Participant("p1", "HC", clinical={"sex": "F"}),
        Participant("p2", "SZ", clinical={"sex": "M", "bprs": 30}),
    ]
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match=r"SPSS.*CSV or XLSX"):
        read_sheets(path)


def test_the_json_beside_a_table_explains_its_codes(tmp_path):
    about = {"group": {"Levels": {"1": "Diagnosed with schizophrenia", "2": "healthy control"}}}
    about["age"] = {"Units": "months"}
    tree(tmp_path, p_tsv="id\tgroup\tage\na\t1\t360\nb\t2\t246", p_json=json.dumps(about))
    assert [(row.group, row.clinical["age"]) for row in rows_of(tmp_path / "p.tsv")] == [
        ("SZ", 30), ("HC", 20.5),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Name of patient", "Ab,Ab,Cd,Cd"),
        ("D.O.B.", "1980,1981,1982,1983"),
        ("Ф.И.О.", "Аб,Вг,Де,Жз"),
        ("Telefon", "1,2,3,4"),
        ("x1", "Aaa Bbb,Ccc Ddd,Eee Fff,Ggg Hhh"),
        ("x2", "01.02.1980,01.02.1980,03.04.1975,03.04.1975"),
        ("x3", "4829175,1928374,5647382,9182736"),
        ("x4", "a@example.org,a@example.org,b@example.org,b@example.org"),
    ],
)
def test_what_may_identify_is_left_out_unless_asked_for(tmp_path, heading, cells):
    lines = [f"p{n + 1};{cell};{'LR'[n % 2]};{n}" for n, cell in enumerate(cells.split(","))]
    tree(tmp_path, *FOUR, p_csv="\n".join([f"id;{heading};hand;score", *lines]))
    plan = plan_of(tmp_path)
    assert {name for entry in plan.entries for name in entry.clinical} == {"hand", "score"}
    assert any(f"{heading} was left out" in note for note in plan.notes)
    assert len(plan_of(tmp_path, columns={heading: "keep"}).entries[0].clinical) == 3


def test_a_birth_date_gives_an_age_and_is_dropped(tmp_path):
    table = "id,Geburtsdatum,EEG date\np1,15.06.1990,2020-06-14\np2,15.06.1990,2020-06-15"
    plan = plan_of(tree(tmp_path, *FOUR[:2], p_csv=table))
    assert [entry.clinical for entry in plan.entries] == [{"age": 29}, {"age": 30}]
