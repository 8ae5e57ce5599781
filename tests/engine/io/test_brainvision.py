import mne
import numpy as np
import pybv
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schizogui.base.errors import InputError
from schizogui.io.discovery.discover import discover
from schizogui.io.reading import read_recording
from tests.support import eeg, read_or_refused

SITES = ("Fp1", "F7", "O1", "O2")
COUNTS = (eeg(0, 4)[[0, 2, 17, 18]] * 10).round()
TYPES = {
    "INT_16": "i2",
    "UINT_16": "u2",
    "INT_32": "i4",
    "IEEE_FLOAT_32": "f4",
    "IEEE_FLOAT_64": "f8",
}


def write(folder, content, name="a.vhdr", data="a.eeg", channels=None, title=None, **keys):
    """A header with these keys over the usual ones, and `content` as its data."""
    keys = {
        "DataFile": data,
        "DataFormat": "BINARY",
        "NumberOfChannels": 4,
        "SamplingInterval": 7812.5,
    } | keys
    channels = channels or [f"{site},,0.1,µV" for site in SITES]
    lines = [title or "Brain Vision Data Exchange Header File Version 1.0", "[Common Infos]"]
    lines += [f"{key}={value}" for key, value in keys.items()]
    lines += ["[Channel Infos]", *(f"Ch{n}={own}" for n, own in enumerate(channels, 1))]
    (folder / name).write_text("\r\n".join(lines), "utf-8")
    (folder / data).write_bytes(content)
    return folder / name


def plain(folder, **keys):
    return write(folder, COUNTS.T.astype("<i2").tobytes(), **keys)


def assert_reads(path, expected=COUNTS, start=0, stop=512):
    recording = read_recording(path)
    assert (recording.header.sfreq, recording.header.n_samples) == (128, 512)
    np.testing.assert_allclose(recording.read(start, stop), 0.1 * expected[:, start:stop])
    return recording.header


@settings(max_examples=200)
@given(
    st.sampled_from(list(TYPES)),
    st.booleans(),
    st.booleans(),
    st.tuples(*[st.sampled_from([0, 3, 64])] * 4),
    st.integers(0, 500),
)
def test_every_binary_layout(tmp_path, number_type, is_big, by_channel, extras, start):
    offset, trailer, channel_lead, segment_lead = extras
    counts = COUNTS + 32768 * (number_type == "UINT_16")
    values = counts.astype("<>"[is_big] + TYPES[number_type])
    content = b"\xff" * offset
    for block in np.split(values, 4 if segment_lead else 1, axis=1):
        content += b"\xff" * segment_lead
        rows = (b"\xff" * channel_lead + row.tobytes() for row in block)
        content += b"".join(rows) if by_channel else block.T.tobytes()
    path = write(
        tmp_path,
        content + b"\xff" * trailer,
        BinaryFormat=number_type,
        UseBigEndianOrder="YES" if is_big else "NO",
        DataOrientation="VECTORIZED" if by_channel else "MULTIPLEXED",
        DataOffset=offset,
        TrailerSize=trailer,
        ChannelOffset=channel_lead,
        SegmentHeaderSize=segment_lead,
        SegmentDataPoints=128,
        SegmentationType="FIXTIME" if segment_lead else "NOTSEGMENTED",
    )
    header = assert_reads(path, counts, start)
    assert header.breaks == ((128, 256, 384) if segment_lead else ())


def test_the_specification_swaps_no_floats(tmp_path):
    content = COUNTS.T.astype("<f4").tobytes()
    assert_reads(write(tmp_path, content, BinaryFormat="IEEE_FLOAT_32", UseBigEndianOrder="YES"))


@given(st.booleans(), st.sampled_from(".,"), st.sampled_from([" ", "\t", "   "]), st.booleans())
def test_every_ascii_layout(tmp_path, by_channel, mark, separator, has_names):
    rows = [
        [f"{v:.2f}".replace(".", mark) for v in row] for row in (COUNTS if by_channel else COUNTS.T)
    ]
    if has_names:
        rows = [[a, *b] for a, b in zip(SITES, rows, strict=True)] if by_channel else [SITES, *rows]
    path = write(
        tmp_path,
        "\r\n".join(map(separator.join, rows)).encode(),
        data="a.txt",
        DataFormat="ASCII",
        DataOrientation="VECTORIZED" if by_channel else "MULTIPLEXED",
        DecimalSymbol=mark,
        SkipLines=int(has_names and not by_channel),
        SkipColumns=int(has_names and by_channel),
    )
    assert_reads(path)
    assert list(discover([tmp_path]).recordings) == [path]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("form", ["binary_int16", "binary_float32"])
@pytest.mark.parametrize("unit", ["µV", "mV", "nV"])
def test_what_pybv_writes_equals_what_mne_reads(tmp_path, form, unit):
    pybv.write_brainvision(
        data=COUNTS * 1e-7, sfreq=300, ch_names=list(SITES), fname_base="a", folder_out=tmp_path,
        fmt=form, unit=unit, resolution={"µV": 0.1, "mV": 1e-4, "nV": 100}[unit],
    )  # fmt: skip
    raw = mne.io.read_raw_brainvision(tmp_path / "a.vhdr", verbose="error")
    recording = read_recording(tmp_path / "a.vhdr")
    assert recording.header.sfreq == pytest.approx(raw.info["sfreq"])
    np.testing.assert_allclose(recording.read(0, 512), raw.get_data() * 1e6, rtol=1e-6)


def test_v_amp_has_a_hidden_channel_and_endings_of_its_own(tmp_path):
    content = np.vstack([COUNTS, COUNTS[:1] + 7]).T.astype("<i2").tobytes()
    path = write(
        tmp_path, content, "a.ahdr", title="Brain Vision V-Amp Data Header File Version 1.0"
    )
    (tmp_path / "a.amrk").write_text(
        "[Marker Infos]\nMk1=New Segment,,257,1,0\n;Mk2=New Segment,,9"
    )
    assert assert_reads(path).breaks == (256,)
    assert list(discover(tmp_path.iterdir()).recordings) == [path]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("Infos", "infos").replace("=", " = ").encode(),
        lambda text: text.replace("7812.5", "7812,5").replace("0.1", "0,1").encode("latin-1"),
        lambda text: text.replace("a.eeg", "$b.seg").encode("utf-16"),
        lambda text: (
            text.replace("a.eeg", r"C:\Data\A.SEG").replace("Brain Vision", "BrainVision").encode()
        ),
        lambda text: (text + "\n[Comment]\nNumberOfChannels=9\n#  Name\n=====").encode("utf-8-sig"),
    ],
)
def test_makers_spellings(tmp_path, change):
    path = plain(tmp_path)
    text = path.read_text("utf-8")
    path.write_bytes(change(text))
    if change(text).replace(b"\0", b"").lower().count(b".seg"):
        (tmp_path / "a.eeg").rename(tmp_path / "a.seg")
    assert_reads(path)


@pytest.mark.parametrize(
    ("references", "names", "kind"),
    [
        (("F7", "T7", "P7", "P8"), ["Fp1-F7", "F7-T7", "O1-P7", "O2-P8"], "bipolar"),
        (("Cz",) * 4, [*SITES, "Cz"], "eeg"),
        (("A1",) * 4, list(SITES), "eeg"),
    ],
)
def test_each_channels_reference(tmp_path, references, names, kind):
    channels = [f"{site},{own},0.1" for site, own in zip(SITES, references, strict=True)]
    header = read_recording(plain(tmp_path, channels=channels)).header
    assert [(own.name, own.kind) for own in header.channels] == [(name, kind) for name in names]


@pytest.mark.parametrize("count", [500, 600])
def test_a_size_that_the_header_does_not_explain_is_flagged(tmp_path, count):
    header = read_recording(plain(tmp_path, DataPoints=count)).header
    assert (header.n_samples, header.flags[0].code) == (min(count, 512), "length-mismatch")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"DataType": "FREQUENCYDOMAIN"}, "spectra"),
        ({"BinaryFormat": "INT_24"}, "BinaryFormat"),
        ({"NumberOfChannels": 3}, "more channels"),
        ({"TrailerSize": 3}, "cut short"),
        ({"DataOrientation": "VECTORIZED", "DataPoints": 500}, "where each channel starts"),
        ({"SamplingInterval": ""}, "SamplingInterval"),
    ],
)
def test_refusals_name_their_cause(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(plain(tmp_path, **keys))


KEYS = (
    "DataFormat DataOrientation NumberOfChannels SamplingInterval DataPoints BinaryFormat "
    "DataOffset TrailerSize ChannelOffset SegmentHeaderSize SegmentDataPoints SegmentationType "
    "SkipLines MarkerFile"
)
VALUES = st.sampled_from(
    ["", "0", "1", "-1", "8", "2.5", "1e99", "nan", "ASCII", "VECTORIZED", "..", "9" * 30]
)


@settings(max_examples=300)
@given(st.dictionaries(st.sampled_from(KEYS.split()), VALUES | st.text(max_size=6), max_size=4))
def test_any_header_is_read_or_refused(tmp_path, keys):
    read_or_refused(plain(tmp_path, **keys))
