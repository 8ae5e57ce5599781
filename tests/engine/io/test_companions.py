"""A recording reads the same whatever the case of its files' names, renamed, or in parts."""

import shutil

import mne
import numpy as np
import pytest

from schizogui.base.errors import InputError
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.discovery.companions import parts
from schizogui.io.discovery.discover import discover
from schizogui.io.reading import read_recording
from tests.support import eeg

SPELLINGS = {
    "lower": lambda stem, ending, is_main: f"{stem}.{ending.lower()}",
    "upper": lambda stem, ending, is_main: f"{stem}.{ending}".upper(),
    "mixed": lambda stem, ending, is_main: (
        f"{stem.swapcase() if is_main else stem}.{ending.title()}"
    ),
    "renamed": lambda stem, ending, is_main: f"new.{ending}",
}


def assert_same(path, original):
    found, true = read_recording(path), read_recording(original)
    assert (found.header, found.marks) == (true.header, true.marks)
    np.testing.assert_array_equal(found.read(0, 100), true.read(0, 100))


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    "name",
    [
        "nihon_kohden/MB0400FU.EEG",
        "nicolet/test_nicolet_raw.data",
        "curry/Float.cdt",
        "curry/Ref_channel_omitted Curry7.dat",
        "eeglab/test_raw_chanloc.set",
        "brainvision/test.vhdr",
    ],
)
def test_companions_in_any_case(shared, tmp_path, name, spelling):
    main = shared / "formats" / name
    for part in parts(main):
        shutil.copy(part, tmp_path / SPELLINGS[spelling](*part.name.split(".", 1), part == main))
    (found,) = discover([tmp_path]).recordings
    assert len(parts(found)) == len(parts(main))
    assert_same(found, main)


@pytest.mark.parametrize(("pattern", "name"), [("ctf/*.ds", "P01.DS"), ("*/*.mff", "P01.MFF")])
def test_a_renamed_folder(shared, tmp_path, pattern, name):
    main = min((shared / "formats").glob(pattern))
    assert_same(shutil.copytree(main, tmp_path / name), main)


def test_nihon_kohden_without_its_log_says_so(shared, tmp_path):
    for ending in ("EEG", "21E"):
        shutil.copy(shared / f"formats/nihon_kohden/MB0400FU.{ending}", tmp_path)
    flags = read_recording(tmp_path / "MB0400FU.EEG").header.flags
    assert "markers-missing" in [flag.code for flag in flags]


def test_a_renamed_set_does_not_read_the_data_of_its_old_name(shared, tmp_path):
    main = shared / "formats/eeglab/test_raw_chanloc.set"
    for part in parts(main):
        shutil.copy(part, tmp_path / f"new{part.suffix}")
    (tmp_path / "test_raw_chanloc.fdt").write_bytes(bytes((tmp_path / "new.fdt").stat().st_size))
    assert_same(tmp_path / "new.set", main)


@pytest.mark.parametrize(
    ("layout", "data", "named"),
    [
        ("a.lay", "a.dat", "a.dat"),
        ("A.LAY", "A.DAT", "a.dat"),
        ("b.lay", "b.dat", "a.dat"),
        ("b.lay", "a.dat", r"D:\EEG\A.DAT"),
    ],
)
def test_persyst_finds_its_data(tmp_path, layout, data, named):
    signal = eeg()[:2].round()
    signal.T.astype("<i2").tofile(tmp_path / data)
    (tmp_path / layout).write_text(
        f"[FileInfo]\nFile={named}\nFileType=Interleaved\nSamplingRate=128\nHeaderLength=0\n"
        "Calibration=1\nWaveformCount=2\nDataType=0\n[Patient]\nSex=m\nHand=r\n"
        "BirthDate=01/01/80\nTestDate=01/02/2020\nTestTime=10:00:00\n[ChannelMap]\nFp1=1\nFp2=2\n"
    )
    np.testing.assert_allclose(read_recording(tmp_path / layout).read(0, 3840), signal, atol=1e-3)


def saved_in_parts(path, **options):
    raw = mne.io.RawArray(eeg(0, 60) * 1e-6, mne.create_info(list(TEN_TWENTY), 128, "eeg"))
    saved = raw.save(path, split_size=2**20 + 200_000, **options)
    assert len(saved) > 2
    return saved


@pytest.mark.parametrize(
    ("name", "naming"),
    [("a_raw.fif", "neuromag"), ("a_raw.fif.gz", "neuromag"), ("sub-01_task-rest_meg.fif", "bids")],
)
def test_a_split_fif_is_one_recording(tmp_path, name, naming):
    saved = saved_in_parts(tmp_path / name, split_naming=naming)
    for dropped in ([tmp_path], saved, saved[-1:]):
        assert list(discover(dropped).recordings) == saved[:1]
    assert parts(saved[0]) == saved
    np.testing.assert_allclose(read_recording(saved[1]).read(0, 7680), eeg(0, 60), atol=1e-3)


def test_whole_fifs_that_are_named_like_parts_stay_apart(tmp_path):
    raw = mne.io.RawArray(eeg() * 1e-6, mne.create_info(list(TEN_TWENTY), 128, "eeg"))
    raw.save(tmp_path / "a_raw.fif")
    shutil.copy(tmp_path / "a_raw.fif", tmp_path / "a_raw-1.fif")
    assert len(discover([tmp_path]).recordings) == 2


def test_a_split_fif_that_is_not_whole_says_so(tmp_path):
    first, second, *_, last = saved_in_parts(tmp_path / "a_raw.fif")
    alone = shutil.copy(last, tmp_path / "alone.fif")
    assert "length-mismatch" in [flag.code for flag in read_recording(alone).header.flags]
    last.write_bytes(last.read_bytes()[:-5000])
    with pytest.raises(InputError, match="cut short"):
        read_recording(first)
    second.unlink()
    with pytest.raises(InputError, match="several parts"):
        read_recording(last)
