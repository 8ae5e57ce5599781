from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schizogui.base.errors import InputError
from schizogui.io.matching import match_ids
from schizogui.io.participants import AmbiguousGroups, Participant, read_participants
from schizogui.io.readers.delimited import RateUnknown
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions
from tests.support import eeg

STYLES = st.tuples(
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)


def save(path, rows, style=((",", "."), "utf-8", "\n")):
    (separator, decimal), encoding, newline = style
    lines = (
        separator.join(f"{c:.3f}".replace(".", decimal) if isinstance(c, float) else c for c in row)
        for row in rows
    )
    path.write_bytes(newline.join(lines).encode(encoding))
    return path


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
    with pytest.raises(InputError, match="Sample 1 has no time"):
        read_recording(save(path, [["Time", "O1", "O2"], *rows]))


def test_what_a_bare_table_does_not_say_is_asked_for(tmp_path):
    path = save(tmp_path / "a.txt", eeg()[:2].T.tolist())
    with pytest.raises(RateUnknown):
        read_recording(path)
    assert read_recording(path, ReadOptions(sfreq=128)).header.unknown == ("unit", "names")
    recording = read_recording(path, ReadOptions(sfreq=128, unit="mV", channels=("O1", "O2")))
    assert recording.header.unknown == ()
    assert recording.read(0, 1)[0, 0] == pytest.approx(1000 * eeg()[0, 0], abs=1)


@given(STYLES, st.sampled_from([str, str.upper]))
def test_participants_however_they_are_saved(tmp_path, style, case):
    rows = [["Cohort 2026"], [], [case("Subject"), case("Diagnosis"), case("Age"), "Name"]]
    rows += [
        ["007", case("control"), "31.5".replace(".", style[0][1]), "Müller"],
        [],
        ["012", "sch", "n/a", "X"],
    ]
    assert read_participants(save(tmp_path / "p.csv", rows, style)).rows == [
        Participant("007", "HC", clinical={"age": 31.5}),
        Participant("012", "SZ"),
    ]


@given(st.text(alphabet='id,group;\t\n\r"01.-eO', max_size=80))
def test_any_text_is_read_or_refused(tmp_path, text):
    (tmp_path / "a.csv").write_text(f"id,group\n{text}")
    with suppress(InputError):
        assert all(isinstance(row.id, str) for row in read_participants(tmp_path / "a.csv").rows)
    with suppress(InputError):
        assert read_recording(tmp_path / "a.csv", ReadOptions(sfreq=100)).header.n_samples > 0


def test_a_number_that_could_be_thousands_is_not_guessed(tmp_path):
    (tmp_path / "p.csv").write_text("id;dose\na;1,250\nb;300")
    with pytest.raises(InputError, match="decimal or thousands"):
        read_participants(tmp_path / "p.csv")


def test_a_workbook_keeps_leading_zeros_and_asks_about_codes(tmp_path):
    book = openpyxl.Workbook()
    for row in (["ID", "Group", "PANSS P"], [7, 0, None], [12, 1, 21.5]):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "p.xlsx")
    with pytest.raises(AmbiguousGroups):
        read_participants(tmp_path / "p.xlsx")
    assert read_participants(tmp_path / "p.xlsx", {"0": "HC", "1": "patient"}).rows == [
        Participant("007", "HC"),
        Participant("12", "SZ", clinical={"panss_p": 21.5}),
    ]


def test_ids_match_leniently_but_never_by_guessing():
    ids = ["sub-01", "S153W1.eea", "7", "3", "03", "p9"]
    assert match_ids(ids, ["01", "s153w1", "007", "003", "p9_rest", "p90"]) == {
        "01": "sub-01", "s153w1": "S153W1.eea", "007": "7", "p9_rest": "p9",
    }  # fmt: skip
