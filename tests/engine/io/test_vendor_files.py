"""Every public sample file, against the values that other readers found in it."""

import csv
import importlib.util
import shutil

import numpy as np
import pytest

from schizogui.base.errors import InputError
from schizogui.electrodes.sites import standard_positions
from schizogui.io.discovery.discover import discover
from schizogui.io.reading import read_recording
from schizogui.io.recording_summary import summarise
from tests.support import SHARED

FORMATS = SHARED / "formats"
MANIFEST = FORMATS / "manifest.tsv"
ROWS = (
    list(csv.DictReader(MANIFEST.read_text("utf-8").splitlines(), delimiter="\t"))
    if MANIFEST.exists()
    else []
)
REFUSED = {
    "edf/SC4001EC-Hypnogram.edf": "no signal",
    "curry/Compressed.cdt": "compressed",
    "csv/testmusemonitor.csv": "too slowly",
} | ({} if importlib.util.find_spec("antio") else {"ant_cnt/test-ref.cnt": "ANT Neuro"})
MISREAD_IN_MANIFEST = ("gdf/MI128.gdf", "neuroscan_cnt/test.cnt")
pytestmark = pytest.mark.usefixtures("shared")


def summarised(name):
    return summarise(read_recording(FORMATS / name), FORMATS / name)


@pytest.mark.parametrize(
    "row", [row for row in ROWS if row["path"] not in REFUSED], ids=lambda row: row["path"]
)
def test_opens_with_its_true_values(row):
    found = summarised(row["path"])
    header = found.header
    assert header.sfreq == pytest.approx(float(row["sfreq"]), rel=1e-4)
    assert sum(c.name in standard_positions() and c.kind == "eeg" for c in header.channels) == int(
        row["n_1005"]
    )
    if row["path"] not in MISREAD_IN_MANIFEST:
        channel = next(
            (c for c in header.channels if c.label == row["sd_channel"]), header.channels[0]
        )
        assert header.duration_s == pytest.approx(float(row["duration_s"]), rel=2e-3)
        assert found.sd[channel.name] == pytest.approx(float(row["sd"]), rel=1e-3)


@pytest.mark.parametrize(("name", "cause"), REFUSED.items())
def test_is_refused_for_its_true_reason(name, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(FORMATS / name)


def test_dropping_everything_adds_each_recording_once():
    assert set(discover(FORMATS.rglob("*/*")).recordings) == {FORMATS / row["path"] for row in ROWS}


def test_gdf_without_a_unit_is_not_taken_for_volts():
    assert 5 < np.median(list(summarised("gdf/MI128.gdf").sd.values())) < 50


def test_neuroscan_is_read_at_the_width_that_gives_a_smooth_signal():
    data = read_recording(FORMATS / "neuroscan_cnt/test.cnt").read(0, 5000)
    assert np.median([np.corrcoef(row[1:], row[:-1])[0, 1] for row in data if row.std()]) > 0.9


@pytest.mark.parametrize(
    ("name", "gaps"),
    [
        ("edf/edfPlusD.edf", 5),
        ("ctf/testdata_ctf_short_discontinuous.ds", 1),
        ("edf/MB0400FU.EDF", 0),
    ],
)
def test_gaps(name, gaps):
    assert len(read_recording(FORMATS / name).header.breaks) == gaps


def test_real_bandwidth_and_padding():
    found = summarised("edf/Subject00_1.edf")
    assert 30 < found.bandwidth_hz < 50
    assert 179 < found.longest_s < 181


def test_nihon_kohden_needs_its_electrode_file(tmp_path):
    with pytest.raises(InputError, match="left and right"):
        read_recording(
            shutil.copy(FORMATS / "nihon_kohden/MB0400FU.EEG", tmp_path / "MB0400FU.EEG")
        )
