"""Follow-up in order of time, and no date under codes."""

import datetime
import re
import shutil
import zipfile
from dataclasses import replace

import edfio
import mne
import pytest
from pypdf import PdfReader

import schizogui
from schizogui.analyses.result import Key
from schizogui.figures.charts.spec import Picture
from schizogui.figures.follow_up import follow_up
from schizogui.io.reading import read_recording
from schizogui.people.visit_order import common_visits
from schizogui.study.normative.profile import profile_of
from schizogui.study.normative.visits import is_beyond_noise
from schizogui.study.store.chronology import visits_of
from schizogui.study.store.coding import with_codes
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.store.study import Study
from schizogui.study.store.subject import Subject
from tests.support import QUICK, eeg, write_edf

MARCH, JUNE = datetime.date(2017, 3, 28), datetime.date(2017, 6, 10)


def ordered(*people):
    """The first person's visits in order of time, and the codes of their flags."""
    subjects = []
    for n, person in enumerate(people):
        for visit, day in (v if isinstance(v, tuple) else (v, None) for v in person):
            at = len(subjects)
            about = {"person": str(n), "visit": visit, "date": day}
            subjects.append(Subject(id=f"{at:016}", order=at, name=f"r{at}", path="", **about))
    visits = visits_of(subjects)
    own = sorted(subjects[: len(people[0])], key=lambda subject: visits[subject.id].number)
    return [s.visit or s.name for s in own], [flag.code for flag in visits[own[0].id].flags]


@pytest.mark.parametrize(
    "visits",
    [
        ("28.03.2026", "10.06.2026"),
        ("28.12.25", "02.01.26"),
        ("12/28/2025", "1/5/2026"),
        ("28 March 2026", "2026-06-10"),
        ("March 2026", "June 2026"),
        ("baseline", "28.03.2026", "10.06.2026"),
        ("46109", "10 Jun 2026"),
        ("28.03.2066", "10.06.2066"),
        ("01/02/2026", "03/04/2026"),
        ("V2", "V10"),
    ],
)
def test_visits_run_in_order_of_time(visits):
    assert ordered(visits[::-1]) == ordered(visits) == (list(visits), [])


def test_the_studys_other_dates_settle_day_and_month():
    visits = ["03/04/2026", "04/03/2026"]
    assert ordered(visits, ["12/28/2025"]) == (visits, [])
    assert ordered(visits, ["28/12/2025"]) == (visits[::-1], [])
    assert ordered(visits) == (visits[::-1], ["date-in-doubt"])


def test_what_is_assumed_or_disagrees_is_said():
    assert ordered([("", JUNE), ("", MARCH)]) == (["r1", "r0"], [])
    assert ordered([("clinic", JUNE), ("ward", MARCH)]) == (["ward", "clinic"], [])
    assert ordered(["", ""]) == (["r0", "r1"], ["visit-order-assumed"])
    assert ordered([("", JUNE), ("", JUNE)]) == (["r0", "r1"], ["visit-order-assumed"])
    assert ordered(["28.03.", "10.06."])[1] == ["visit-order-assumed"]
    assert ordered([("pre", JUNE), ("post", MARCH)]) == (["post", "pre"], ["visit-order-conflict"])


def dated_edf(path, data, day):
    born = edfio.Patient(birthdate=datetime.date(1983, 11, 27))
    return write_edf(path, data, patient=born, recording=edfio.Recording(startdate=day))


@pytest.fixture(scope="module")
def analysed(tmp_path_factory, home):
    """The later recording has the faster alpha, and is added first."""
    folder = tmp_path_factory.mktemp("visits")
    dated_edf(folder / "data/a.edf", eeg(0, 40), JUNE)
    dated_edf(folder / "data/b.edf", eeg(1, 40), MARCH)
    assert not schizogui.analyze(folder / "data", folder / "study", settings=QUICK).failed
    return folder / "study"


def edited(analysed, tmp_path, later, earlier):
    folder = shutil.copytree(analysed, tmp_path / "study")
    with Study(folder) as study:
        for subject in list(study.snapshot.subjects.values()):
            study.edit(subject.id, person="ann", **(later if subject.name == "a" else earlier))
    return Snapshot.load(folder)


def first_follow_up(snapshot):
    return follow_up(snapshot, next(iter(snapshot.subjects.values())))


def test_two_recordings_are_enough_and_are_shown_to_one_scale(analysed, tmp_path):
    found = first_follow_up(edited(analysed, tmp_path, {}, {}))
    assert found.sentence.startswith("From 28 Mar 2017 to 10 Jun 2017")
    peak = next(row for row in found.values.rows if row[0] == "Alpha peak frequency")
    assert float(peak[1].split()[0]) < float(peak[2].split()[0])
    assert peak[3] == "rose"
    before, after, spectra = found.signals
    assert (before.y, before.caption) == (after.y, after.caption)
    assert [line.label for line in spectra.layers] == ["28 Mar 2017", "10 Jun 2017"]
    assert len({(row.bar.low, row.bar.high) for row in found.band_maps}) == 1
    assert [sum(isinstance(x, Picture) for x in row.layers) for row in found.band_maps] == [6, 6]


def test_the_users_date_beats_the_visits_which_beats_the_files(analysed, tmp_path):
    earlier = {"visit": "3.4.2018", "date": datetime.date(2019, 5, 6)}
    snapshot = edited(analysed, tmp_path, {"visit": "1.2.2018"}, earlier)
    assert [str(s.recorded_on) for s in snapshot.subjects.values()] == ["2018-02-01", "2019-05-06"]
    assert "visit-order-conflict" in [flag.code for flag in first_follow_up(snapshot).flags]


def test_a_trifle_is_not_marked_however_steady_the_recordings(analysed):
    snapshot, key = Snapshot.load(analysed), Key("rhythms", "alpha_peak")
    profile = profile_of(snapshot, next(iter(snapshot.subjects.values())))
    first, near, far = (
        replace(profile, values={key: hz}, margins={key: 0.02}) for hz in (11.4, 11.3, 10.9)
    )
    assert not is_beyond_noise(key, first, near)
    assert is_beyond_noise(key, first, far)
    assert not is_beyond_noise(key, first, replace(far, margins={}))


def everything_in(path):
    if path.suffix == ".pdf":
        pdf = PdfReader(path)
        attached = [part.decode() for parts in pdf.attachments.values() for part in parts]
        return " ".join([*(page.extract_text() for page in pdf.pages), *attached])
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return " ".join(book.read(name).decode() for name in book.namelist())
    return path.read_bytes().decode("latin-1")


def test_no_date_leaves_under_codes_and_the_order_holds(analysed, tmp_path):
    def details(visit, day, serial):
        clinical = {"seen": f"{day:%d.%m.%Y}", "serial": serial, "bprs": 40.0}
        return {"visit": visit, "date": day, "listed_date": str(day), "clinical": clinical}

    both = details("10.06.2017", JUNE, 42896.0), details("28 March 2017", MARCH, 42822.0)
    folder, out = edited(analysed, tmp_path, *both).folder, tmp_path / "out"
    with Study(folder) as study:
        study.describe(kept_columns=["seen", "serial", "bprs"])
    out.mkdir()
    for name in ("long.csv", "book.xlsx"):
        schizogui.export(folder, out / name, codes=True)
    schizogui.export(folder, out / "wide.csv", wide=True, codes=True)
    for name in ("clean.edf", "clean.fif"):
        schizogui.export(folder, out / name, subject="a", codes=True)
    schizogui.write_reports(folder, out, codes=True, jobs=1)
    # Papers are cited by their years, so a year alone says nothing.
    dates = r"28\W*(03|Mar)\w*\W*(20)?17|10\W*(06|Jun)\w*\W*(20)?17|2017\W?0(3\W?28|6\W?10)"
    dates = re.compile(rf"(?<![\w.])({dates}|42896|42822|27.NOV.1983|1983.11.27)", re.IGNORECASE)
    for path in (path for path in out.rglob("*") if path.is_file()):
        assert not dates.search(everything_in(path)), path.name
    assert mne.io.read_info(out / "clean.fif")["meas_date"] is None
    assert "bprs" in (out / "wide.csv").read_text("utf-8")
    assert dates.search(everything_in(schizogui.export(folder, out / "named.csv", wide=True)))
    assert not re.search("1983.11|NOV.1983", "".join(map(everything_in, folder.rglob("*.json"))))
    coded = with_codes(Snapshot.load(folder))
    assert first_follow_up(coded).sentence.startswith("From 1st visit to 2nd visit")
    assert common_visits(coded.table().rows)[0] == ["2nd visit", "1st visit"]


@pytest.mark.parametrize(
    ("later", "earlier", "opening"),
    [("", "", "From R002 to R001"), ("clinic", "ward", "From ward to clinic")],
)
def test_codes_keep_an_order_that_only_the_files_gave(analysed, tmp_path, later, earlier, opening):
    coded = with_codes(edited(analysed, tmp_path, {"visit": later}, {"visit": earlier}))
    assert first_follow_up(coded).sentence.startswith(opening)
    assert {subject.recorded_on for subject in coded.subjects.values()} == {None}


@pytest.mark.parametrize(("listed", "day"), [("2017-06-10", JUNE), ("1921-06-10", None)])
def test_a_bids_table_of_scans_dates_a_recording(tmp_path, listed, day):
    path = dated_edf(tmp_path / "sub-01/eeg/sub-01_task-rest_eeg.edf", eeg(0, 5), MARCH)
    table = f"filename\tacq_time\neeg/{path.name}\t{listed}T09:30:00.000000Z\n"
    (tmp_path / "sub-01/sub-01_scans.tsv").write_text(table)
    assert read_recording(path).header.recorded_on == day
