import csv
import json
import os
import shutil

import pytest
from pypdf import PdfReader

import schizogui
from schizogui.base.errors import StorageError
from schizogui.cli.main import main
from schizogui.study.store import adding
from schizogui.study.store.study import Study
from tests.support import QUICK, eeg, write_edf


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    root = tmp_path_factory.mktemp("made")
    for n, name in enumerate(("Aaabbb", "Cccddd")):
        write_edf(root / f"data/{name}.edf", eeg(n))
    (root / "data/p.csv").write_text("id,group,1st dose (mg),all\nAaabbb,HC,0,1\nCccddd,SZ,300,2")
    schizogui.analyze(root / "data", root / "study", settings=QUICK)
    return root


@pytest.fixture
def copy(made, tmp_path):
    return shutil.copytree(made, tmp_path / "copy")


def files_of(study):
    return sorted(subject.file for subject in study.snapshot.subjects.values())


def rewrite_subjects(folder, change):
    for path in folder.glob("subjects/*.json"):
        saved = json.loads(path.read_bytes())
        path.write_text(json.dumps(saved | change(saved)))


def test_a_copy_reads_the_recordings_beside_it_and_doubles_nobody(made, copy):
    schizogui.analyze(copy / "data", copy / "study")
    with Study(copy / "study") as study:
        assert files_of(study) == sorted(copy.glob("data/*.edf"))
    assert (copy / "study/features.csv").read_bytes() == (made / "study/features.csv").read_bytes()


def test_a_copy_takes_no_other_persons_file(made, copy):
    write_edf(copy / "data/Aaabbb.edf", eeg(7))
    with Study(copy / "study") as study:
        assert made / "data/Aaabbb.edf" in files_of(study)


@pytest.mark.parametrize("relative", ["..\\data\\{}.edf", ""])
def test_a_study_from_windows_finds_its_recordings(copy, relative):
    rewrite_subjects(
        copy / "study",
        lambda own: {
            "path": f"D:\\eeg\\data\\{own['name']}.edf",
            "relative_path": relative.format(own["name"]),
        },
    )
    with Study(copy / "study") as study:
        assert (files_of(study), study.moved) == (sorted(copy.glob("data/*.edf")), set())
        assert len(study.snapshot.table().rows) == 2


def test_an_export_names_whom_it_lacks(copy, capsys):
    with Study(copy / "study") as study:
        subject = next(iter(study.snapshot.subjects.values()))
        study.snapshot.path_of(subject, "rhythms").unlink()
    assert main(["export", str(copy / "study"), "--out", str(copy / "f.csv")]) == 1
    assert subject.name in capsys.readouterr().err


def test_a_read_only_study_exports_and_reports(copy, monkeypatch):
    folder, may = copy / "study", os.access
    # File modes do not bind root.
    monkeypatch.setattr(os, "access", lambda path, mode: path != folder and may(path, mode))
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert "Cccddd" in schizogui.export(folder, copy / "f.csv").read_text()
    assert not schizogui.write_reports(folder, copy / "pdf", subject="Aaabbb", jobs=1).failed
    with pytest.raises(StorageError, match="read-only"):
        schizogui.analyze(copy / "data", folder)
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before


def test_codes_replace_every_name(copy):
    texts = [
        schizogui.export(
            copy / "study", copy / f"out/{wide}.csv", wide=wide, codes=True
        ).read_text()
        for wide in (False, True)
    ]
    for path in schizogui.write_reports(copy / "study", copy / "out", codes=True).files:
        texts.append("".join(page.extract_text() for page in PdfReader(path).pages))
    assert all("R00" in text for text in texts)
    texts += [path.name for path in (copy / "out").iterdir()]
    texts += [path.read_text() for path in (copy / "out").glob("*.json")]
    assert [text for text in texts if "Aaabbb" in text or "Cccddd" in text] == []
    assert "Aaabbb" in schizogui.export(copy / "study", copy / "key.csv", key=True).read_text()


def test_a_users_columns_get_names_that_spss_takes(copy):
    path = schizogui.export(copy / "study", copy / "wide.csv", wide=True)
    names = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
    assert all(name[0].isalpha() and len(name.encode()) <= 64 for name in names)
    assert "all" not in names
    assert len({name.lower() for name in names}) == len(names)


def test_personal_columns_of_an_older_study_stay_until_removed(copy):
    rewrite_subjects(copy / "study", lambda own: {"clinical": {"nachname": own["name"], "age": 3}})
    with Study(copy / "study") as study:
        assert adding.personal_columns(study.snapshot) == ["nachname"]
        adding.remove_columns(study, ["nachname"])
        assert [subject.clinical for subject in study.snapshot.subjects.values()] == [
            {"age": 3}
        ] * 2
