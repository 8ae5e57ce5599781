"""Files from other makers, and disks from other systems."""

import hashlib
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from schizogui.base.errors import InputError
from schizogui.io.discovery.discover import discover
from schizogui.io.reading import read_recording
from schizogui.io.recording_summary import checksum, summarise
from schizogui.study.store.locating import find_moved, has_same_content
from schizogui.study.store.subject import Subject, file_stamp


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("a.TRC", b"", "Micromed"),
        ("a.bin", b"* MICROMED  Brain-Quick file *", "Micromed"),
        ("a.dat", b"BCI2000V= 1.1 HeaderLen=", "BCI2000"),
        ("a.hdf5", b"\x89HDF\r\n", "HDF5"),
        ("a.EEG", b"", "Other makers use the ending .eeg too.*EDF"),
        ("._a.edf", b"\0\x05\x16\x07", "macOS"),
    ],
)
def test_a_known_format_is_named_and_never_called_damaged(tmp_path, name, start, words):
    (tmp_path / name).write_bytes(start + bytes(999))
    with pytest.raises(InputError, match=words) as refusal:
        read_recording(tmp_path / name)
    assert "damaged" not in str(refusal.value)


def litter(folder):
    for path in list(folder.rglob("*")):
        path.with_name(f"._{path.name}").write_bytes(b"\0\x05\x16\x07" + bytes(4092))
    (folder / ".DS_Store").write_bytes(b"\0\0\0\x01Bud1")


@pytest.mark.parametrize(
    "name", ["egi/test_egi_multiepoch_paused.mff", "ctf/testdata_ctf_short_discontinuous.ds"]
)
def test_macos_litter_changes_nothing_and_orphans_nothing(shared, tmp_path, name):
    path = tmp_path / Path(name).name
    for source in filter(Path.is_file, (shared / "formats" / name).rglob("*")):
        copy = path / source.relative_to(shared / "formats" / name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
    before, samples = (checksum(path), file_stamp(path)), read_recording(path).read(0, 99)
    litter(path)
    assert (checksum(path), file_stamp(path)) == before
    np.testing.assert_array_equal(read_recording(path).read(0, 99), samples)
    assert list(discover([tmp_path]).recordings) == [path]
    everything = b"".join(own.read_bytes() for own in sorted(path.rglob("*")) if own.is_file())
    earlier = hashlib.sha256(everything).hexdigest()
    for version in (1, 2):
        then = summarise(read_recording(path), path).changed(checksum=earlier, version=version)
        assert has_same_content(
            Subject(id="0" * 16, order=0, name="a", path="", summary=then), path
        )
    assert find_moved(tmp_path, {"a": earlier}) == {"a": path}


@pytest.fixture
def case_blind(monkeypatch):
    """As on macOS: any spelling finds a file, and a folder lists it under one."""
    stat = os.stat

    def any_case(path, *more, **options):
        if (
            isinstance(path, Path)
            and not os.access(path, os.F_OK)
            and os.access(path.parent, os.F_OK)
        ):
            alike = (own for own in path.parent.iterdir() if own.name.lower() == path.name.lower())
            path = next(alike, path)
        return stat(path, *more, **options)

    monkeypatch.setattr(os, "stat", any_case)


@pytest.mark.usefixtures("case_blind")
@pytest.mark.parametrize("ending", ["EEG", "eeg", "Eeg"])
def test_a_disk_that_ignores_case_gives_one_recording(tmp_path, ending):
    for own in (ending, "21E", "PNT", "LOG"):
        (tmp_path / f"MB01.{own}").write_bytes(b"EEG-1100A")
    main = tmp_path / f"MB01.{ending}"
    for dropped in ([tmp_path], sorted(tmp_path.iterdir()), [tmp_path / "MB01.PNT"]):
        assert list(discover(dropped).recordings) == [main]
