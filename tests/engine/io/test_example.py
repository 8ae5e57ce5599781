import pytest

import schizogui
from schizogui.figures.follow_up import follow_up
from schizogui.io.datasets.example import write_example
from schizogui.io.reading import read_recording
from schizogui.screening.screen import screen
from schizogui.study.normative.controls import Controls
from schizogui.study.normative.deviations import USUAL_Z, deviations_of
from schizogui.study.normative.profile import profile_of
from schizogui.study.store.snapshot import Snapshot


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_example(tmp_path_factory.mktemp("teaching"))


def test_the_example_shows_a_usual_control_and_a_patient_who_comes_again(folder, tmp_path):
    files = [folder / f"simulated-{number:02}.edf" for number in (1, 2, 16)]
    assert not schizogui.analyze([*files, folder / "participants.tsv"], tmp_path / "s").failed
    snapshot = Snapshot.load(tmp_path / "s")
    control, patient, again = subjects = list(snapshot.subjects.values())
    assert all(subject.summary.header.simulated for subject in subjects)
    measures = deviations_of(profile_of(snapshot, control), Controls(snapshot)).measures
    assert sum(abs(measure.z) > USUAL_Z for measure in measures.values()) < 0.05 * len(measures)
    assert snapshot.prediction(control).probability < 0.5 < snapshot.prediction(patient).probability
    found = follow_up(snapshot, again)
    assert found.sentence.startswith("From 4 Mar 2025 to 13 May 2025")
    assert "alpha peak frequency rose" in found.sentence
    assert found.scores[0].layers[0].y.tolist() == [96, 61]


def test_one_recording_of_the_example_has_bursts(folder):
    recording = read_recording(folder / "simulated-04.edf")
    rate = round(recording.header.sfreq)
    before, during = (recording.read(at * rate, (at + 3) * rate) for at in (10, 14))
    assert (during.std(axis=1) > before.std(axis=1)).all()
    assert during.std() > 3 * before.std()


def test_the_screen_finds_the_examples_bursts_and_nothing_else(tmp_path):
    found = {
        path.stem: [finding.what for finding in screen(read_recording(path)).findings]
        for path in write_example(tmp_path).glob("*.edf")
    }
    assert {name: what for name, what in found.items() if what} == {
        "simulated-04": ["spike-and-wave"]
    }
