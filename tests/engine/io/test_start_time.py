import datetime

import pytest

from schizogui.io.reading import read_recording
from schizogui.io.start_time import brainvision_start, edf_start, is_real_day, unless_blank


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (("", "28.03.26", "09.15.30"), "2026-03-28 09:15:30"),
        (("", "24.04.89", "16:13:00"), "1989-04-24 16:13:00"),
        (("Startdate 02-MAR-2002 X X X", "02.03.yy", "14.27.00"), "2002-03-02 14:27:00"),
        (("Startdate X X X X", "28.03.26", "09.15.30"), "1985-01-01 09:15:30"),
        (("Startdate X X X X", "01.01.85", "00.00.00"), "None"),
        (("", "31.02.20", "10.00.00"), "None"),
        (("", "", ""), "None"),
    ],
)
def test_an_edf_header_gives_its_start(fields, expected):
    assert str(unless_blank(edf_start(*fields))) == expected


def test_brainvision_starts_with_its_first_segment():
    line = b"Mk1=New Segment,,%d,1,0,%s\r\n"
    assert str(brainvision_start(line % (1, b"20131113161403794232"))) == "2013-11-13 16:14:03"
    assert brainvision_start(line % (5000, b"20131113161403794232")) is None
    assert brainvision_start(line % (1, b"0" * 20)) is None


@pytest.mark.parametrize(
    "day", ["1985-01-01", "1970-01-01", "1900-01-01", "2000-01-01", "1899-12-30", "1924-06-11"]
)
def test_a_placeholder_is_no_day(day):
    assert not is_real_day(datetime.date.fromisoformat(day))


def test_the_future_is_no_day():
    assert is_real_day(datetime.date(2019, 4, 3))
    assert not is_real_day(datetime.date.today() + datetime.timedelta(days=30))


@pytest.mark.parametrize("name", ["edf/MB0400FU.EDF", "nihon_kohden/MB0400FU.EEG"])
def test_a_recording_and_its_export_start_together(shared, name):
    assert str(read_recording(shared / "formats" / name).started) == "2019-04-03 16:00:16"
