import pytest

import schizogui
from tests.drops import doubts, plan_of, told, tree

SAME_NAMES = ("controls/01.edf", "controls/02.edf", "patients/01.edf", "patients/02.edf")


def bids(root, *subjects, **tables):
    names = [f"{s.replace('_', '/')}/eeg/{s}_task-rest_eeg.edf" for s in subjects]
    return tree(root, *names, dataset_description_json="{}", **tables)


def test_ids_match_leniently_but_never_by_guessing(tmp_path):
    stems = ["01", "s153w1", "007", "003", "p9_rest", "p90"]
    table = "id,age\nsub-01,1\nS153W1.eea,2\n7,3\n3,4\n03,5\np9,6"
    plan = plan_of(tree(tmp_path, *(f"{stem}.edf" for stem in stems), p_csv=table))
    assert told(plan, tmp_path, "age") == dict(zip(stems, [1, 2, 3, "", 6, ""], strict=True))
    assert doubts(plan) == {"two-rows"}


@pytest.mark.parametrize(
    ("table", "ages", "asked"),
    [
        ("id,age\n01,50\n02,60", ["", "", "", ""], {"two-recordings"}),
        ("id,group,age\n01,SZ,50\n02,SZ,60", ["", "", 50, 60], set()),
        ("id,group,age\n1,SZ,50\n2,SZ,60\n1,HC,30\n2,HC,40", [30, 40, 50, 60], set()),
        ("id,age\ncontrols/01.edf,30\npatients\\02.edf,60", [30, "", "", 60], set()),
    ],
)
def test_one_name_in_two_groups(tmp_path, table, ages, asked):
    plan = plan_of(tree(tmp_path, *SAME_NAMES, p_csv=table))
    assert list(told(plan, tmp_path, "group").values()) == ["HC", "HC", "SZ", "SZ"]
    assert (list(told(plan, tmp_path, "age").values()), doubts(plan)) == (ages, asked)
    assert len(set(told(plan, tmp_path, "person").values())) == 4


def test_ids_belong_to_their_dataset(tmp_path):
    for site, group in (("a", "HC"), ("b", "SZ")):
        bids(tmp_path / site, "sub-01", participants_tsv=f"participant_id\tgroup\nsub-01\t{group}")
    assert plan_of(tmp_path).summary() == "2 recordings of 2 people: 1 HC and 1 SZ."
    assert plan_of(tmp_path).summary(in_words=True).endswith(": 1 control and 1 patient.")


def test_a_file_column_beats_ids_that_look_like_files(tmp_path):
    tree(tmp_path, "1.edf", "2.edf", p_csv="subject,file,group\n1,2.edf,HC\n2,1.edf,SZ")
    assert told(plan_of(tmp_path), tmp_path, "group") == {"1": "SZ", "2": "HC"}


@pytest.mark.parametrize(
    ("first", "second", "groups"),
    [
        ("Schizophrenia/Healthy_EC", "Schizophrenia/Patients_EC", ["HC", "SZ"]),
        ("SZ study/Kontrollen", "SZ study/Patienten", ["HC", "SZ"]),
        ("controls/site1", "schizotypy/site1", ["HC", "schizotypy"]),
        ("Schizophrenia/A", "Schizophrenia/B", ["", ""]),
        ("Schizophrenia/norm", "Schizophrenia/grupa_x", ["HC", ""]),
        ("Patient 1", "Patient 2", ["", ""]),
    ],
)
def test_the_nearest_folder_gives_the_group(tmp_path, first, second, groups):
    plan = plan_of(tree(tmp_path, f"{first}/a.edf", f"{second}/b.edf"))
    found = told(plan, tmp_path, "group")
    assert [found[f"{first}/a"], found[f"{second}/b"]] == groups


@pytest.mark.parametrize(
    ("name", "asked"), [("patients", set()), ("Schizophrenia", {"folder-title"})]
)
def test_a_lone_folder(tmp_path, name, asked):
    plan = plan_of(tree(tmp_path / name, "1.edf", "2.edf"))
    assert ({entry.group for entry in plan.entries}, doubts(plan)) == ({"SZ"}, asked)


def test_a_table_against_the_folders_is_a_question(tmp_path):
    tree(tmp_path, "controls/a.edf", "patients/b.edf", p_csv="id,group\na,SZ\nb,SZ")
    assert doubts(plan := plan_of(tmp_path)) == {"sources-differ"}
    assert plan.entries[0].group == ""
    for source, group in (("table", "SZ"), ("folders", "HC")):
        plan = plan_of(tmp_path, groups_from=source)
        assert (plan.entries[0].group, plan.doubts) == (group, [])


def test_a_folder_for_each_person(tmp_path):
    names = [f"subject_{s}/1/Phase {n}.edf" for s in (2, 3) for n in (1, 2)]
    plan = plan_of(tree(tmp_path, *names, p_csv="id,group\nsubject_2,SZ\nsubject_3,HC"))
    assert list(told(plan, tmp_path, "person", "group").values()) == (
        [("subject_2", "SZ")] * 2 + [("subject_3", "HC")] * 2
    )


def test_a_folder_with_someones_name_names_nothing(tmp_path):
    tree(tmp_path, *(f"{who}/{v}/eeg.edf" for who in ("Aaa Bbb", "Ccc") for v in ("pre", "post")))
    for answers in ({}, {"folders": ("person", "visit")}):
        shown = str(
            list(told(plan := plan_of(tmp_path, **answers), tmp_path, "name", "person").values())
        )
        assert "Aaa" not in shown
        assert "Ccc" not in shown
    assert plan.summary().startswith("4 recordings of 2 people")


def test_scores_by_visit(tmp_path):
    visits = [f"sub-0{s}_ses-{v}" for s in (1, 2) for v in (1, 2)]
    bids(tmp_path, *visits, participants_tsv="participant_id\tgroup\nsub-01\tHC\nsub-02\tSZ")
    for n in (1, 2):
        sessions = f"session_id\tage\nses-1\t{n + 1}1\nses-2\t{n + 1}2"
        (tmp_path / f"sub-0{n}/sub-0{n}_sessions.tsv").write_text(sessions)
    (tmp_path / "phenotype").mkdir()
    (tmp_path / "phenotype/bprs.tsv").write_text("participant_id\tbprs\nsub-01\t19\nsub-02\t47")
    assert list(told(plan_of(tmp_path), tmp_path, "person", "age", "bprs").values()) == [
        ("sub-01", 21, 19), ("sub-01", 22, 19), ("sub-02", 31, 47), ("sub-02", 32, 47),
    ]  # fmt: skip


def test_a_row_for_each_visit(tmp_path):
    table = "id,visit,panss\np1,2,60\np1,1,90\np2,1,70"
    plan = plan_of(tree(tmp_path, "p1_v1.edf", "p1_v2.edf", "p2_v1.edf", "p2_v2.edf", p_csv=table))
    assert list(told(plan, tmp_path, "person", "panss").values()) == [
        ("p1", 90), ("p1", 60), ("p2", 70), ("p2", ""),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("cohort", "count", "groups"),
    [("moscow", 64, {"HC", "SZ"}), ("semmelweis", 45, {"HC", "SZ"}), ("kyiv", 23, {"HC"})],
)
def test_the_real_cohorts_need_no_question(shared, tmp_path, cohort, count, groups):
    said = []
    outcome = schizogui.analyze(
        shared / "cohorts" / cohort, tmp_path, dry_run=True, progress=said.append
    )
    assert (outcome.doubts, {entry["group"] for entry in outcome.plan}) == ([], groups)
    assert any(line.startswith(f"{count} recordings") for line in said)


def test_a_sign_makes_a_subgroup(tmp_path):
    plan = plan_of(tree(tmp_path, "SZ+/a.edf", "SZ-/b.edf"))
    assert {entry.group for entry in plan.entries} == {"SZ+", "SZ-"}


def test_a_table_without_headings_is_refused(tmp_path):
    tree(tmp_path, "p1.edf", "p2.edf", p_csv="p1,HC,30\np2,SZ,40")
    (doubt,) = plan_of(tmp_path, tmp_path / "p.csv").doubts
    assert (doubt.blocks, "one row of headings" in doubt.text) == (True, True)


def test_a_table_of_names_matches_folders_but_names_nobody(tmp_path):
    tree(tmp_path, "Aa Bb/rest.edf", "Cc Dd/rest.edf", p_csv="name,group\nAa Bb,HC\nCc Dd,SZ")
    assert list(told(plan_of(tmp_path), tmp_path, "name", "person", "group").values()) == [
        ("rest", "person 1", "HC"), ("rest (2)", "person 2", "SZ"),
    ]  # fmt: skip
