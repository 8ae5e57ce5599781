import struct

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schizogui.base.errors import InputError
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.reading import read_recording
from tests.support import eeg, patch, read_or_refused

SIGNAL = eeg(0, 8, 250)


def write(path, count=19, width=2, block=1, claimed=2000, is_closed=True, offset=0):
    """With the second channel marked bad. Returns the microvolts that it holds."""
    step = 0.1 if width == 2 else 0.02
    values = ((SIGNAL[:count] + offset) / step).round().astype(f"<i{width}")
    samples = values.reshape(count, -1, block).transpose(1, 0, 2).tobytes()
    header = bytearray(b"Version 3.0".ljust(900 + 75 * count, b"\0"))
    struct.pack_into("<H4xH", header, 370, count, 250)
    struct.pack_into("<i", header, 864, claimed)
    events_at = (len(header) + len(samples)) * is_closed
    struct.pack_into("<Ifi", header, 886, events_at, 0, block * width if block > 1 else 1)
    for n, site in enumerate(TEN_TWENTY[:count]):
        place = (50 + 40 * np.cos(n), 50 + 2 * n * np.sin(n))
        struct.pack_into(
            "<14s?4x2f32xf8xf", header, 900 + 75 * n, site.encode(), n == 1, *place, 204.8, step
        )
    path.write_bytes(header + samples + struct.pack("<BII", 2, 0, 0) * is_closed)
    return values * step


@settings(max_examples=150)
@given(
    st.sampled_from([2, 3, 8, 19]),
    st.sampled_from([2, 4]),
    st.sampled_from([1, 40]),
    st.sampled_from([2000, 0, -732]),
    st.booleans(),
    st.sampled_from([0, 900]),
    st.integers(0, 1990),
)
def test_every_layout(tmp_path, count, width, block, claimed, is_closed, offset, start):
    expected = write(tmp_path / "a.cnt", count, width, block, claimed, is_closed, offset)
    recording = read_recording(tmp_path / "a.cnt")
    np.testing.assert_allclose(recording.read(start, 9999), expected[:, start:], rtol=1e-6)
    codes = [flag.code for flag in recording.header.flags]
    assert ("markers-missing" in codes) != is_closed


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(("width", "block"), [(2, 1), (4, 1), (2, 40)])
def test_it_equals_mne_when_that_is_told_the_width(tmp_path, width, block):
    write(tmp_path / "a.cnt", width=width, block=block)
    raw = mne.io.read_raw_cnt(tmp_path / "a.cnt", data_format=f"int{8 * width}", header="new")
    recording = read_recording(tmp_path / "a.cnt")
    np.testing.assert_allclose(recording.read(0, 2000), raw.get_data() * 1e6, rtol=1e-5)
    assert (
        [c.name for c in recording.header.channels if c.marked_bad] == raw.info["bads"] == ["Fp2"]
    )


def test_an_epoched_file_is_named_and_a_short_one_flagged(tmp_path):
    write(tmp_path / "a.eeg")
    with pytest.raises(InputError, match="Neuroscan's epoched"):
        read_recording(tmp_path / "a.eeg")
    write(tmp_path / "a.cnt", claimed=9000)
    assert "length-mismatch" in [
        flag.code for flag in read_recording(tmp_path / "a.cnt").header.flags
    ]


@settings(max_examples=150)
@given(
    st.sampled_from([370, 371, 376, 864, 867, 886, 888, 894, 896, 959, 971]),
    st.binary(min_size=1, max_size=4),
)
def test_a_damaged_header_is_read_or_refused(tmp_path, offset, junk):
    write(tmp_path / "a.cnt")
    patch(tmp_path / "a.cnt", offset, junk)
    read_or_refused(tmp_path / "a.cnt")
