"""A routine EEG from the command line, and flags on their way to every output."""

import csv
import json

import edfio
import numpy as np
import pytest
from pypdf import PdfReader

import schizogui
from schizogui.cli.main import main
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.measures.signal.filters import band_pass
from schizogui.report.cohort_report import write_cohort_report
from tests.routine import assemble, real_sources
from tests.support import QUICK, eeg, write_edf


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def whole_head(study, subject, feature="log_power"):
    wanted = (subject, feature, "global")
    rows = rows_of(study / "features.csv")
    return [
        float(r["value"]) for r in rows if (r["subject"], r["feature"], r["location"]) == wanted
    ]


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())


@pytest.mark.parametrize("source", ["simulated", "real"])
def test_it_gives_the_numbers_of_its_eyes_closed_part(tmp_path, request, source):
    closed = eeg(0, 200)
    sources = closed, closed - 0.8 * band_pass(closed, 128, 7, 14, 4), list(TEN_TWENTY), 128
    if source == "real":
        sources = real_sources(request.getfixturevalue("shared"))
    data, labels, marks, alone = assemble(*sources, minutes=6)
    write_edf(tmp_path / "in/routine.edf", data, labels, sources[3], annotations=marks)
    write_edf(tmp_path / "in/alone.edf", alone, labels[:19], sources[3])
    study = tmp_path / "study"
    outcome = schizogui.analyze(tmp_path / "in", study, settings=QUICK)
    assert (outcome.files, outcome.failed) == ([study / "features.csv"], {})
    assert whole_head(study, "routine") == pytest.approx(whole_head(study, "alone"), abs=0.05)
    untouched, quality = rows_of(study / "quality.csv")
    assert float(quality["used_s"]) + float(quality["rejected_s"]) == pytest.approx(162 - 4 * 3)
    # Each of four blocks has 5 s of artefacts added, which may cost up to twice that.
    assert 4 * 4 < float(quality["rejected_s"]) - float(untouched["rejected_s"]) < 4 * 10
    assert "part-chosen" in quality["flags"].split()
    (pdf,) = schizogui.write_reports(study, tmp_path / "out", subject="routine").files
    assert "from 0:20–1:11, 1:26–1:53, 3:14–3:47 and 4:50–5:29" in text_of(pdf)
    saved = b"".join(path.read_bytes() for path in study.rglob("*.*") if path.is_file())
    assert b"Zzyzx" not in saved + text_of(pdf).encode()


def test_a_trigger_gets_its_meaning_once_for_the_study(tmp_path, capfd):
    marks = [edfio.EdfAnnotation(0, None, "S 10"), edfio.EdfAnnotation(25, None, "S 20")]
    for name in "ab":
        write_edf(tmp_path / f"{name}.edf", eeg(ord(name), 60), annotations=marks)
    study, settings = tmp_path / "study", tmp_path / "settings.json"
    settings.write_text(
        json.dumps({"cleaning": {"ica": False, "bad_spans": False}, "analyses": ["rhythms"]})
    )

    def used_s(*arguments):
        assert main(["analyze", *map(str, arguments), "--study", str(study)]) == 0
        return [float(row["used_s"]) for row in rows_of(study / "quality.csv")]

    assert schizogui.info(tmp_path / "a.edf")["triggers"] == {"10": 1, "20": 1}
    assert used_s(tmp_path / "a.edf", "--settings", settings) == [60]
    assert "Caution [unknown-marks]\n  a: It has 2 marks" in capfd.readouterr().err
    assert used_s("--marks", "10=eyes-open,S20=eyes closed,30=task") == [33]
    assert "No recording has the mark 30" in capfd.readouterr().err
    assert used_s(tmp_path / "b.edf") == [33, 33]
    assert used_s("--part", "eyes-open") == [24, 24]
    assert main(["analyze", "--study", str(study), "--marks", "10=asleep"]) == 2


def test_a_caution_reaches_every_output(tmp_path):
    hint = {"reading": {"rename": {"O2": "Extra"}}}
    for n in range(6):
        write_edf(tmp_path / f"in/{'SZ' if n % 2 else 'HC'}/s{n}.edf", eeg(n))
    study, said = tmp_path / "study", []
    outcome = schizogui.analyze(
        tmp_path / "in", study, settings=QUICK, progress=said.append, **hint
    )
    code, text = "unplaced-channels", "No position is known for Extra"
    assert outcome.flags["s0"][0]["code"] == code
    assert sum(text in line for line in said) == 1
    schizogui.compare(study)
    schizogui.export(study, study / "wide.csv", wide=True)
    for name in ("features", "wide", "quality", "statistics"):
        assert all(code in row["flags"].split() for row in rows_of(study / f"{name}.csv"))
    (pdf,) = schizogui.write_reports(study, tmp_path / "out", subject="s0").files
    assert text in " ".join(PdfReader(pdf).pages[0].extract_text().split())
    (entry,) = schizogui.predict(tmp_path / "in/HC/s0.edf", **hint)
    assert code in [flag["code"] for flag in entry["flags"]]
    assert any(text in warning for warning in entry["warnings"])


def test_an_exclusion_holds_in_statistics_training_and_the_report(study_folder, tmp_path, capfd):
    def sizes():
        row = rows_of(schizogui.compare(study_folder).files[0])[0]
        return row["n_1"], row["n_2"]

    arguments = ["analyze", "--study", str(study_folder), "--exclude"]
    assert main([*arguments, "simulated-02=Fell asleep, twice"]) == 0
    assert rows_of(study_folder / "quality.csv")[1]["excluded"] == "Fell asleep, twice"
    assert sizes() == ("8", "7")
    trained = schizogui.train(
        study_folder, tmp_path / "m.json", analyses=["rhythms"], permutations=0
    )
    assert trained["n_subjects"] == 15
    report = write_cohort_report(study_folder, tmp_path / "cohort.pdf")
    assert "simulated-02 Excluded: Fell asleep, twice" in text_of(report)
    assert main([*arguments, "simulated-02="]) == 0
    assert sizes() == ("8", "8")
    assert main([*arguments, "nobody=x"]) == 2


def test_a_cleaned_export_keeps_its_joins(tmp_path):
    marks = [
        edfio.EdfAnnotation(at, None, text) for at, text in ((0, "EC"), (21, "EO"), (38, "EC"))
    ]
    write_edf(tmp_path / "a.edf", eeg(0, 60), annotations=marks)
    schizogui.analyze(tmp_path / "a.edf", tmp_path / "study", settings=QUICK)
    for name in ("clean.edf", "clean.fif"):
        found = schizogui.info(schizogui.export(tmp_path / "study", tmp_path / name, subject="a"))
        assert (found["duration_s"], found["flags"][0]["code"]) == (40, "gaps")
        assert np.isfinite(list(found["sd_uv"].values())).all()
