"""What every cleaning step must do. A new one is tested here as soon as it exists."""

import inspect
import re
from dataclasses import replace

import mne
import numpy as np
import pytest

import schizogui
from schizogui.analyses.cleaning import cleaning_result, stored_fits
from schizogui.analyses.signatures import present_versions
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.preprocess.pipeline import clean_recording
from schizogui.preprocess.registry import CleaningSettings, steps
from schizogui.preprocess.settings import Corrections, Harmonisation
from tests.support import cleaning_of, eeg, in_memory, write_edf

every_step = pytest.mark.parametrize("step", steps().values(), ids=list(steps()))


@every_step
def test_declares_its_settings_and_its_sentence(step):
    others = [other for other in steps().values() if other is not step]
    for name, field in step.settings.model_fields.items():
        assert field.title
        assert field.description
        assert name in CleaningSettings.model_fields
        assert not any(name in other.settings.model_fields for other in others)
    assert step.describe(step.settings())[-1:] in ("", ".")
    assert present_versions()[step.name] == step.version
    assert step.order not in [other.order for other in others]


@every_step
def test_declares_the_flags_that_it_raises(step):
    source = inspect.getsource(inspect.getmodule(step.apply))
    assert set(re.findall(r'\b(?:note|caution)\(\s*"([a-z-]+)"', source)) <= set(step.flags)


def test_a_fit_is_not_reused_for_a_channel_of_another_kind(rng):
    beats = (np.arange(7680) % 107 < 3) * 60.0
    data = eeg(0, 60) + np.outer(np.linspace(-1, 1, 19), beats)
    data, names = np.vstack([data, beats + rng.standard_normal(7680)]), [*"ABCDEFGHIJKLMNOPQRS"]

    def labels(monitor, known=None):
        recording, settings = in_memory(data, [*names, monitor]), CleaningSettings(heartbeat=False)
        cleaning = clean_recording(recording, settings, Harmonisation(), Corrections(), known)
        found = [cleaning.decompositions["ica"].labels()[n][0] for n in cleaning.removed]
        return found, stored_fits(cleaning_result(cleaning))

    as_eye, known = labels("EOG")
    assert as_eye == ["eye"]
    assert labels("ECG", known)[0] == labels("ECG")[0] != as_eye


def test_a_new_version_of_ica_outdates_its_fits_and_the_choices_made_in_them(monkeypatch):
    first = cleaning_of(in_memory(eeg()), ica=True, components_by="ica")
    choices = Corrections(components={f"{first.decompositions['ica'].key}:0": True})
    monkeypatch.setitem(steps(), "ica", replace(steps()["ica"], version=99))
    second = cleaning_of(in_memory(eeg()), choices, ica=True, components_by="ica")
    assert "choices-outdated" in [flag.code for flag in second.flags]
    assert cleaning_result(second).facts["fits"]["ica"]["signature"]["ica"]["version"] == 99


@pytest.mark.parametrize(
    ("asked", "stated"),
    [
        ({"highpass_hz": 1, "lowpass_hz": 40}, (1, 40, True)),
        ({"highpass_hz": None, "lowpass_hz": 70, "reference": "as-recorded"}, (0, 64, False)),
    ],
)
def test_an_exported_recording_states_its_passband_and_reference(tmp_path, asked, stated):
    settings = {"cleaning": {"ica": False} | asked, "analyses": []}
    schizogui.analyze(write_edf(tmp_path / "a.edf"), tmp_path / "study", settings=settings, jobs=1)
    fif, edf = (
        mne.io.read_raw(schizogui.export(tmp_path / "study", path, subject="a"), verbose="error")
        for path in (tmp_path / "clean_raw.fif", tmp_path / "clean.edf")
    )
    assert (
        fif.info["highpass"],
        fif.info["lowpass"],
        bool(fif.info["custom_ref_applied"]),
    ) == stated
    assert (edf.info["highpass"], edf.info["lowpass"]) == stated[:2]
    assert set(fif.ch_names) == set(TEN_TWENTY)
