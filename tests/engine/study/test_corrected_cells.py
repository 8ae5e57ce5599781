"""A correction holds while the table's cell is unchanged."""

import pytest

from schizogui.study.store import adding
from schizogui.study.store.details import detail, detail_changes
from schizogui.study.store.study import Study
from tests.drops import tree
from tests.support import add_to

TABLE = "file,person,group,site,age,sex\na.edf,P1,HC,Oslo,13,F\nb.edf,P2,SZ,Oslo,40,M"


@pytest.fixture
def data(tmp_path):
    return tree(tmp_path / "data", "a.edf", "b.edf", p_csv=TABLE)


@pytest.fixture
def study(tmp_path, data):
    with Study(tmp_path / "study", create=True) as opened:
        add_to(opened, data)
        yield opened


def subject(study, name="a"):
    return next(s for s in study.snapshot.subjects.values() if s.name == name)


def type_in(study, **texts):
    for id_, new in detail_changes(
        study.snapshot.subjects.values(), [subject(study)], texts
    ).items():
        study.edit(id_, **new)


@pytest.mark.parametrize(
    ("column", "text", "value"),
    [
        ("age", "31", 31),
        ("age", "", ""),
        ("sex", "M", "M"),
        ("group", "patient", "SZ"),
        ("group", "", ""),
        ("site", "Bergen", "Bergen"),
        ("person", "P2", "P2"),
        ("person", "P9", "P9"),
        ("person", "", ""),
    ],
)
def test_it_holds_and_the_user_is_told(study, data, column, text, value):
    type_in(study, **{column: text})
    for dropped in (data / "p.csv", data):
        plan = add_to(study, dropped)
        assert detail(subject(study), column) == value
        assert any(f"correction was kept for the {column} of a (" in note for note in plan.notes)
        assert (subject(study, "b").person, plan.doubts) == ("P2", [])


def test_a_changed_cell_replaces_it_and_says_so(study, data):
    type_in(study, age="31", group="SZ", person="P9")
    tree(data, p_csv=TABLE.replace("13", "32").replace("40", "41").replace("P1", "P3"))
    notes = " ".join(add_to(study, data).notes)
    assert [detail(subject(study), name) for name in ("age", "group", "person")] == [32, "SZ", "P3"]
    assert "age of a (32, where you had 31)" in notes
    assert "person of a (P3, where you had P9)" in notes
    assert "changed the age of b from 40 to 41" in notes
    assert "age" not in " ".join(add_to(study, data).notes)


def test_it_holds_in_a_study_that_does_not_know_what_its_table_said(study, data):
    study.edit(subject(study).id, listed={})
    type_in(study, age="31")
    add_to(study, data)
    assert subject(study).clinical["age"] == 31


def test_a_persons_next_recording_gets_the_corrected_group(study, data):
    type_in(study, group="SZ")
    add_to(study, tree(data, "c.edf", p_csv=f"{TABLE}\nc.edf,P1,HC,Oslo,14,F"))
    add_to(study, data)
    assert (subject(study, "c").group, subject(study, "c").clinical["age"]) == ("SZ", 14)


def test_a_removed_column_leaves_no_trace(study, data):
    adding.remove_columns(study, ["age"])
    assert "age" not in subject(study).listed
    add_to(study, data)
    assert subject(study).clinical["age"] == 13


@pytest.mark.parametrize("text", ["2", "Clozapine"])
def test_a_typed_code_or_label_is_its_category(study, text):
    study.edit(subject(study, "b").id, clinical={"drug": "2 = clozapine"})
    type_in(study, drug=text)
    assert subject(study).clinical["drug"] == "2 = clozapine"
