"""Training in one study and validating in another, as a clinic would."""

import json
import shutil

import pytest
from pypdf import PdfReader

import schizogui
from schizogui.cli.main import main
from schizogui.study.store.saved_files import load_model
from schizogui.study.store.snapshot import Snapshot
from tests.support import FIXTURES, QUICK, eeg, write_edf

GROUPS = ("Bipolar I", "Schizoaffective")


def study_of(folder, seeds):
    rows = [f"p{n},{GROUPS[n % 2]},{20 + n % 7}" for n in seeds]
    for n in seeds:
        write_edf(folder / "data" / f"p{n}.edf", eeg(n))
    (folder / "data/participants.csv").write_text("\n".join(["id,group,age", *rows]))
    assert not schizogui.analyze(folder / "data", folder / "study", settings=QUICK).failed
    return folder / "study"


def text_of(path):
    return " ".join(" ".join(page.extract_text().split()) for page in PdfReader(path).pages)


@pytest.fixture(scope="module")
def elsewhere(tmp_path_factory, home):
    return study_of(tmp_path_factory.mktemp("elsewhere"), range(22, 36))


def test_two_groups_of_patients_from_training_to_adapting(tmp_path, elsewhere, capsys):
    study, model = shutil.copytree(elsewhere, tmp_path / "copy"), tmp_path / "m.json"
    said = []
    trained = schizogui.train(
        study_of(tmp_path, range(24)), model, permutations=3, progress=said.append
    )
    assert list(trained["learning_curve"]) == ["12", "18", "24"]
    assert "Permutation 3 of 3" in said
    more = ["--adapt", tmp_path / "a.json", "--pdf", tmp_path / "a.pdf"]
    assert main(list(map(str, ["validate", study, "--model", model, "--json", *more]))) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["n_trained_on"], found["n_people"], found["groups"]) == (2, 12, list(GROUPS))
    assert found["intervals"]["auc"][0] < found["auc"] > 0.8
    assert Snapshot.load(study).model.card.name == "Bundled model"
    assert len(load_model(model).card.checks) == 1
    (entry,) = schizogui.predict(write_edf(tmp_path / "new.edf", eeg(101)), model=model)
    assert entry["probability_of"] == "Schizoaffective"
    assert "checked on 6 Schizoaffective and 6 Bipolar I" in entry["checked"]
    text = text_of(tmp_path / "a.pdf")
    for heading in ("Class imbalance", "Fairness", "Ethical approval", "Model updating"):
        assert heading in text
    for word in ("HC", "SZ", "controls", "healthy"):
        assert word not in text + json.dumps([found, entry])


def test_the_bundled_model_needs_to_be_told_who_is_who(tmp_path, elsewhere, capsys):
    study = str(shutil.copytree(elsewhere, tmp_path / "copy"))
    assert main(["validate", study]) == 2
    assert "--pair" in capsys.readouterr().err
    assert main(["validate", study, "--pair", ",".join(GROUPS)]) == 0
    assert "tested on 7 Schizoaffective and 7 Bipolar I" in capsys.readouterr().out
    snapshot = Snapshot.load(tmp_path / "copy")
    assert "checked on 7" in snapshot.prediction(next(iter(snapshot.subjects.values()))).checked


def test_a_released_model_is_validated_and_can_be_left_as_it_is(tmp_path, elsewhere):
    study = shutil.copytree(elsewhere, tmp_path / "copy")
    model = shutil.copy(FIXTURES / "format-1/logistic.json", tmp_path / "old.json")
    before = model.read_bytes()
    assert schizogui.validate(study, model, pair=GROUPS, keep=False)["n_people"] == 14
    assert model.read_bytes() == before
    assert "TRIPOD+AI" in text_of(schizogui.model_report(tmp_path / "m.pdf", model=model))
