"""What happens to saved studies, models and references when a method changes."""

import csv
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import edfio
import numpy as np
import pytest

from schizogui.analyses.presets import PRESETS, preset
from schizogui.analyses.registry import analyses
from schizogui.analyses.settings import Settings
from schizogui.analyses.signatures import differences, present_versions, signature_of
from schizogui.base.errors import InputError
from schizogui.io.recording import SIMULATED_MARK
from schizogui.report.tables import export_features
from schizogui.study.migrations.records import upgraded_settings
from schizogui.study.migrations.releases import (
    SETTINGS_BEFORE_1_3,
    VERSIONS_1_0,
    VERSIONS_1_2,
    as_used_under,
)
from schizogui.study.normative.controls import Controls
from schizogui.study.normative.deviations import deviations_of
from schizogui.study.normative.profile import profile_of
from schizogui.study.running.runner import Runner
from schizogui.study.store.saved_files import (
    bundled_model,
    bundled_reference,
    load_model,
    load_reference,
)
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.store.study import Study
from tests.support import FIXTURES, add_to, eeg, write_edf

RELEASE = FIXTURES / "release-1.2"


def run(study):
    """In this process, whose methods a test may have changed."""
    with ThreadPoolExecutor(1) as executor:
        Runner(study, executor, 1).run()
    assert not study.failures
    return study.snapshot, next(iter(study.snapshot.subjects.values()))


def rescale(monkeypatch, name):
    old = analyses()[name]

    def compute(clean, settings):
        result = old.compute(clean, settings)
        result.features = {key: 1.05 * value for key, value in result.features.items()}
        return result

    monkeypatch.setitem(analyses(), name, replace(old, version=old.version + 1, compute=compute))


@pytest.fixture
def study(tmp_path):
    simulated = edfio.Recording(additional=[SIMULATED_MARK])
    with Study(tmp_path / "study", create=True) as opened:
        opened.use_settings(Settings(analyses=["rhythms", "irasa"]))
        opened.use_model(load_model(RELEASE / "logistic.json"))
        opened.use_reference(load_reference(RELEASE / "reference.json"))
        add_to(opened, write_edf(tmp_path / "a.edf", eeg(101, 60), recording=simulated))
        yield opened


def test_every_saved_file_has_a_signature(study):
    run(study)
    for path in study.folder.glob("results/*/*.npz"):
        signature = json.loads(np.load(path)["about"].tobytes())["signature"]
        assert signature["cleaning"]["ica"]["version"] == present_versions()["ica"]
        assert signature["cleaning"]["filters"]["settings"]["highpass_hz"] == 0.5
        step = path.name.split("-")[0]
        assert list(signature["analyses"]) == ([] if step in ("cleaning", "screen") else [step])
    for path in [*study.folder.glob("models/*"), *study.folder.glob("references/*")]:
        assert json.loads(path.read_bytes())["signature"]["analyses"]["irasa"]["version"] == 2


@pytest.mark.parametrize(
    ("name", "versions"), [("format-1", VERSIONS_1_0), ("release-1.2", VERSIONS_1_2)]
)
def test_a_file_without_one_gets_that_of_its_release(name, versions):
    model = load_model(FIXTURES / name / "forest.json")
    assert model.signature == signature_of(model.settings, versions)
    snapshot = Snapshot.load(FIXTURES / name / "study")
    for subject in snapshot.subjects.values():
        expected = signature_of(as_used_under(versions, snapshot.settings), versions, ["irasa"])
        assert snapshot.result(subject, "irasa").signature == expected


def test_a_rescaled_analysis_is_named_by_the_model_and_by_the_reference(study, monkeypatch):
    snapshot, subject = run(study)
    before = deviations_of(profile_of(snapshot, subject), Controls(snapshot))
    assert snapshot.prediction(subject).label_on_trust == "SZ"
    rescale(monkeypatch, "irasa")
    snapshot, subject = run(study)
    prediction = snapshot.prediction(subject)
    after = deviations_of(profile_of(snapshot, subject), Controls(snapshot))
    assert prediction.probability is not None
    assert prediction.label == prediction.label_on_trust == "inconclusive"
    assert after.measures == {k: v for k, v in before.measures.items() if k.analysis == "rhythms"}
    for flags, code in ((prediction.flags, "model"), (after.flags, "reference")):
        (flag,) = [flag for flag in flags if flag.code == f"{code}-of-other-version"]
        assert "version 2 of the irasa analysis" in flag.text
        assert flag.remedy


def test_an_analysis_that_a_model_does_not_read_leaves_it_alone(study, monkeypatch):
    snapshot, subject = run(study)
    before = snapshot.prediction(subject)
    rescale(monkeypatch, "rhythms")
    snapshot, subject = run(study)
    assert snapshot.prediction(subject) == before


@pytest.mark.parametrize(("name", "is_flagged"), [("rhythms", True), ("microstates", False)])
def test_results_whose_recording_is_gone_outlive_a_new_version(
    study, tmp_path, monkeypatch, name, is_flagged
):
    def exported():
        export_features(study.folder, tmp_path / "f.csv", False, False)
        return list(csv.DictReader((tmp_path / "f.csv").read_text("utf-8-sig").splitlines()))

    run(study)
    before = exported()
    (tmp_path / "a.edf").unlink()
    rescale(monkeypatch, name)
    study.check_files()
    after = exported()
    assert [row["value"] for row in after] == [row["value"] for row in before]
    assert {"earlier-version" in row["flags"] for row in after} == {is_flagged}


def test_a_study_of_1_2_is_cleaned_anew_and_says_that_its_choices_no_longer_apply(tmp_path):
    folder = shutil.copytree(RELEASE / "study", tmp_path / "study")
    simulated = edfio.Recording(additional=[SIMULATED_MARK])
    write_edf(tmp_path / "recordings/patient.edf", eeg(101, 60), recording=simulated)
    with Study(folder) as study:
        subjects = {subject.name: subject for subject in study.snapshot.subjects.values()}
        study.remove(subjects["control"].id)
        study.edit(subjects["patient"].id, path=str(tmp_path / "recordings/patient.edf"))
        snapshot, subject = run(study)
        assert "recomputed" in study.notices[0]
    cleaning = snapshot.result(subject, "cleaning")
    assert cleaning.facts["components_by"] == "aimed"
    assert "choices-outdated" in [flag.code for flag in cleaning.flags]
    assert subject.corrections.components == subjects["patient"].corrections.components
    of_model = snapshot.result(subject, "cleaning", snapshot.model_pipeline)
    assert of_model.facts["components_by"] == "ica"


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_saved_by_1_2_is_todays_preset(name):
    saved = preset(name).model_dump(mode="json")
    for setting in SETTINGS_BEFORE_1_3:
        del saved["cleaning"][setting]
    assert Settings.parse(upgraded_settings(saved)) == preset(name)


def test_stored_results_of_1_2_keep_the_bundled_model_and_reference_of_1_2():
    snapshot = Snapshot.load(RELEASE / "study")
    signature = snapshot.pipeline.signature(next(iter(snapshot.subjects.values())))
    for bundled in (bundled_model, bundled_reference):
        assert bundled(signature).signature.reader.version == 2
        present = bundled().signature
        assert not differences(signature_of(bundled().settings), present)


@pytest.mark.parametrize(
    ("changes", "sensors", "expected"),
    [
        ({"cleaning": {"lowpass_hz": 45, "mains": "50", "longest_s": 60}}, "eeg", []),
        ({"options": {"irasa": {"checks": True}, "dynamic": {"pref": 0.1}}}, "eeg", []),
        ({"cleaning": {"reference": "csd"}}, "mag", []),
        ({"cleaning": {"reference": "csd"}}, "eeg", [(True, "")]),
        ({"cleaning": {"highpass_hz": 2}}, "eeg", [(True, "")]),
        ({"cleaning": {"ica": False}}, "eeg", [(False, "")]),
        ({"options": {"irasa": {"h_max": 1.9}}}, "eeg", [(True, "irasa")]),
    ],
)
def test_only_settings_that_matter_are_differences(changes, sensors, expected):
    ours, theirs = signature_of(preset("auto")), signature_of(preset("auto").updated(changes))
    found = differences(ours, theirs, sensors)
    assert [(difference.misleads, difference.analysis) for difference in found] == expected


@pytest.mark.parametrize(
    "damage", [None, {"reader": 1}, {"analyses": {"irasa": {"version": 2, "settings": {"x": 1}}}}]
)
def test_a_damaged_signature_is_refused(tmp_path, damage):
    load_model(RELEASE / "logistic.json").save(tmp_path / "m.json")
    saved = json.loads((tmp_path / "m.json").read_bytes())
    saved["signature"] = damage and saved["signature"] | damage
    (tmp_path / "m.json").write_text(json.dumps(saved))
    with pytest.raises(InputError, match="The model is damaged"):
        load_model(tmp_path / "m.json")
