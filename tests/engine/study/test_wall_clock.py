"""The time of day on the traces, across pauses."""

import datetime
from dataclasses import replace

import edfio

from schizogui.io.annotations.events import Mark
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions, Stored
from schizogui.io.standardise import standardise
from schizogui.study.viewing.wall_clock import wall_clock_of
from tests.support import eeg, write_edf


def times(recording, *seconds):
    return list(map(wall_clock_of(recording).text, seconds))


def test_the_clock_jumps_over_an_edfs_gap_and_past_midnight(tmp_path):
    start, marks = datetime.time(23, 59, 50), [edfio.EdfAnnotation(1, None, "Recording resumed")]
    path = write_edf(tmp_path / "a.edf", starttime=start, annotations=marks)
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(20, 30):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 65))
    path.write_bytes(content)
    shown = times(read_recording(path), 0, 19.9, 20, 29)
    assert shown == ["23:59:50", "00:00:09", "00:01:15", "00:01:24"]


def test_brainvision_segments_give_their_own_times(tmp_path):
    (tmp_path / "a.eeg").write_bytes(eeg()[:2].T.astype("<f4").tobytes())
    (tmp_path / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
        "MarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
        "SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n"
        "Ch1=C3,,1,uV\nCh2=C4,,1,uV\n"
    )
    (tmp_path / "a.vmrk").write_text(
        "[Marker Infos]\nMk1=New Segment,,1,1,0,20240305101500250000\n"
        "Mk2=New Segment,,1001,1,0\nMk3=New Segment,,2001,1,0,20240305103000000000\n"
    )
    shown = times(read_recording(tmp_path / "a.vhdr"), 5, 15, 25)
    assert shown == ["10:15:05", "0:15 elapsed", "10:30:05"]


def test_the_clock_runs_through_a_skip_and_stops_at_an_untimed_gap():
    data, marks = eeg()[:2], [Mark(5, 3, "BAD_ACQ_SKIP"), Mark(20, 0, "boundary")]
    stored = Stored("FIF", 128, 3840, ["C3", "C4"], ["uV"] * 2, lambda a, b: data[:, a:b])
    assert wall_clock_of(standardise(stored, ReadOptions())) is None
    stored = replace(stored, marks=marks, started=datetime.datetime(2024, 3, 5, 9, 0))
    assert times(standardise(stored, ReadOptions()), 10, 21) == ["09:00:10", "0:21 elapsed"]
