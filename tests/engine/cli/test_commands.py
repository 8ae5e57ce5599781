import csv
import inspect
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import schizogui
from schizogui.cli.main import main
from tests.support import eeg, write_edf


@pytest.fixture
def cli(capfd):
    def run(*arguments):
        return main([str(own) for own in arguments]), *capfd.readouterr()

    return run


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_info(cli, tmp_path):
    status, out, _ = cli(
        "info", write_edf(tmp_path / "a.edf", labels=["EEG T3-REF", "O1..", "ECG"]), "--json"
    )
    found = json.loads(out)
    assert (status, found["channels"], found["sfreq"], found["duration_s"]) == (
        0,
        ["T7", "O1"],
        128,
        30,
    )
    assert found["sd_uv"]["O1"] == pytest.approx(eeg()[1].std(), rel=1e-4)


@pytest.mark.parametrize("command", ["info", "predict", "analyze"])
def test_refused_input_names_the_file_and_the_cause(cli, tmp_path, command):
    (tmp_path / "nothing.edf").touch()
    status, out, err = cli(
        command, tmp_path / "nothing.edf", *["--study", tmp_path / "s"] * (command == "analyze")
    )
    assert (status, out) == (2, "")
    assert "nothing.edf" in err
    assert "empty" in err


def test_one_bad_file_fails_alone(cli, tmp_path):
    write_edf(tmp_path / "data/good.edf")
    write_edf(tmp_path / "data/short.edf", eeg(1, 8))
    cut = write_edf(tmp_path / "data/cut.edf")
    cut.write_bytes(cut.read_bytes()[:-99])
    status, _, err = cli(
        "analyze",
        tmp_path / "data",
        "--study",
        tmp_path / "s",
        "--preset",
        "none",
        "--analyses",
        "irasa",
    )
    rows = rows_of(tmp_path / "s/features.csv")
    assert (status, {row["subject"] for row in rows}) == (1, {"good"})
    assert list(rows[0])[:7] == [
        "subject",
        "analysis",
        "feature",
        "band",
        "location",
        "value",
        "unit",
    ]
    assert "cut.edf: It is cut short" in err
    assert "short.edf: It is too short" in err


def test_flags_answer_for_a_text_file_and_for_group_codes(cli, tmp_path):
    np.savetxt(tmp_path / "07.txt", eeg()[-2:].T, "%.3f")
    (tmp_path / "p.csv").write_text("id;group\n07;1")
    command = [
        "analyze",
        tmp_path / "07.txt",
        "--study",
        tmp_path / "s",
        "--participants",
        tmp_path / "p.csv",
    ]
    assert "--groups" in cli(*command)[2]
    assert "--sfreq" in cli(*command, "--groups", "1=SZ")[2]
    assert (
        cli(*command, "--groups", "1=SZ", "--sfreq", 128, "--unit", "uV", "--channels", "O1,O2")[0]
        == 0
    )
    assert {
        (row["subject"], row["group"], row["location"])
        for row in rows_of(tmp_path / "s/features.csv")
    } >= {("07", "SZ", "O2")}


def test_a_wrong_settings_file_is_refused_before_a_study_is_made(cli, tmp_path):
    (tmp_path / "s.json").write_text('{"cleaning": {"highpass_hz": -1}}')
    status, _, err = cli(
        "analyze",
        write_edf(tmp_path / "a.edf"),
        "--study",
        tmp_path / "s",
        "--settings",
        tmp_path / "s.json",
    )
    assert (status, (tmp_path / "s").exists()) == (2, False)
    assert "s.json: cleaning.highpass_hz" in err


def test_compare_train_predict_report(cli, study_folder, example, tmp_path):
    assert cli("compare", study_folder, "--correction", "holm")[0] == 0
    (theta,) = (
        r
        for r in rows_of(study_folder / "statistics.csv")
        if (r["feature"], r["band"], r["location"]) == ("log_power", "theta", "global")
    )
    assert (theta["group_2"], theta["n_2"], theta["correction"], float(theta["effect"]) > 0) == (
        "SZ",
        "8",
        "Holm",
        True,
    )
    trained = json.loads(
        cli("train", study_folder, "--model", tmp_path / "m.json", "--permutations", 19, "--json")[
            1
        ]
    )
    assert (trained["n_subjects"], trained["permutation_p"], trained["auc"] > 0.9) == (
        16,
        0.05,
        True,
    )
    new = write_edf(tmp_path / "new.edf", eeg(101, 60))
    seen, unseen = json.loads(
        cli("predict", example / "simulated-01.edf", new, "--model", tmp_path / "m.json", "--json")[
            1
        ]
    )
    assert (seen["out_of_fold"], unseen["out_of_fold"], unseen["probability"] > 0.5) == (
        True,
        False,
        True,
    )
    assert "The model was trained on simulated data." in unseen["warnings"]
    assert "not a diagnosis" in cli("predict", new)[1]
    assert cli("report", study_folder, "--out", tmp_path / "pdf")[0] == 0
    assert len(list((tmp_path / "pdf").glob("*.pdf"))) == 17


def test_a_papers_preset_and_decoding(cli, example, tmp_path):
    # The fewest that decoding takes, since the preset fits an ICA to every subject.
    study_folder, fewest = tmp_path / "study", sorted(example.glob("*.edf"))[:10]
    changes = {
        "analyses": ["criticality"],
        "cleaning": {"ica": False},
        "options": {"criticality": {"sources": False}},
    }
    schizogui.analyze(
        fewest, study_folder, participants=example / "participants.tsv", settings=changes
    )
    assert cli("compare", study_folder, "--decode", "c1,sensors")[0] == 0
    assert len(rows_of(study_folder / "decoding-c1-sensors.csv")) == 19
    assert cli("compare", study_folder, "--paper", "racz-2020")[0] == 0
    assert all(
        row["Found here"].startswith("Hedges") for row in rows_of(study_folder / "racz-2020.csv")
    )


PUBLIC = {
    "info": "path reading",
    "analyze": "paths study participants analyses preset settings group_codes "
    "reading anatomy jobs scheduler progress",
    "compare": "study tests pair settings paper decode jobs progress",
    "train": "study model method analyses preset permutations pair jobs progress",
    "predict": "paths model participants reading jobs progress",
    "write_reports": "study out subject paper jobs progress",
    "export": "study out subject wide",
}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_released_arguments_remain(name):
    assert (
        list(inspect.signature(getattr(schizogui, name)).parameters)[: len(PUBLIC[name].split())]
        == PUBLIC[name].split()
    )


def test_a_program_written_for_the_first_release_still_runs(example, tmp_path):
    script = Path(__file__).parents[2] / "fixtures" / "format-1" / "script.py"
    subprocess.run([sys.executable, script, example, tmp_path], check=True)


def test_a_wheel_works_outside_the_checkout(tmp_path):
    root, source = Path(__file__).parents[3], tmp_path / "source"
    shutil.copytree(
        root, source, ignore=shutil.ignore_patterns(".*", "build", "dist", "*.egg-info")
    )
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", source],
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(source.glob("dist/*.whl"))).extractall(tmp_path / "site")
    for folder, package in (
        ("schizogui", "schizogui"),
        ("app", "schizogui_app"),
        ("resources", "schizogui_resources"),
    ):
        own = [
            path.relative_to(root / folder)
            for path in (root / folder).rglob("*.*")
            if "__pycache__" not in path.parts
        ]
        assert [name for name in own if not (tmp_path / "site" / package / name).exists()] == []
    script = "import sys, schizogui.cli.main as m; assert 'site' in m.__file__; sys.exit(m.main())"
    subprocess.run(
        [sys.executable, "-c", script, "predict", write_edf(tmp_path / "a.edf")],
        check=True,
        cwd=tmp_path / "site",
    )
