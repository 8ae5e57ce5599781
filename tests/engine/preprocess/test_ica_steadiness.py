from dataclasses import replace

import numpy as np
import pytest

from schizogui.analyses.cleaning import cleaning_result, stored_fits
from schizogui.analyses.result import Key
from schizogui.preprocess.ica.decomposition import Decomposition
from schizogui.preprocess.ica.steadiness import of_refits
from schizogui.preprocess.pipeline import clean_recording
from schizogui.preprocess.settings import Corrections, Harmonisation
from schizogui.study.store.result_files import read_result, result_bytes
from tests.support import cleaning_of, eeg, in_memory, run_analysis

BY_ICA = {"ica": True, "components_by": "ica"}
BRAIN, EYE = np.eye(7)[0], np.eye(7)[2]


def blinking():
    """No source is Gaussian, so that ICA has one answer."""
    rng, time = np.random.default_rng(0), np.arange(30 * 128) / 128
    brain = 3 * rng.normal(size=(19, 7)) @ rng.laplace(size=(7, len(time)))
    blinks = 200 * np.exp(-(((time % 3 - 1) / 0.1) ** 2))
    return in_memory(brain + np.outer(np.exp(-np.arange(19) / 3), blinks))


def cleaned_with_eye(monkeypatch, is_missed_by=None):
    """The largest component is the eye, except in one of the fits."""
    calls = []

    def labels(patterns, *_):
        first = BRAIN if len(calls) == is_missed_by else EYE
        calls.append(first)
        return np.array([first, *[BRAIN] * (patterns.shape[1] - 1)])

    monkeypatch.setattr("schizogui.preprocess.ica.decomposition.class_probabilities", labels)
    return cleaning_of(blinking(), bad_spans=False, **BY_ICA)


def is_flagged(cleaning):
    return any(flag.code == "cleaning-unsteady" for flag in cleaning.flags)


@pytest.mark.parametrize(("seconds", "count"), [(20, 8), (30, 8), (45, 12)])
def test_a_faster_rate_does_not_give_a_short_recording_more_components(seconds, count):
    for sfreq in (128, 256):
        recording = in_memory(eeg(0, seconds, sfreq), sfreq=sfreq)
        assert len(cleaning_of(recording, **BY_ICA).components) == count


def test_a_refit_that_disagrees_is_flagged_and_widens_the_margins(monkeypatch):
    steady, unsteady, kept = (cleaned_with_eye(monkeypatch, n) for n in (None, 3, 0))
    assert [is_flagged(one) for one in (steady, unsteady, kept)] == [False, True, True]
    steady, unsteady, kept = (run_analysis("rhythms", c.clean) for c in (steady, unsteady, kept))
    key = Key("rhythms", "log_absolute_power", "delta")
    assert unsteady.features[key] == steady.features[key]
    assert steady.margins[key] < kept.features[key] - steady.features[key] <= unsteady.margins[key]


def test_a_stored_fit_gives_the_flags_and_margins_of_a_fresh_one(monkeypatch):
    fresh = cleaned_with_eye(monkeypatch, 3)
    known = stored_fits(read_result(result_bytes(cleaning_result(fresh))))
    monkeypatch.setattr("schizogui.preprocess.steps.ica.decompose", None)
    reused = clean_recording(blinking(), fresh.settings, Harmonisation(), Corrections(), known)
    assert is_flagged(reused)
    assert reused.flags == fresh.flags
    np.testing.assert_allclose(reused.clean.otherwise(), fresh.clean.otherwise(), atol=1e-9)


def test_the_users_choice_follows_its_component_into_a_refit():
    fit = Decomposition(np.eye(3), np.eye(3), np.array([EYE, BRAIN, BRAIN]))
    order = [1, 2, 0]
    refit = Decomposition(-fit.unmixing[order], -fit.mixing[:, order], fit.probabilities[order])
    fit = replace(fit, refits=(refit,))
    assert of_refits(fit, 0.8, {})[0].removed == [2]
    assert of_refits(fit, 0.8, {0: False, 1: True})[0].removed == [0]
