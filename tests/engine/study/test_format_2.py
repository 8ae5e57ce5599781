"""The fixtures were saved by version 1.1.0, from simulated data. Never make them again."""

import json
import shutil

import schizogui
from schizogui.analyses.result import Key
from schizogui.study.store.saved_files import load_model
from schizogui.study.store.study import Study
from tests.support import FIXTURES, assert_holds, eeg, write_edf


def test_the_study_opens_whole(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-2/study", tmp_path / "study")
    with Study(folder) as study:
        snapshot = study.snapshot
        saved = json.loads((FIXTURES / "format-2/study/study.json").read_bytes())
        assert_holds(saved, snapshot.description.model_dump(mode="json"))
        subjects = list(snapshot.subjects.values())
        assert [(own.person, own.visit, own.clinical["panss"]) for own in subjects] == [
            ("p1", "visit1", 90),
            ("p1", "visit2", 60),
        ]
        for subject in subjects:
            assert 8 < snapshot.features(subject, ["rhythms"])[Key("rhythms", "alpha_peak")] < 11
            assert snapshot.prediction(subject).probability is not None
    assert not schizogui.write_reports(folder, tmp_path, subject="p1_visit1").failed


def test_the_model_opens_whole_and_predicts(tmp_path):
    path = FIXTURES / "format-2/logistic.json"
    assert_holds(json.loads(path.read_bytes()), load_model(path).model_dump(mode="json"))
    files = [write_edf(tmp_path / f"{n}.edf", eeg(100 + n, 60)) for n in range(2)]
    control, patient = schizogui.predict(files, model=path)
    assert control["probability"] < 0.5 < patient["probability"]
