"""A study that version 1.0.0 saved, with and without its recording."""

import csv
import json
import shutil

import pytest
from pypdf import PdfReader

import schizogui
from schizogui.analyses.registry import feature_of
from schizogui.analyses.result import Key
from schizogui.analyses.settings import Settings
from schizogui.base.frozen import digest
from schizogui.study.migrations.keys import digests_in_1_0
from schizogui.study.running.group_jobs import analysed_table, exclusions
from schizogui.study.store.layout import STUDY_FORMAT
from schizogui.study.store.result_files import read_result
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.store.study import Study
from tests.support import FIXTURES, eeg, write_edf

NAME = "Żółć 007"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURES / "format-1/study", tmp_path / "study")


def exported(folder, said=None):
    path = schizogui.export(
        folder, folder.parent / "f.csv", progress=said.append if said is not None else None
    )
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def put_back_recording(folder):
    """Where the study has always had it: one that has moved would take only the same bytes."""
    recording = write_edf(folder.parent / "recordings/simulated-02.edf", eeg(1, 60))
    (path,) = folder.glob("subjects/*.json")
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"path": str(recording)}))
    return recording


def stored_values():
    paths = sorted((FIXTURES / "format-1/study").glob("results/*/[ri]*.npz"), reverse=True)
    return [v for path in paths for v in read_result(path.read_bytes()).features.values()]


def test_without_its_recording_it_exports_and_reports_what_was_stored(folder, tmp_path):
    said = []
    rows = exported(folder, said)
    assert [float(row["value"]) for row in rows] == pytest.approx(stored_values())
    assert {row["flags"] for row in rows} == {"earlier-version"}
    assert "earlier version" in said[0]
    (pdf,) = schizogui.write_reports(folder, tmp_path, subject=NAME).files
    assert "made by the earlier version" in PdfReader(pdf).pages[0].extract_text()


def test_with_its_recording_it_is_recomputed_and_says_so(folder):
    put_back_recording(folder)
    said = []
    rows = exported(folder, said)
    assert f"results of {NAME} are recomputed" in said[0]
    main = [
        row
        for row in rows
        if feature_of(Key(row["analysis"], row["feature"])).family != "secondary"
    ]
    assert len(main) == len(stored_values())
    assert all(row["used_s"] and "earlier-version" not in row["flags"] for row in rows)
    snapshot = Snapshot.load(folder)
    (subject,) = snapshot.subjects.values()
    assert (snapshot.description.format, subject.earlier_summary) == (STUDY_FORMAT, None)
    assert "model-of-other-version" in [flag.code for flag in snapshot.prediction(subject).flags]


def test_a_recording_that_goes_before_it_is_recomputed_loses_nothing(folder):
    recording = put_back_recording(folder)
    with Study(folder) as study:
        assert study.is_renewing
    recording.unlink()
    assert [float(row["value"]) for row in exported(folder)] == pytest.approx(stored_values())


def test_old_and_new_results_are_not_compared(folder, tmp_path):
    schizogui.analyze([write_edf(tmp_path / f"new{n}.edf", eeg(n, 60)) for n in range(2)], folder)
    snapshot = Snapshot.load(folder)
    assert len(snapshot.table().rows) == 3
    assert [row.name for row in analysed_table(snapshot).rows] == ["new0", "new1"]
    assert "earlier version" in exclusions(snapshot)[NAME]


def test_the_changed_default_of_trials_does_not_hide_stored_connectivity():
    saved = Settings(options={"connectivity": {"trials": 3}})
    assert digests_in_1_0(saved)["connectivity"] == digest(digest(1, {}, None), {}, 1, {})
