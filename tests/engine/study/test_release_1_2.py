"""The fixtures were saved by version 1.2.0, from simulated data. Never make them again."""

import csv
import json
import shutil
import subprocess
import sys

import edfio
import pytest

import schizogui
from schizogui.io.recording import SIMULATED_MARK
from schizogui.study.store.saved_files import load_model, load_reference
from schizogui.study.store.study import Study
from tests.support import FIXTURES, assert_holds, eeg, write_cohort, write_edf

RELEASE = FIXTURES / "release-1.2"
EXPECTED = json.loads((RELEASE / "expected.json").read_bytes())


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(RELEASE / "study", tmp_path / "study")


@pytest.fixture
def recordings(tmp_path):
    """With the samples that the study's had."""
    seeds = {"control": 100, "patient": 101}
    simulated = edfio.Recording(additional=[SIMULATED_MARK])
    return [
        write_edf(tmp_path / f"new/{name}.edf", eeg(seed, 60), recording=simulated)
        for name, seed in seeds.items()
    ]


def whole_head_z(path):
    found = {}
    for row in csv.DictReader(path.read_text("utf-8-sig").splitlines()):
        if row["location"] == "global":
            found.setdefault(row["subject"], {})[f"{row['feature']}:{row['band']}"] = float(
                row["z"]
            )
    return found


def test_the_study_opens_whole_without_its_recordings(folder, tmp_path):
    with Study(folder) as study:
        snapshot = study.snapshot
        saved = json.loads((RELEASE / "study/study.json").read_bytes())
        assert_holds(saved, snapshot.description.model_dump(mode="json"))
        for subject in snapshot.subjects.values():
            removed = snapshot.result(subject, "cleaning").facts["removed"]
            assert removed == EXPECTED["removed"][subject.name]
            expected = EXPECTED["probability"]["forest"][subject.name]
            assert snapshot.prediction(subject).probability == pytest.approx(expected, abs=0.05)
    scores = whole_head_z(schizogui.export(folder, tmp_path / "z.csv", deviations=True))
    assert scores == {name: pytest.approx(z) for name, z in EXPECTED["z"].items()}
    assert not schizogui.write_reports(folder, tmp_path, subject="patient").failed


@pytest.mark.parametrize("name", ["logistic", "forest"])
def test_the_models_open_whole_and_give_their_probabilities(recordings, name):
    path = RELEASE / f"{name}.json"
    assert_holds(json.loads(path.read_bytes()), load_model(path).model_dump(mode="json"))
    found = {
        entry["subject"]: entry["probability"]
        for entry in schizogui.predict(recordings, model=path)
    }
    assert found == pytest.approx(EXPECTED["probability"][name], abs=0.01)


def test_the_reference_opens_whole_and_gives_its_z_scores(recordings, tmp_path):
    path = RELEASE / "reference.json"
    assert_holds(json.loads(path.read_bytes()), load_reference(path).model_dump(mode="json"))
    its_cleaning = {"cleaning": load_reference(path).settings.cleaning.model_dump()}
    schizogui.analyze(
        recordings[0], tmp_path / "fresh", analyses=["rhythms", "irasa"], settings=its_cleaning
    )
    table = schizogui.export(
        tmp_path / "fresh", tmp_path / "z.csv", deviations=True, reference=path
    )
    assert whole_head_z(table)["control"] == pytest.approx(EXPECTED["z"]["control"], abs=0.1)


def test_a_program_written_for_it_still_runs(tmp_path):
    cohort = write_cohort(tmp_path / "cohort", controls=15, patients=6)
    subprocess.run([sys.executable, RELEASE / "script.py", cohort, tmp_path], check=True)


def test_that_program_still_records_a_stream(network, tmp_path):
    network.sender(write_edf(tmp_path / "played.edf"))
    program = network.python(RELEASE / "script.py", "--stream", "Amp", tmp_path)
    errors = program.communicate(timeout=120)[1]
    assert program.returncode == 0, errors
