import json

import numpy as np
import pandas as pd
import pytest

import schizogui
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.reading import read_recording
from schizogui.preprocess.settings import Corrections
from tests.routine import ten_twenty_minute
from tests.support import cleaning_of, eeg, in_memory, run_analysis, write_edf

NO_REJECTION = {"bad_spans": False, "bad_channels": False}


def against(data, site):
    """The other sites' signals against this one, and their names."""
    row = TEN_TWENTY.index(site)
    return np.delete(data - data[row], row, axis=0), [own for own in TEN_TWENTY if own != site]


def codes(cleaning):
    return [flag.code for flag in cleaning.flags]


@pytest.mark.parametrize("site", ["Cz", "Fz", "Pz"])
@pytest.mark.parametrize("reference", ["average", "csd"])
def test_a_reference_in_the_labels_is_put_back(site, reference):
    data, names = against(eeg(), site)
    recording = in_memory(data, [f"EEG {name}-{site}" for name in names])
    restored, twin = (
        cleaning_of(own, reference=reference, **NO_REJECTION).clean
        for own in (recording, in_memory(eeg()))
    )
    assert restored.names == twin.names
    np.testing.assert_allclose(restored.data(), twin.data(), atol=1e-6)


@pytest.mark.parametrize("site", ["Cz", "Fz", "Pz"])
def test_a_flat_reference_is_told_from_a_dead_electrode(shared, site):
    data, sfreq = ten_twenty_minute(shared / "formats/edf/S002R02.edf")
    row = TEN_TWENTY.index(site)
    # How much of its faint 60 Hz is taken for a line depends on the reference.
    flat, twin = (
        cleaning_of(in_memory(own, sfreq=sfreq), narrow_lines=False, **NO_REJECTION)
        for own in (data - data[row], data)
    )
    assert "reference-restored" in codes(flat)
    np.testing.assert_allclose(flat.clean.data(), twin.clean.data(), atol=1e-6)
    assert site not in cleaning_of(in_memory(data - data[row], sfreq=sfreq)).bad_channels
    data[row] = 0
    assert cleaning_of(in_memory(data, sfreq=sfreq)).bad_channels[site] == "flat"


def test_as_recorded_it_is_left_out_but_counts_in_other_references():
    data, names = against(eeg(0, 40), "Cz")
    labels = [*(f"{name}-Cz" for name in names), "Cz-Cz"]
    recording = in_memory(np.vstack([data, 0 * data[0]]), labels)
    cleaning = cleaning_of(recording, reference="as-recorded", **NO_REJECTION)
    assert "Cz" not in cleaning.clean.names
    assert np.isfinite(list(run_analysis("rhythms", cleaning.clean).features.values())).all()
    twin = cleaning_of(in_memory(eeg(0, 40)), **NO_REJECTION).clean
    others = np.delete(twin.data(), twin.names.index("Cz"), axis=0)
    np.testing.assert_allclose(cleaning.clean.data(reference="average"), others, atol=1e-6)
    averaged = cleaning_of(recording, **NO_REJECTION).clean
    networks = run_analysis("connectivity", averaged, references=["as-recorded", "average"])
    assert networks.facts["references"] == ["average"]
    assert any("Cz is the reference" in flag.text for flag in networks.flags)
    rejected = cleaning_of(recording, Corrections(channels={"Cz": True}))
    assert "reference-restored" not in codes(rejected)


@pytest.mark.parametrize(
    ("stated", "is_averaged", "count"),
    [
        ("Cz", False, 19),
        ("single electrode placed on Cz", False, 19),
        ("Cz", True, 18),
        ("Cz, then re-referenced to the mastoids", False, 18),
        ("between Cz and CPz", False, 18),
    ],
)
def test_a_sidecar_names_it_unless_the_signal_was_re_referenced(
    tmp_path, stated, is_averaged, count
):
    data, names = against(eeg(), "Cz")
    data -= is_averaged * data.mean(axis=0)
    path = write_edf(tmp_path / "sub-1_task-rest_eeg.edf", data, names)
    path.with_suffix(".json").write_text(json.dumps({"EEGReference": stated}))
    assert len(read_recording(path).header.rows("eeg")) == count


@pytest.mark.parametrize("preset", ["auto", "none"])
def test_a_flat_reference_goes_through_a_study_to_a_report(tmp_path, preset):
    data = eeg(0, 40) - eeg(0, 40)[9]
    path = write_edf(tmp_path / "a.edf", data)
    assert not schizogui.analyze(
        path, tmp_path / "s", preset=preset, analyses=["rhythms", "irasa"]
    ).failed
    table = pd.read_csv(tmp_path / "s/features.csv")
    assert ("Cz" in set(table.location)) == (preset == "auto")
    assert table[table.feature == "log_power"].value.notna().all()
    assert "reference-" in (tmp_path / "s/quality.csv").read_text("utf-8")
    assert not schizogui.write_reports(tmp_path / "s", tmp_path, subject="a").failed
