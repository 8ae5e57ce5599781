import re

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schizogui.base.errors import InputError
from schizogui.base.flags import sentences
from schizogui.io.reading import read_recording
from schizogui.io.recording_summary import summarise
from tests.support import eeg, patch, read_or_refused, write_edf

LABELS, UNITS, PHYSICAL_MIN = 256, 256 + 96 * 19, 256 + 104 * 19


@given(start=st.integers(0, 600), length=st.integers(1, 700), wide=st.booleans())
def test_any_stretch_equals_edfio_even_for_a_bdf_named_edf(tmp_path, start, length, wide):
    whole, part = (edfio.Bdf, edfio.BdfSignal) if wide else (edfio.Edf, edfio.EdfSignal)
    written = whole(
        [
            part(row, 128, label=name, physical_dimension="uV")
            for name, row in zip(("O1", "O2"), eeg(0, 5), strict=False)
        ]
    )
    written.write(tmp_path / "a.edf")
    expected = np.array([signal.data[start : start + length] for signal in written.signals])
    np.testing.assert_allclose(
        read_recording(tmp_path / "a.edf").read(start, start + length), expected, atol=1e-9
    )


@given(offset=st.integers(0, 256 * 4), junk=st.binary(min_size=1, max_size=8))
def test_a_damaged_header_is_read_or_refused(tmp_path, offset, junk):
    path = write_edf(tmp_path / "a.edf", eeg(0, 5)[:3])
    patch(path, offset, junk)
    read_or_refused(path)


@pytest.mark.parametrize(
    ("unit", "gain"),
    [
        (b"", 1),
        (b"uv", 1),
        (b"UV", 1),
        (b"nV", 1e-3),
        (b"microV", 1),
        ("µV".encode(), 1),
        (b"\xb5V", 1),
        (b"mV", 1e3),
    ],
)
def test_units(tmp_path, unit, gain):
    path = write_edf(tmp_path / "a.edf")
    patch(path, UNITS, unit.ljust(8) * 19)
    recording = read_recording(path)
    assert recording.read(0, 3840).std() == pytest.approx(gain * eeg().std(), rel=1e-3)
    assert recording.header.unknown == (() if unit else ("unit",))


def test_an_inverted_range_is_followed_and_reported(tmp_path):
    path = write_edf(tmp_path / "a.edf")
    header = path.read_bytes()
    patch(path, PHYSICAL_MIN, header[PHYSICAL_MIN + 8 * 19 :][:8])
    patch(path, PHYSICAL_MIN + 8 * 19, header[PHYSICAL_MIN:][:8])
    recording = read_recording(path)
    assert np.corrcoef(recording.read(0, 3840)[0], eeg()[0])[0, 1] < -0.999
    assert "reversed polarity" in recording.header.flags[0].text


def test_other_channels_change_neither_the_rate_nor_the_eeg(tmp_path):
    signals = [edfio.EdfSignal(eeg()[0], 128, label="O1", physical_dimension="uV")]
    signals += [
        edfio.EdfSignal(eeg(1, 30, hz)[0], hz, label=name)
        for name, hz in (("ECG", 512), ("Temp", 16))
    ]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    header = read_recording(tmp_path / "a.edf").header
    assert (header.sfreq, [c.kind for c in header.channels]) == (128, ["eeg", "ecg", "other"])


def test_a_latin_1_annotation_and_a_bad_span(tmp_path):
    marks = [edfio.EdfAnnotation(1, None, "Augen zuX"), edfio.EdfAnnotation(2, 3, "BAD move")]
    path = write_edf(tmp_path / "a.edf", annotations=marks)
    path.write_bytes(path.read_bytes().replace(b"zuX", b"zu\xfc"))
    assert read_recording(path).header.marked_spans == ((256, 640),)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda content: b"", "empty"),
        (lambda content: content[:300], "cut short"),
        (lambda content: content[:-100], "cut short"),
        (lambda content: content[:236] + b"99999999" + content[244:], "header promises"),
        (lambda content: content[:252] + b"9999" + content[256:], "limit"),
        (lambda content: b"\x89PNG\r\n\x1a\n" + bytes(500), "not"),
    ],
)
def test_bad_files_name_their_cause(tmp_path, change, cause):
    path = write_edf(tmp_path / "a.edf")
    path.write_bytes(change(path.read_bytes()))
    with pytest.raises(InputError, match=cause):
        read_recording(path)


def test_survey_finds_padding_clipping_and_flat_stretches(tmp_path):
    data = eeg()
    data[3], data[4, :600] = np.clip(data[3], -5, 5), 0
    data[:, -256:] = 0
    path = write_edf(tmp_path / "a.edf", data)
    found = summarise(read_recording(path), path)
    assert found.longest_s == 28
    assert {"Clipped at the amplifier's limit: F3."} <= set(sentences(found.flags))
    assert any(text.startswith("Flat") and "Fz" in text for text in sentences(found.flags))


@pytest.mark.parametrize("kind", ["EDF", "EDFPLUS", "BDF", "BDFPLUS"])
@pytest.mark.parametrize("sfreq", [128, 199.5])
def test_what_pyedflib_writes_and_reads(tmp_path, kind, sfreq):
    pyedflib = pytest.importorskip("pyedflib", reason="pyEDFlib has no wheel for this Python")
    name, top = str(tmp_path / "a.edf"), 2 ** (23 if "B" in kind else 15)
    headers = pyedflib.highlevel.make_signal_headers(
        ["O1", "O2"],
        sample_frequency=sfreq,
        digital_min=-top,
        digital_max=top - 1,
        physical_min=-150,
    )
    file_type = getattr(pyedflib, f"FILETYPE_{kind}")
    pyedflib.highlevel.write_edf(name, eeg()[-2:], headers, file_type=file_type)
    expected, recording = pyedflib.highlevel.read_edf(name)[0], read_recording(tmp_path / "a.edf")
    assert recording.header.sfreq == sfreq
    np.testing.assert_allclose(recording.read(0, 10**6), expected, atol=1e-9)


def unsigned(content):
    """The same values, counted from 0."""
    limits = (b"0".ljust(8) * 19, b"65535".ljust(8) * 19)
    samples = (np.frombuffer(content[5120:], "<i2").astype(int) + 32768).astype("<u2")
    at = PHYSICAL_MIN + 16 * 19
    return content[:at] + b"".join(limits) + content[at + 16 * 19 : 5120] + samples.tobytes()


def three_bytes(content):
    samples = np.frombuffer(content[5120:], "<i2").astype("<i4").view("u1").reshape(-1, 4)
    return content[:5120] + samples[:, :3].tobytes()


@pytest.mark.parametrize(
    ("change", "codes"),
    [
        (lambda content: b"20200101" + content[8:], []),
        (
            lambda content: (
                content[:184] + b"5632    " + content[192:5120] + bytes(512) + content[5120:]
            ),
            [],
        ),
        (unsigned, []),
        (three_bytes, []),
        (lambda content: content + bytes(100), ["length-mismatch"]),
        (lambda content: content + bytes(10_000), ["length-mismatch"]),
        (
            lambda content: content[:236] + b"-1      " + content[244:] + bytes(99),
            ["length-assumed", "length-mismatch"],
        ),
    ],
)
def test_writers_that_stray_from_the_specification(tmp_path, change, codes):
    path = write_edf(tmp_path / "a.edf")
    path.write_bytes(change(path.read_bytes()))
    recording = read_recording(path)
    np.testing.assert_allclose(recording.read(0, 9999), eeg(), atol=0.01)
    assert [flag.code for flag in recording.header.flags] == codes


def test_a_pause_in_a_file_that_calls_itself_continuous(tmp_path):
    path = write_edf(tmp_path / "a.edf", annotations=[edfio.EdfAnnotation(1, None, "EC")])
    path.write_bytes(re.sub(rb"\+2(\d\x14\x14)", rb"+7\1", path.read_bytes()))
    assert read_recording(path).header.breaks == (20 * 128,)
