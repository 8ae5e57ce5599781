"""One absurd number spoils no more than its own place."""

import mne
import numpy as np
import pytest

from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.reading import read_recording
from schizogui.io.recording_summary import summarise
from tests.engine.io import test_xdf as xdf
from tests.support import eeg, patch, write_edf


def write_table(path, times, data):
    headings = ",".join(["time", *TEN_TWENTY[: len(data)]])
    np.savetxt(path, np.vstack([times, data]).T, "%.16g", ",", header=headings, comments="")
    return path


@pytest.mark.parametrize("wild", [1e308, -1e308, 1e15, 4e9, 0, 3])
@pytest.mark.parametrize("rows", [[0], [1], [2000], [-1], [900, 901, 902], [20, 3000]], ids=str)
@pytest.mark.parametrize("first", [0, 1.7e9])
def test_a_wild_time_stamp_changes_no_rate_and_makes_no_gap(tmp_path, wild, rows, first):
    times = first + np.arange(3840) / 128
    times[rows] = wild
    header = read_recording(write_table(tmp_path / "a.csv", times, eeg()[:2])).header
    # A last row without a true time may be a total, and is left out.
    length = 3840 - (rows == [-1])
    assert (header.sfreq, header.n_samples, header.breaks) == (128, length, ())


@pytest.mark.parametrize("wild", [1e308, 1e15, 0])
def test_a_whole_packet_of_wild_stamps_leaves_the_rate(tmp_path, wild):
    times = 1000 + np.arange(3840) / 128
    times[1024:1056] = wild
    assert read_recording(write_table(tmp_path / "a.csv", times, eeg()[:2])).header.sfreq == 128


@pytest.mark.parametrize("wild", [1e308, 1e15, np.nan, 0])
def test_a_wild_time_stamp_moves_no_mark(tmp_path, wild):
    clock = xdf.CLOCK.copy()
    clock[100] = wild
    marks = xdf.stream(2, ["eyes closed"], [clock[1024]], "Markers", 0)
    recording = read_recording(
        xdf.write(tmp_path, xdf.stream(1, xdf.SIGNAL.T, clock, rate=0), marks)
    )
    assert (recording.header.sfreq, recording.marks[0].start_s) == (256, 4)


@pytest.mark.parametrize("wild", [1e308, -1e160, 3.4e38])
@pytest.mark.parametrize("name", ["a.csv", "a_raw.fif"])
def test_an_absurd_sample_is_a_missing_one(tmp_path, name, wild):
    data, path = eeg().copy(), tmp_path / name
    data[3, 500] = wild
    if name == "a.csv":
        write_table(path, np.arange(3840) / 128, data)
    else:
        info = mne.create_info(list(TEN_TWENTY), 128, "eeg")
        mne.io.RawArray(data * 1e-6, info).save(path, fmt="double")
    found = summarise(read_recording(path), path)
    np.testing.assert_allclose(list(found.sd.values()), eeg().std(axis=1), rtol=0.01)


@pytest.mark.parametrize(
    "limits", [(b"-100", b"1e308"), (b"-1e308", b"1e308"), (b"-1e99", b"1e99")]
)
def test_an_absurd_range_costs_only_its_channel(tmp_path, limits):
    path = write_edf(tmp_path / "a.edf")
    for offset, limit in zip((104, 112), limits, strict=True):
        patch(path, 256 + 19 * offset, limit.ljust(8))
    found = summarise(read_recording(path), path)
    np.testing.assert_allclose(list(found.sd.values())[1:], eeg()[1:].std(axis=1), rtol=0.01)
    assert found.longest_s == 30
    assert any("Fp1" in flag.text for flag in found.all_flags)
