"""What the screen finds, on its way to the prediction, the first page, Compare and the PDF."""

import datetime
import json
import shutil

import numpy as np
import pytest
from pypdf import PdfReader

import schizogui
from schizogui.base.errors import InputError
from schizogui.cli.main import main
from schizogui.figures.overview import overview_of
from schizogui.figures.trace_page import trace_page
from schizogui.measures.signal.filters import band_pass
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.store.study import Study
from schizogui.study.store.subject import UserMark
from tests import heart_and_lines as made
from tests.abnormal.recordings import Signal
from tests.support import QUICK, eeg, write_edf


def with_bursts(signal, starts_s=(12, 31)):
    times = np.concatenate([start_s + np.arange(9) / 3 for start_s in starts_s])
    waves = made.train(times, signal.data.shape[1], signal.sfreq, made.SPIKE_AND_WAVE)
    return signal.plus(-16 * signal.background_sd * signal.field("Fz", 0.13), waves)


def slowed(signal, share):
    return Signal(signal.at_rate(signal.sfreq / share).data, signal.names, signal.sfreq)


@pytest.fixture(scope="module")
def analysed(tmp_path_factory, home):
    folder = tmp_path_factory.mktemp("review")
    for n in range(8):
        write_edf(folder / f"data/{'patients' if n % 2 else 'controls'}/s{n}.edf", eeg(n, 45))
    signal = Signal.simulated(10, 45, 128)
    write_edf(folder / "data/patients/bursts.edf", with_bursts(signal).data)
    write_edf(folder / "data/patients/slow.edf", slowed(signal, 0.64).data[:, : 40 * 128])
    assert not schizogui.analyze(folder / "data", folder / "study", settings=QUICK).failed
    return folder


@pytest.fixture
def folder(analysed, tmp_path):
    return shutil.copytree(analysed / "study", tmp_path / "study")


def case(folder, name, **changes):
    with Study(folder) as study:
        subject = next(s for s in study.snapshot.subjects.values() if s.name == name)
        study.edit(subject.id, **changes)
        return study.snapshot, study.snapshot.subjects[subject.id]


def pages(folder, name, **options):
    options = {"subject": name, "short": True} | options
    (pdf,) = schizogui.write_reports(folder, folder.parent / "pdf", **options).files
    return [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]


def test_a_finding_withholds_the_prediction_and_says_why(analysed):
    (entry,) = schizogui.predict(analysed / "data/patients/bursts.edf")
    assert (entry["label"], entry["probability"]) == ("no prediction", None)
    assert [flag["code"] for flag in entry["flags"]] == ["up-for-review", "review-discharges"]
    assert "0:12 and 0:31" in entry["warnings"][1]


def test_the_first_page_tells_one_story_in_order(folder):
    first, second = pages(folder, "bursts")
    order = ("To review", "Spike-and-wave", "not clinically validated", "Quality:")
    order += ("posterior dominant rhythm", "healthy people", "no prediction about schizophrenia")
    places = [first.index(text) for text in (*order, "impression", "Signature")]
    assert places == sorted(places)
    assert "up for review was kept, and is part of the measures" in first
    assert "normal" not in (first + second).lower()
    assert "For review: Spike-and-wave" in second
    assert "Fp1–F7" in second


def test_rejected_time_that_is_up_for_review_is_not_called_artefact(folder):
    case(folder, "bursts", corrections={"spans": [(11, 16, True)]})
    schizogui.analyze([], folder)
    first, second = pages(folder, "bursts")
    assert "up for review was rejected, and need not be artefact" in first
    assert "11.0–16.0 s (up for review)" in " ".join(pages(folder, "bursts", short=False))
    assert "rejected by you" not in second


def test_nothing_about_the_other_recordings_is_on_the_first_page(folder):
    schizogui.analyze(write_edf(folder.parent / "brief.edf", eeg(0, 22)), folder)
    snapshot, subject = case(folder, "brief", excluded="Asleep")
    codes = [flag.code for flag in overview_of(snapshot, subject).flags]
    of_the_study = {"excluded", "below-common-length"}
    assert of_the_study <= {flag.code for flag in snapshot.reading_flags(subject)}
    assert of_the_study.isdisjoint(codes)
    assert "state-assumed" in codes


def test_a_slow_rhythm_has_its_true_frequency_and_is_usual_in_a_young_child(folder):
    snapshot, subject = case(folder, "slow")
    found, fast = overview_of(snapshot, subject), snapshot.review(case(folder, "bursts")[1])
    assert found.review.screen.rhythm.hz == pytest.approx(0.64 * fast.screen.rhythm.hz, abs=0.3)
    assert [finding.code for finding in found.review.open] == ["review-slow-background"]
    assert found.measure_flags[0].code == "no-alpha-rhythm"
    snapshot, subject = case(folder, "slow", clinical={"age": 1.0})
    assert snapshot.review(subject).open == []


def test_a_dismissal_brings_the_prediction_back_and_stands_in_the_report(folder):
    with pytest.raises(InputError, match="It has review-discharges"):
        schizogui.analyze([], folder, dismiss={"bursts": "review-asymmetry"})
    assert main(["analyze", "--study", str(folder), "--dismiss", "bursts=review-discharges"]) == 0
    snapshot, subject = case(folder, "bursts")
    assert snapshot.prediction(subject).probability is not None
    assert "review-dismissed" in (folder / "quality.csv").read_text("utf-8")
    case(folder, "bursts", dismissed=dict.fromkeys(subject.dismissed, "Dr Roe says chewing"))
    assert "Dismissed (Dr Roe says chewing): Spike-and-wave" in pages(folder, "bursts")[0]
    coded = " ".join(pages(folder, "bursts", codes=True))
    assert "Dismissed: Spike-and-wave" in coded
    assert "Roe" not in coded
    schizogui.analyze([], folder, dismiss={"bursts": ""})
    assert case(folder, "bursts")[1].dismissed == {}


def test_compare_names_those_up_for_review_and_can_leave_them_out(folder):
    said = []
    schizogui.compare(folder, progress=said.append)
    assert any("still in the statistics: bursts and slow." in line for line in said)
    assert main(["compare", str(folder), "--exclude-review"]) == 0
    excluded = {s.name: s.excluded for s in Snapshot.load(folder).subjects.values() if s.excluded}
    assert excluded.keys() == {"bursts", "slow"}
    assert excluded["bursts"] == "Up for review: spike-and-wave."


def test_a_report_that_can_be_signed_has_two_pages_whatever_is_chosen(folder):
    marks = [UserMark(time_s=5 * n, text=f"*Look* {n}", is_in_report=n != 2) for n in range(6)]
    case(folder, "s0", marks=marks, clinical={"age": 34.0, "sex": "F"})
    given = {"date": "28.03.2026", "medication": "Clozapine", "referral": "Falls"}
    first, second = pages(folder, "s0", particulars=given | {"impression": "As before."})
    for text in ("28 March 2026", "34", "female", "Clozapine", "Falls", "As before."):
        assert text in first
    assert ("*Look* 3" in second, "*Look* 2" in second) == (True, False)
    assert "2 more pages of traces" in second
    assert "*Look* 5" in " ".join(pages(folder, "s0", short=False))
    assert case(folder, "s0")[1].date == datetime.date(2026, 3, 28)
    coded = " ".join(pages(folder, "s0", codes=True))
    assert not any(text in coded for text in ("March", "Clozapine", "Falls", "As before", "Look"))
    with pytest.raises(InputError, match="Name the subject"):
        schizogui.write_reports(folder, folder.parent, particulars=given)


def test_a_page_of_traces_is_the_bipolar_signal_with_negative_up(folder):
    chart = trace_page(case(folder, "s0")[1], 20, "", None)
    drawn, data = chart.layers[-1], eeg(0, 45)
    expected = band_pass(data[9] - data[14], 128, 0.5, None, 1)[15 * 128 : 25 * 128]
    assert (chart.y.ticks[-1][1], drawn.x[0]) == ("Cz–Pz", 15)
    assert np.corrcoef(drawn.y, -expected)[0, 1] > 0.999


def test_a_report_without_its_recording_says_why_it_has_no_traces(folder):
    for path in (folder / "subjects").glob("*.json"):
        gone = {"path": str(folder / "gone.edf"), "relative_path": ""}
        path.write_text(json.dumps(json.loads(path.read_text()) | gone))
    first, second = pages(folder, "bursts")
    assert "Spike-and-wave" in first
    assert "The traces cannot be shown" in second


def test_too_few_electrodes_are_said_to_be_unscreened(tmp_path):
    path = write_edf(tmp_path / "a.edf", eeg()[:4])
    outcome = schizogui.analyze(path, tmp_path / "study", settings=QUICK)
    assert "not-screened" in [flag["code"] for flag in outcome.flags["a"]]
    first = pages(tmp_path / "study", "a")[0]
    assert "It was not screened" in first
    assert "found nothing" not in first


def test_a_recording_unlike_both_groups_gets_no_prediction(tmp_path):
    data = eeg() + 12 * band_pass(eeg(2), 128, 20, 30, 4)
    (entry,) = schizogui.predict(write_edf(tmp_path / "a.edf", data))
    assert (entry["label"], entry["flags"][0]["code"]) == ("no prediction", "unlike-both-groups")


def test_a_wrong_rate_is_named_in_place_of_the_slow_rhythm_that_it_makes(tmp_path):
    data = eeg(0, 40, 250) + 20 * made.tone(50, 10_000, 250)
    path = write_edf(tmp_path / "a.edf", data, sfreq=125)
    flags = schizogui.analyze(path, tmp_path / "study", settings=QUICK).flags["a"]
    codes = {flag["code"] for flag in flags}
    assert ("rate-in-doubt" in codes, "review-slow-background" in codes) == (True, False)
    first = pages(tmp_path / "study", "a")[0]
    assert "could not judge all of the background, as the file's rate" in first
    assert "As the file stands, it is at 5." in first


def test_a_long_recording_is_screened_to_its_end(monkeypatch):
    monkeypatch.setattr("schizogui.screening.scalp._LONGEST_STRETCH_S", 40)
    (finding,) = with_bursts(Signal.simulated(0, 120, 128), (10, 50, 110)).screened().findings
    assert [start_s for start_s, _ in finding.spans] == pytest.approx([10, 50, 110], abs=0.3)
