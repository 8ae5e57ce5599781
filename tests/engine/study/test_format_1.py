"""The fixtures were saved by version 1.0.0, from simulated data. Never make them again."""

import json
import os
import shutil
from contextlib import suppress

import pytest

import schizogui
from schizogui.analyses.result import Key
from schizogui.study.store.layout import STUDY_FORMAT
from schizogui.study.store.result_files import read_result
from schizogui.study.store.saved_files import load_model
from schizogui.study.store.study import Study
from tests.support import FIXTURES, assert_holds, eeg, write_edf


def test_the_study_opens_whole(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-1/study", tmp_path / "study")
    with Study(folder) as study:
        snapshot = study.snapshot
        assert_holds(
            json.loads((folder / "study.json").read_bytes()),
            snapshot.description.model_dump(mode="json"),
        )
        (subject,) = snapshot.subjects.values()
        assert (subject.name, subject.group, subject.clinical) == ("Żółć 007", "SZ", {"age": 31.0})
        assert subject.corrections.channels == {"O1": True}
        assert snapshot.result(subject, "cleaning").facts["bad_channels"] == {
            "O1": "rejected by you"
        }
        assert 8 < snapshot.features(subject, ["rhythms"])[Key("rhythms", "alpha_peak")] < 11
        assert snapshot.prediction(subject).probability is not None
    assert all(read_result(path.read_bytes()).facts for path in folder.glob("results/*/*.npz"))
    assert schizogui.write_reports(folder, tmp_path, subject="Żółć 007").files[0].stat().st_size


@pytest.mark.parametrize("name", ["logistic", "forest"])
def test_the_models_open_whole_and_predict(tmp_path, name):
    path = FIXTURES / f"format-1/{name}.json"
    assert_holds(json.loads(path.read_bytes()), load_model(path).model_dump(mode="json"))
    files = [write_edf(tmp_path / f"{n}.edf", eeg(100 + n, 60)) for n in range(2)]
    control, patient = schizogui.predict(files, model=path)
    assert control["probability"] < 0.5 < patient["probability"]


@pytest.mark.parametrize("writes", range(3))
def test_a_migration_that_is_cut_short_loses_nothing(tmp_path, monkeypatch, writes):
    folder = shutil.copytree(FIXTURES / "format-1/study", tmp_path / "study")
    before = schizogui.export(folder, tmp_path / "before.csv").read_bytes()
    replace, left = os.replace, iter(range(writes))

    def replace_until_killed(*paths):
        if next(left, None) is None:
            raise KeyboardInterrupt
        replace(*paths)

    with monkeypatch.context() as patch, suppress(KeyboardInterrupt), Study(folder) as study:
        patch.setattr(os, "replace", replace_until_killed)
        study.edit(next(iter(study.snapshot.subjects)), note="seen")
    assert json.loads((folder / "study.json").read_bytes())["format"] == (
        STUDY_FORMAT if writes else 1
    )
    assert schizogui.export(folder, tmp_path / "after.csv").read_bytes() == before
