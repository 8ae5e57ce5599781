import edfio
import numpy as np
import pytest

from schizogui.io.reading import read_recording
from tests.support import eeg

FULL = (-(2**23), 2**23 - 1)


def with_status(path, status):
    signals = [
        edfio.BdfSignal(eeg()[0], 128, label="Fp1", physical_dimension="uV"),
        edfio.BdfSignal(status.astype(float), 128, label="Status", physical_range=FULL),
    ]
    edfio.Bdf(signals).write(path)
    return read_recording(path, scan_triggers=True)


# The second is a Mk2 amplifier, whose top bit makes every value negative.
@pytest.mark.parametrize("mode", [0x1C0000, 0x980000 - 2**24])
@pytest.mark.parametrize("high_for", [1, 128])
def test_a_pause_is_a_gap_and_no_trigger(tmp_path, mode, high_for):
    status = np.full(3840, mode)
    for start in (0, 1280, 2560):
        status[start : start + high_for] += 1 << 16
    status[640:650] += 5
    recording = with_status(tmp_path / "a.bdf", status)
    assert recording.header.breaks == (1280, 2560)
    assert [mark.text for mark in recording.marks] == ["5", "New Segment", "New Segment"]


def test_another_programs_codes_are_no_pause(tmp_path):
    status = np.zeros(3840)
    status[640:650] = -1
    assert with_status(tmp_path / "a.bdf", status).header.breaks == ()
