"""What lies beside the recordings in a BIDS dataset."""

import json

import pytest

from schizogui.io.discovery.discover import discover
from schizogui.io.reading import read_recording
from schizogui.people.sheets import read_sheets
from tests.support import write_edf


@pytest.fixture
def recording(tmp_path):
    (tmp_path / "dataset_description.json").write_text("{}")
    return write_edf(tmp_path / "sub-01/eeg/sub-01_task-rest_eeg.edf")


def test_an_meg_systems_own_files_are_no_recordings(tmp_path, recording):
    names = ("acq-crosstalk_meg.fif", "acq-calibration_meg.dat", "markers.sqd", "headshape.fif")
    for name in (*(f"sub-01_{name}" for name in names), "ct_sparse.fif", "sss_cal.dat"):
        recording.with_name(name).write_text("113 0.1 0.2 0.3 0.4\n" * 306)
    found = discover([tmp_path])
    assert (list(found.recordings), found.refused) == ([recording], [])


def test_sessions_json_is_inherited_and_the_nearest_wins(tmp_path, recording):
    table = tmp_path / "sub-01/sub-01_sessions.tsv"
    table.write_text("session_id\tage\tdrug\nses-1\t312\t2\n")
    root = {"age": {"Units": "months"}, "drug": {"Levels": {"2": "none"}}}
    (tmp_path / "sessions.json").write_text(json.dumps(root))
    table.with_suffix(".json").write_text(json.dumps({"drug": {"Levels": {"2": "clozapine"}}}))
    (sheet,) = read_sheets(table)
    assert (sheet.units["age"], sheet.labels) == ("months", {"drug": {"2": "clozapine"}})


@pytest.mark.parametrize("kind", ["REF", "SEEG", "ECOG", "dbs"])
def test_other_electrodes_are_no_scalp_eeg(recording, kind):
    table = f"name\ttype\nCz\t{kind}\nFz\tEEG\n"
    recording.with_name("sub-01_task-rest_channels.tsv").write_text(table)
    recording.with_suffix(".json").write_text('{"EEGReference": "Cz"}')
    channels = read_recording(recording).header.channels
    assert [channel.kind for channel in channels if channel.label == "Cz"] == ["other"]
    assert len({channel.name for channel in channels}) == len(channels)


@pytest.mark.parametrize("is_link", [True, False])
def test_unfetched_files_are_named(tmp_path, recording, is_link):
    absent = tmp_path / "sub-02/sub-02_task-rest_eeg.edf"
    absent.parent.mkdir()
    for path in (absent, absent.with_name("sub-02_T1w.nii.gz")):
        if is_link:
            path.symlink_to("../.git/annex/objects/aa/bb/MD5E-s1--0")
        else:
            path.write_text("/annex/objects/MD5E-s1--0\n")
    found = discover([tmp_path])
    assert list(found.recordings) == [recording]
    for (told,) in (found.notes, discover([absent]).refused, discover([absent.parent]).refused):
        assert told.startswith("1 file ")
        assert absent.name in told
        assert "datalad get" in told
