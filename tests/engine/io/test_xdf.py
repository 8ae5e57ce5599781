import gzip
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schizogui.io.discovery.discover import discover
from schizogui.io.reading import read_recording
from tests.support import eeg, read_or_refused

SIGNAL = eeg(0, 10, 256)[-3:].astype("<f4")
CLOCK = 5000 + np.arange(2560) / 256


def chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def stream(number, samples, clock, kind="EEG", rate=256, types=("EEG",) * 3, **described):
    is_text = isinstance(samples[0], str)
    unit, labels = described.get("unit", "microvolts"), described.get("labels", ("P8", "O1", "O2"))
    channels = "".join(
        f"<channel><label>{label}</label><unit>{unit}</unit><type>{own}</type></channel>"
        for label, own in zip(labels, types, strict=True)
    )
    header = (
        f"<info><name>s{number}</name><type>{kind}</type><nominal_srate>{rate}</nominal_srate>"
        f"<channel_count>{1 if is_text else len(samples[0])}</channel_count>"
        f"<channel_format>{'string' if is_text else 'float32'}</channel_format>"
        f"<desc><channels>{channels}</channels></desc></info>"
    )
    rows = [
        struct.pack("<Bd", 8, time)
        + (bytes([1, len(own)]) + own.encode() if is_text else own.tobytes())
        for time, own in zip(clock, samples, strict=True)
    ]
    start = struct.pack("<I", number)
    packets = (rows[n : n + 256] for n in range(0, len(rows), 256))
    content = [chunk(3, start + struct.pack("<BI", 4, len(own)) + b"".join(own)) for own in packets]
    return chunk(2, start + header.encode()) + b"".join(content)


def write(folder, *streams):
    (folder / "a.xdf").write_bytes(
        b"XDF:" + chunk(1, b"<info><version>1.0</version></info>") + b"".join(streams)
    )
    return folder / "a.xdf"


def cautions(header):
    return [flag.code for flag in header.flags if flag.severity == "caution"]


@pytest.mark.parametrize("rate", [256, 0])
def test_short_losses_and_marks_keep_their_times(tmp_path, rate):
    kept = np.delete(np.arange(2560), [*range(500, 512), *range(2000, 2128)])
    marks = stream(2, ["eyes closed"], [CLOCK[1024]], "Markers", 0)
    recording = read_recording(
        write(tmp_path, stream(1, SIGNAL.T[kept], CLOCK[kept], rate=rate), marks)
    )
    header = recording.header
    assert (header.sfreq, header.breaks, header.blocks[-1][0]) == (256, (2000,), 4)
    np.testing.assert_allclose(recording.read(512, 2000), SIGNAL[:, 512:2000])
    assert cautions(header) == ["samples-lost"]


def test_channel_types_and_a_second_person(tmp_path):
    first = stream(1, SIGNAL.T, CLOCK, types=("EOG", "EEG", "EEG"))
    header = read_recording(write(tmp_path, first, stream(2, SIGNAL.T[:999], CLOCK[:999]))).header
    assert [channel.kind for channel in header.channels] == ["eog", "eeg", "eeg"]
    assert cautions(header) == ["other-streams"]


@pytest.mark.parametrize(
    ("unit", "per_microvolt"), [("0", 1e-6), ("-6", 1), ("-3", 1e-3), ("muV", 1)]
)
def test_units_as_senders_write_them(tmp_path, unit, per_microvolt):
    samples = SIGNAL.T * np.float32(per_microvolt)
    recording = read_recording(write(tmp_path, stream(1, samples, CLOCK, unit=unit)))
    np.testing.assert_allclose(recording.read(0, 2560), SIGNAL, rtol=1e-5)
    assert not any(channel.marked_bad for channel in recording.header.channels)


def marks_beside_eeg(folder, other):
    recording = read_recording(write(folder, stream(1, SIGNAL.T, CLOCK), other))
    codes = [flag.code for flag in recording.header.flags]
    return [(m.start_s, m.length_s, m.text) for m in recording.marks], "other-streams" in codes


def test_one_hot_annotations_keep_their_names_and_lengths(tmp_path):
    hot = np.array([[0, -1, 0], [2, 0, 0], [0, 0, 0], [0, 0, 1.5]], "<f4")
    names = ("BAD_move", "eyes open", "eyes closed")
    other = stream(2, hot, CLOCK[[0, 512, 600, 1280]], "annotations", 0, labels=names)
    expected = [(0, 0, "eyes open"), (2, 2, "BAD_move"), (5, 1.5, "eyes closed")]
    assert marks_beside_eeg(tmp_path, other) == (expected, False)


@pytest.mark.parametrize(
    ("kind", "samples"),
    [
        ("Gaze", SIGNAL.T[:1280]),
        ("", SIGNAL.T[:10]),
        ("", SIGNAL.T[:1280, :1].round()),
        ("HR", np.full((10, 1), 72, "<f4")),
        ("Tracker", ["{x: 1}"] * 1280),
    ],
)
def test_a_sensor_without_a_rate_gives_no_marks(tmp_path, kind, samples):
    other = stream(2, samples, CLOCK[:: 2560 // len(samples)], kind, 0)
    assert marks_beside_eeg(tmp_path, other) == ([], True)


def test_codes_are_marks_whether_sent_once_or_held(tmp_path):
    once = stream(2, np.array([[7]], "<f4"), CLOCK[[256]], "Stimulus", 0)
    held = stream(2, (np.arange(2560)[:, None] // 256 == 1).astype("<f4") * 7, CLOCK, "Markers")
    for other in (once, held):
        assert marks_beside_eeg(tmp_path, other) == ([(1, 0, "7")], False)


def test_compressed_whole_or_cut(tmp_path):
    packed = gzip.compress(write(tmp_path, stream(1, SIGNAL.T, CLOCK)).read_bytes())
    path = tmp_path / "b.xdfz"
    path.write_bytes(packed)
    assert path in discover([tmp_path]).recordings
    np.testing.assert_allclose(read_recording(path).read(0, 2560), SIGNAL)
    path.write_bytes(packed[:-9000])
    assert cautions(read_recording(path).header) == ["length-mismatch"]


@given(st.integers(1, 40_000))
def test_a_recording_that_crashed_opens_with_a_flag(tmp_path, lost):
    path = write(tmp_path, stream(1, SIGNAL.T, CLOCK)[:-lost])
    recording = read_recording(path)
    count = recording.header.n_samples
    np.testing.assert_allclose(recording.read(0, count), SIGNAL[:, :count])
    assert cautions(recording.header) == ["length-mismatch"] * (lost % 5392 != 0)


@given(st.integers(4, 700), st.binary(min_size=1, max_size=4))
def test_any_damage_is_read_or_refused(tmp_path, offset, junk):
    content = write(tmp_path, stream(1, SIGNAL.T[:300], CLOCK[:300])).read_bytes()
    (tmp_path / "a.xdf").write_bytes(content[:offset] + junk + content[offset + len(junk) :])
    read_or_refused(tmp_path / "a.xdf")
