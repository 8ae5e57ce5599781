from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schizogui.base.errors import InputError
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions
from schizogui.io.timing.sample_table import RateUnknown
from tests.support import eeg
from tests.text_styles import STYLES, save


@given(STYLES)
def test_samples_however_they_are_saved(tmp_path, style):
    data = eeg(0, 10, 256)[:3]
    rows = np.vstack([np.arange(2560) / 256, data]).T.tolist()
    recording = read_recording(save(tmp_path / "a.csv", [["Time", "O1", "t3", "Cz"], *rows], style))
    assert (recording.header.sfreq, [c.name for c in recording.header.channels]) == (
        256,
        ["O1", "T7", "Cz"],
    )
    np.testing.assert_allclose(recording.read(0, 2560), data, atol=1e-3)


def test_a_rule_under_the_headings_and_a_missing_time(tmp_path):
    rows = np.vstack([np.arange(256) / 256, eeg(0, 5)[:2, :256]]).T.tolist()
    path = save(tmp_path / "a.csv", [["Time", "O1", "O2"], ["-"] * 3, *rows])
    assert [channel.name for channel in read_recording(path).header.channels] == ["O1", "O2"]
    rows[0][0] = "NaN"
    header = read_recording(save(path, [["Time", "O1", "O2"], *rows])).header
    assert (header.sfreq, header.n_samples, header.breaks) == (256, 256, ())


def test_what_a_bare_table_does_not_say_is_asked_for(tmp_path):
    path = save(tmp_path / "a.txt", eeg()[:2].T.tolist())
    with pytest.raises(RateUnknown):
        read_recording(path)
    assert read_recording(path, ReadOptions(sfreq=128)).header.unknown == ("unit", "names")
    recording = read_recording(path, ReadOptions(sfreq=128, unit="mV", channels=("O1", "O2")))
    assert recording.header.unknown == ()
    assert recording.read(0, 1)[0, 0] == pytest.approx(1000 * eeg()[0, 0], abs=1)


@given(st.text(alphabet='id,group;\t\n\r"01.-eO', max_size=80))
def test_any_text_is_read_or_refused(tmp_path, text):
    (tmp_path / "a.csv").write_text(f"id,group\n{text}")
    with suppress(InputError):
        assert read_recording(tmp_path / "a.csv", ReadOptions(sfreq=100)).header.n_samples > 0


@pytest.mark.parametrize(
    "written",
    [
        lambda value: f"({-value:.3f})" if value < 0 else f"{value:.3f}",
        lambda value: f"{-value:.3f}-" if value < 0 else f"{value:.3f}",
        lambda value: f"{value:.3f}".replace(".", ","),
    ],
)
def test_a_spreadsheets_notations_and_its_row_of_totals(tmp_path, written):
    data = eeg(0, 5)[:2]
    lines = [f"{n / 128};{written(a)};{written(b)}" for n, (a, b) in enumerate(data.T)]
    (tmp_path / "a.csv").write_text("\n".join(["Time;O1;O2", *lines, "Total;9000;9000"]))
    np.testing.assert_allclose(read_recording(tmp_path / "a.csv").read(0, 999), data, atol=1e-3)


def test_numbers_in_an_unknown_notation_are_not_filled_in(tmp_path):
    lines = [f"{n / 128},{'~' * (n % 9 == 4)}{value:.3f}" for n, value in enumerate(eeg()[0])]
    (tmp_path / "a.csv").write_text("\n".join(["Time,O1", *lines]))
    with pytest.raises(
        InputError, match="column O1 cannot be read as numbers, the first in sample 5"
    ):
        read_recording(tmp_path / "a.csv")
