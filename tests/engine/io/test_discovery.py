import gzip
import shutil
import zipfile

import mne
import numpy as np
import pytest

import schizogui
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.discovery.discover import discover
from schizogui.io.reading import read_recording
from tests.support import eeg, write_edf


def exported(path):
    raw = mne.io.RawArray(
        eeg() * 1e-6, mne.create_info(list(TEN_TWENTY), 128, "eeg"), verbose="error"
    )
    path.parent.mkdir(exist_ok=True)
    raw.save(path, verbose="error") if path.suffix == ".fif" else raw.export(path, verbose="error")
    return path


def assert_is_the_example(path):
    np.testing.assert_allclose(read_recording(path).read(0, 3840), eeg(), atol=0.02)


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a_raw.fif"])
def test_any_part_in_any_script_adds_the_recording_once(tmp_path, name):
    main = exported(tmp_path / "Łódź испытуемый 1" / name)
    parts = list(main.parent.iterdir())
    for dropped in ([main.parent], parts, *([part] for part in parts)):
        assert list(discover(dropped).recordings) == [main]
    assert_is_the_example(main)


def test_a_renamed_brainvision_trio(tmp_path):
    for part in list(exported(tmp_path / "old.vhdr").parent.iterdir()):
        part.rename(part.with_stem("new"))
    assert_is_the_example(tmp_path / "new.eeg")


def test_compressed_fif_rec_and_eea(tmp_path):
    (tmp_path / "b.fif.gz").write_bytes(
        gzip.compress(exported(tmp_path / "a_raw.fif").read_bytes())
    )
    assert_is_the_example(tmp_path / "b.fif.gz")
    assert_is_the_example(write_edf(tmp_path / "c.rec"))
    np.savetxt(tmp_path / "d.eea", eeg(0, 60)[:16].ravel(), "%.2f")
    recording = read_recording(tmp_path / "d.eea")
    assert recording.header.channels[4].name == "T7"
    np.testing.assert_allclose(recording.read(0, 7680), eeg(0, 60)[:16], atol=0.01)


def test_folders_in_a_zip_give_groups(tmp_path):
    for name in ("controls/deep/a.edf", "Patients/b.edf"):
        write_edf(tmp_path / "data" / name)
    shutil.make_archive(tmp_path / "cohort", "zip", tmp_path / "data")
    plan = schizogui.analyze(tmp_path / "cohort.zip", tmp_path / "study", dry_run=True).plan
    assert {own["subject"]: own["group"] for own in plan} == {"a": "HC", "b": "SZ"}
    assert_is_the_example(next(iter(discover([tmp_path / "cohort.zip"]).recordings)))


@pytest.mark.parametrize("name", ["../escaped.edf", "/tmp/escaped.edf", "a\\..\\..\\escaped.edf"])
def test_an_archive_cannot_escape_its_folder(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(name, b"x")
    assert "outside" in discover([tmp_path / "a.zip"]).refused[0]


def test_an_archive_that_expands_too_far_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.edf", bytes(2**28 + 1))
    assert "limit" in discover([tmp_path / "a.zip"]).refused[0]


def test_bids(tmp_path):
    (tmp_path / "dataset_description.json").write_text("{}")
    (tmp_path / "participants.tsv").write_text("participant_id\tgroup\nsub-01\tHC\n")
    path = write_edf(tmp_path / "sub-01/eeg/sub-01_task-rest_eeg.edf")
    write_edf(tmp_path / "derivatives/sub-01_task-rest_eeg.edf")
    path.with_name("sub-01_task-rest_channels.tsv").write_text(
        "name\ttype\tstatus\nFp1\tEOG\tgood\nCz\tEEG\tbad\n"
    )
    (entry,) = schizogui.analyze(tmp_path, tmp_path / "study", dry_run=True).plan
    assert (entry["subject"], entry["group"]) == ("sub-01", "HC")
    channels = {channel.name: channel for channel in read_recording(path).header.channels}
    assert channels["Fp1"].kind == "eog"
    assert channels["Cz"].marked_bad


def test_a_study_among_the_recordings_is_passed_over(tmp_path):
    path = write_edf(tmp_path / "a.edf")
    write_edf(tmp_path / "study/a-clean.edf").with_name("study.json").touch()
    assert list(discover([tmp_path]).recordings) == [path]
