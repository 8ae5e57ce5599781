"""One person against healthy others, and against their own earlier visits."""

import csv
import shutil

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader
from scipy import stats

import schizogui
from schizogui.base.errors import InputError
from schizogui.cli.main import main
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.figures.overview import overview_of
from schizogui.measures.signal.filters import band_pass
from schizogui.study.store.snapshot import Snapshot
from schizogui.study.store.study import Study
from tests.support import QUICK, eeg, write_edf

CONTROLS = 16


def with_theta(data, rows):
    theta = band_pass(np.random.default_rng(0).normal(size=data.shape), 128, 4.5, 6, 4)
    data = data.copy()
    data[rows] += 1.5 * data.std() * theta[rows] / theta.std()
    return data


@pytest.fixture(scope="module")
def analysed(tmp_path_factory, home):
    folder = tmp_path_factory.mktemp("overview")
    for n in range(CONTROLS):
        write_edf(folder / f"data/controls/c{n}.edf", eeg(2 * n))
    write_edf(folder / "data/patients/slow.edf", with_theta(eeg(40), slice(None)))
    write_edf(folder / "data/patients/focal.edf", with_theta(eeg(42), [TEN_TWENTY.index("T7")]))
    write_edf(folder / "data/patients/plain.edf", eeg(40))
    settings = QUICK | {"cleaning": {"ica": False, "bad_channels": False}}
    assert not schizogui.analyze(folder / "data", folder / "study", settings=settings).failed
    return folder


@pytest.fixture
def folder(analysed, tmp_path):
    return shutil.copytree(analysed / "study", tmp_path / "study")


def edit(folder, name, **changes):
    with Study(folder) as study:
        study.edit(
            next(s.id for s in study.snapshot.subjects.values() if s.name == name), **changes
        )


def overview(folder, name):
    snapshot = Snapshot.load(folder)
    return overview_of(
        snapshot, next(own for own in snapshot.subjects.values() if own.name == name)
    )


def deviations(folder, **options):
    path = schizogui.export(folder, folder.parent / "z.csv", deviations=True, **options)
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_each_z_is_against_the_other_controls(folder):
    rows = deviations(folder)
    assert list(rows[0])[:7] == ["subject", "analysis", "feature", "band", "location", "value", "z"]
    wanted = ("log_power", "theta", "O1")
    own = {r["subject"]: r for r in rows if (r["feature"], r["band"], r["location"]) == wanted}
    for name, size in (("c3", CONTROLS - 1), ("plain", CONTROLS)):
        others = [float(r["value"]) for n, r in own.items() if n != name and n.startswith("c")]
        test = stats.ttest_ind([float(own[name]["value"])], others)
        assert float(own[name]["z"]) == pytest.approx(
            stats.norm.ppf(stats.t.cdf(test.statistic, test.df))
        )
        assert int(own[name]["reference_n"]) == size
    assert "log_absolute_power" in {row["feature"] for row in rows}


def test_a_persons_other_recordings_are_no_controls_for_them(folder):
    edit(folder, "plain", person="c0")
    edit(folder, "c1", excluded="Asleep")
    by_name = {row["subject"]: row["reference"] for row in deviations(folder)}
    assert (by_name["plain"], by_name["slow"]) == ("Bundled reference", "This study's controls")


def test_the_sentences_name_what_was_planted_and_nothing_else(folder):
    plain, slow, focal = (overview(folder, name).sentences for name in ("plain", "slow", "focal"))
    assert plain == ["No measure differs clearly from those of healthy people."]
    assert slow[0].startswith("Theta is raised over the whole head")
    assert focal[0].startswith("Theta is raised at T7")
    # The other bands' shares fall as a result, and go unsaid.
    assert [own[1:] for own in (slow, focal)] == [[slow[-1]]] * 2
    assert "T7" in dict(map(reversed, overview(folder, "focal").charts[0].y.ticks))


def test_saved_controls_serve_a_later_single_file(analysed, folder, tmp_path):
    saved, single = tmp_path / "ward.json", tmp_path / "single"
    assert main(["save-reference", str(folder), "--out", str(saved)]) == 0
    schizogui.analyze(analysed / "data/patients/slow.edf", single, settings=QUICK)
    bundled = deviations(single)
    assert {row["reference"] for row in bundled} == {"Bundled reference"}
    assert not {"log_absolute_power", "power_asymmetry"} & {row["feature"] for row in bundled}
    rows = deviations(single, reference=saved)
    assert {(row["reference"], row["reference_n"]) for row in rows} == {("ward", str(CONTROLS))}
    expected = [float(row["z"]) for row in deviations(folder) if row["subject"] == "slow"]
    assert [float(row["z"]) for row in rows] == pytest.approx(expected)
    saved.write_bytes(saved.read_bytes()[:500])
    assert "ward" in overview(single, "slow").reference
    with pytest.raises(InputError, match="cut short"):
        deviations(single, reference=saved)
    with pytest.raises(InputError, match="needs 15 people"):
        schizogui.save_reference(single, saved)


@pytest.mark.parametrize(
    ("labels", "cleaning", "why"),
    [
        (TEN_TWENTY[:8], {}, "of which this has only 8"),
        (
            [f"{site}-Cz" if n % 2 else f"{site}-Pz" for n, site in enumerate(TEN_TWENTY[:8])],
            {},
            "bipolar",
        ),
        (TEN_TWENTY, {"reference": "csd"}, "CSD"),
        (TEN_TWENTY, {"highpass_hz": 2}, "filtered differently"),
    ],
)
def test_unlike_recordings_get_no_z_and_are_told_why(tmp_path, labels, cleaning, why):
    settings = QUICK | {"cleaning": {"ica": False} | cleaning}
    schizogui.analyze(
        write_edf(tmp_path / "a.edf", labels=labels), tmp_path / "s", settings=settings
    )
    found = overview(tmp_path / "s", "a")
    assert why in found.sentences[0]
    assert {row[-1] for row in found.measures.rows} == {"–"}
    with pytest.raises(InputError, match=why):
        deviations(tmp_path / "s")


def test_a_follow_up_marks_the_planted_change_in_order_of_time(folder, tmp_path):
    edit(folder, "slow", person="ann", visit="month 3", clinical={"bprs": 30.0})
    edit(folder, "plain", person="ann", visit="week 2", clinical={"bprs": 55.0})
    found = overview(folder, "slow").follow_up
    assert found.sentence.startswith("From week 2 to month 3")
    assert "theta power rose" in found.sentence
    assert found.scores[0].layers[0].y.tolist() == [55, 30]
    marked = {chart.title: len(chart.layers[-1].x) for chart in found.measures}
    assert (marked["Relative theta power"], marked["Alpha peak frequency"]) == (1, 0)
    (pdf,) = schizogui.write_reports(folder, tmp_path, subject="slow", short=True).files
    assert "Day-to-day variation" in " ".join(PdfReader(pdf).pages[1].extract_text().split())
    assert overview(folder, "focal").follow_up is None


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_the_short_report_has_two_pages_in_plain_words(folder, tmp_path, paper):
    Image.new("RGB", (90, 30), "teal").save(tmp_path / "logo.jpg")
    edit(folder, "slow", note="Seen today. " * 70)
    head = {"clinic": "Klinik #1 *Süd*", "logo": tmp_path / "logo.jpg"}
    options = {"subject": "slow", "paper": paper, "short": True}
    (pdf,) = schizogui.write_reports(folder, tmp_path, **options, **head).files
    first, second = (" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages)
    for text in (
        head["clinic"],
        "Theta is raised",
        "Typical EEG",
        "no clinical norm",
        "Seen today",
    ):
        assert text in first
    assert not any(term in first + second for term in ("HC", "SZ", "AUC", "log10"))
    with pytest.raises(InputError, match="A logo must be"):
        schizogui.write_reports(folder, tmp_path, **options, logo=pdf)
