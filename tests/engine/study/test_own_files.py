"""A study's own files: nothing replaces them, damage loses nothing, and no other is read."""

import json
import shutil
from pathlib import Path
from unittest.mock import Mock

import pytest
from filelock import FileLock, Timeout

import schizogui
from schizogui.base.errors import InputError, StorageError
from schizogui.cli.main import main
from schizogui.study.store.saved_files import bundled_model
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.store.study import Study
from tests.support import FIXTURES, QUICK, eeg, write_edf


@pytest.fixture(scope="module")
def analysed(tmp_path_factory, home):
    folder = tmp_path_factory.mktemp("own")
    paths = [write_edf(folder / f"{name}.edf", eeg(n)) for n, name in enumerate(("ann", "bob"))]
    schizogui.analyze(paths, folder / "study", settings=QUICK, exclude={"ann": "Asleep"})
    return folder / "study"


@pytest.fixture
def folder(analysed, tmp_path):
    return shutil.copytree(analysed, tmp_path / "study")


def file_of(folder, name):
    return next(p for p in folder.glob("subjects/*") if json.loads(p.read_bytes())["name"] == name)


def cut(path, length=120):
    path.write_bytes(path.read_bytes()[:length])


def test_no_output_replaces_a_file_of_any_study(folder, tmp_path, capsys):
    before = (folder / "study.json").read_bytes()
    assert main(["train", str(folder), "--model", str(folder / "study.json")]) == 2
    assert "study's own files" in capsys.readouterr().err
    (tmp_path / "link").symlink_to(folder)
    own = [file_of(folder, "ann"), next(folder.glob("results/*/*")), folder / "STUDY.JSON"]
    own += [tmp_path / "link/results/../study.json", next(folder.glob("last-good/*"))]
    for path in own:
        with pytest.raises(InputError, match="own files"):
            bundled_model().save(path)
    assert (folder / "study.json").read_bytes() == before
    for path in (folder / "model.json", folder / "models/mine.json", tmp_path / "study.json"):
        bundled_model().save(path)


@pytest.mark.parametrize("damage", [cut, lambda path: cut(path, 0), lambda path: path.unlink()])
def test_a_damaged_study_opens_from_its_last_good_copy(folder, damage):
    with Study(folder) as study:
        study.describe(prevalence=0.3)
    damage(folder / "study.json")
    with Study(folder, create=True) as study:
        assert study.snapshot.description.prevalence == 0.3
        assert "last good copy" in study.notices[0]
    assert Snapshot.load(folder).settings.analyses == ("rhythms",)


def test_a_released_study_gets_its_copies_when_first_opened(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-2/study", tmp_path / "study")
    with Study(folder) as study:
        before = study.snapshot
    for path in (folder / "study.json", *folder.glob("subjects/*")):
        cut(path)
    after = Snapshot.load(folder)
    assert (after.description, after.subjects) == (before.description, before.subjects)


def test_a_damaged_subject_is_recovered_or_else_named_and_missed(folder, tmp_path, capsys):
    export = ["export", str(folder), "--out", str(tmp_path / "a.csv")]
    cut(path := file_of(folder, "ann"))
    assert main(export) == 0
    assert "file of ann is damaged" in capsys.readouterr().err
    assert next(iter(Snapshot.load(folder).subjects.values())).excluded == "Asleep"
    shutil.rmtree(folder / "last-good")
    cut(path)
    assert main(export) == 1
    assert "ann: Its file in the study" in capsys.readouterr().err
    assert "ann" in schizogui.analyze([], folder).failed


@pytest.mark.parametrize("ending", [" (conflicted copy)", "-LAPTOP", ".sync-conflict-2026", " 2"])
def test_conflicted_copies_are_named_and_not_read(folder, ending):
    for path in [folder / "study.json", *folder.glob("subjects/*")]:
        stale = path.read_text().replace("Asleep", "")
        path.with_name(f"{path.stem}{ending}.json").write_text(stale)
    with Study(folder) as study:
        assert [s.excluded for s in study.snapshot.subjects.values()] == ["Asleep", ""]
        (notice,) = study.notices
    assert notice.count(f"{ending}.json") == 3


def test_a_removed_person_leaves_no_copy(folder):
    with Study(folder) as study:
        study.remove(file_of(folder, "ann").stem)
    assert not any(b'"ann"' in path.read_bytes() for path in folder.glob("last-good/*"))


def test_a_refused_lock_in_a_folder_that_cannot_be_written_opens_it_read_only(folder, monkeypatch):
    def refuse(error):
        return Mock(side_effect=error)

    monkeypatch.setattr(FileLock, "acquire", refuse(Timeout("lock")))
    with pytest.raises(StorageError, match="open in another"):
        Study(folder)
    monkeypatch.setattr(Path, "touch", refuse(PermissionError(13, "Access is denied")))
    assert Study(folder).is_read_only


def test_a_lost_subject_is_named_in_any_alphabet(folder):
    path = file_of(folder, "ann")
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"name": "Żaneta"}))
    shutil.rmtree(folder / "last-good")
    cut(path)
    assert list(Snapshot.load(folder).lost) == ["Żaneta"]
