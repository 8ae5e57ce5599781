"""Simulated artefacts and abnormalities on a simulated background, and real recordings."""

import numpy as np
import pytest

from schizogui.analyses.cleaning import cleaning_result
from schizogui.analyses.result import Key
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass
from schizogui.measures.signal.noise import power_law_noise
from schizogui.measures.spectral.spectra import welch
from schizogui.preprocess.quality import judge
from schizogui.preprocess.settings import Corrections
from tests.support import cleaning_of, eeg, in_memory, run_analysis

SFREQ, TIME = 256, np.arange(60 * 256) / 256
XY = np.array([channel.xy for channel in in_memory(eeg()).header.channels])
NOW_AND_THEN = band_pass(1.0 * (TIME % 9 < 2), SFREQ, None, 2, 2)


def around(x, y, width):
    return np.exp(-((XY - [x, y]) ** 2).sum(axis=1) / (2 * width**2))[:, None]


def waves(low, high, seed=1):
    noise = band_pass(np.random.default_rng(seed).standard_normal(len(TIME)), SFREQ, low, high, 3)
    return noise / noise.std()


def background(alpha=12):
    rng = np.random.default_rng(0)
    fields = np.hstack([around(*place, 0.35) for place in rng.uniform(-0.9, 0.9, (60, 2))])
    slow = 4 * fields @ power_law_noise(rng, (60, len(TIME)), 1.5)
    return slow + alpha * around(0, -0.7, 0.45) * waves(9.5, 10.5, 2)


BLINKS = 120 * around(0, 1, 0.35) * np.exp(-(((TIME % 4.3 - 2) / 0.1) ** 2))
ARTEFACTS = {
    "blinks": BLINKS,
    "eyes sideways": 50
    * (around(-0.85, 0.65, 0.3) - around(0.85, 0.65, 0.3))
    * waves(1, 3)
    * NOW_AND_THEN,
    "swaying ears": 25 * (XY[:, :1] < -0.05) * waves(1, 4) * NOW_AND_THEN,
    "muscle at T7": 7 * around(-0.85, 0.05, 0.15) * waves(15, 65),
}
BRAIN = {
    "frontal delta": 35 * around(0, 0.55, 0.5) * np.sin(2 * np.pi * 2 * TIME) * NOW_AND_THEN,
    "temporal delta": 25 * around(-0.65, 0.47, 0.3) * waves(1, 3.5) * NOW_AND_THEN,
    "a slow hemisphere": 20 * (around(-0.6, 0.3, 0.45) + around(-0.6, -0.35, 0.45)) * waves(1, 3.5),
    "a drug's beta": 7 * around(0, 0.45, 0.45) * waves(18, 26),
    "nothing": 0 * BLINKS,
}


def cleaned(data, corrections=None, **settings):
    settings = {"ica": True, "bad_spans": False, "bad_channels": False} | settings
    return cleaning_of(in_memory(data, sfreq=SFREQ), corrections, **settings)


def codes(cleaning):
    return [flag.code for flag in cleaning_result(cleaning).flags]


@pytest.mark.parametrize("gain", [0.01, 80])
@pytest.mark.parametrize("name", ARTEFACTS)
def test_an_artefact_is_named_and_the_signal_beneath_it_comes_back(name, gain):
    truth = cleaned(background(), ica=False).clean.data()
    dirty = background() + ARTEFACTS[name]
    cleaning = cleaned(gain * dirty)
    assert cleaning.components[cleaning.removed[0]].label == name
    before = np.square(cleaned(dirty, ica=False).clean.data() - truth).sum()
    assert np.square(cleaning.clean.data() / gain - truth).sum() < 0.2 * before
    assert judge(cleaning).remains == ()


@pytest.mark.parametrize("name", BRAIN)
def test_what_comes_from_the_brain_stays(name):
    data = background() + BRAIN[name]
    cleaning = cleaned(data)
    np.testing.assert_allclose(cleaning.clean.data(), cleaned(data, ica=False).clean.data(), atol=1)
    assert "artefact-remains" not in codes(cleaning)


@pytest.mark.parametrize(
    ("name", "said"),
    [("blinks", "delta and theta at Fp1 and Fp2"), ("muscle at T7", "beta and gamma at T7")],
)
def test_an_artefact_that_the_user_keeps_is_measured_and_lowers_the_verdict(name, said):
    data = background() + ARTEFACTS[name]
    everything = {component.key: False for component in cleaned(data).components}
    kept = cleaned(data, Corrections(components=everything))
    np.testing.assert_allclose(kept.clean.data(), cleaned(data, ica=False).clean.data())
    assert (judge(cleaned(data)).verdict, judge(kept).verdict) == ("good", "fair")
    (flag,) = [flag for flag in cleaning_result(kept).flags if flag.code == "artefact-remains"]
    assert said in flag.text


def test_the_user_can_remove_what_was_not_found():
    cleaning = cleaned(background(), Corrections(components={"aimed:blinks": True}))
    assert [cleaning.components[n].label for n in cleaning.removed] == ["blinks"]
    assert cleaning.variance_removed > 0
    assert "choices-outdated" not in codes(cleaning)


def test_without_places_it_says_that_ica_stood_in():
    recording = in_memory(eeg(), [f"X{n}" for n in range(19)])
    assert "ica-instead" in codes(cleaning_of(recording, ica=True))


@pytest.mark.parametrize(
    ("alpha", "blinks", "expected"),
    [(0, 0, ["weak-alpha"]), (0, 1, ["eyes-look-open"]), (12, 0, []), (12, 1, [])],
)
def test_only_blinks_are_evidence_of_open_eyes(alpha, blinks, expected):
    raised = codes(cleaned(background(alpha) + blinks * BLINKS))
    assert [code for code in raised if code in ("weak-alpha", "eyes-look-open")] == expected


def test_each_rejected_span_has_its_cause():
    data, second = background(), lambda at: (at <= TIME) & (at + 1 > TIME)
    data += 300 * around(0, -0.3, 0.4) * waves(1, 3) * second(10)
    data += 60 * (around(-0.8, 0, 0.3) + around(0.8, 0, 0.3)) * waves(30, 65) * second(20)
    data[TEN_TWENTY.index("Cz"), second(30)] = 0
    cleaning = cleaned(data, Corrections(spans=((40, 42, True),)), bad_spans=True)
    causes = cleaning_result(cleaning).facts["why_rejected"]
    for cause, word in zip(causes, ("movement", "muscle", "dropout", "by you"), strict=True):
        assert word in cause


@pytest.mark.parametrize(
    ("field", "course", "is_kept"),
    [
        (around(-0.8, 0, 0.35), waves(1.5, 3.5) * NOW_AND_THEN, True),
        (around(0.33, -0.42, 0.3), waves(2, 4) * NOW_AND_THEN, True),
        (around(-0.8, 0, 0.05), waves(1.5, 3.5) * NOW_AND_THEN, False),
        (around(-0.8, 0, 0.35), waves(1.5, 3.5) * NOW_AND_THEN * (abs(TIME - 28) < 4), False),
        (around(-0.8, 0, 0.35), 3 * np.exp(-(((TIME % 9 - 4) / 0.15) ** 2)), False),
    ],
    ids=["temporal", "parietal", "one electrode", "only once", "single jolts"],
)
def test_only_slowing_that_returns_with_a_field_escapes_rejection(field, course, is_kept):
    cleaning = cleaned(background() + BLINKS + 70 * field * course, bad_spans=True)
    assert ("slowing-kept" in codes(cleaning)) == is_kept
    assert (cleaning.clean.rejected[abs(course) > 1].mean() < 0.1) == is_kept


def test_a_close_decision_of_ica_is_flagged_and_widens_the_margins(monkeypatch):
    # This background is Gaussian, so a refit with noise would raise the flag on its own account.
    monkeypatch.setattr("schizogui.preprocess.ica.decomposition._REFIT_NOISE", 0)

    def with_certainty(certainty):
        def labels(patterns, *_):
            probabilities = np.tile(np.eye(7)[0], (patterns.shape[1], 1))
            probabilities[0, :3] = 1 - certainty, 0, certainty
            return probabilities

        monkeypatch.setattr("schizogui.preprocess.ica.decomposition.class_probabilities", labels)
        cleaning = cleaned(background(0) + 2 * BLINKS, components_by="ica")
        return "cleaning-unsteady" in codes(cleaning), run_analysis("rhythms", cleaning.clean)

    key = Key("rhythms", "log_absolute_power", "delta")
    flagged, (sure, close, kept) = zip(*map(with_certainty, (0.99, 0.81, 0.6)), strict=True)
    assert flagged == (False, True, False)
    assert close.features[key] == sure.features[key]
    assert sure.margins[key] < kept.features[key] - sure.features[key] <= close.margins[key]


def test_a_fit_that_does_not_come_to_rest_is_flagged(monkeypatch):
    monkeypatch.setattr("schizogui.measures.signal.infomax._MOST_STEPS", 3)
    flags = cleaning_of(in_memory(eeg()), ica=True, components_by="ica").flags
    assert any("did not come to rest" in flag.text for flag in flags)


@pytest.mark.parametrize(
    "name",
    ["formats/edf/S002R01.edf", "cohorts/semmelweis/sub-026.edf", "cohorts/moscow/sch/429w1.eea"],
)
def test_faint_dither_moves_no_electrodes_band_power(shared, rng, name):
    recording = read_recording(shared / name)
    header = recording.header
    data = recording.read(0, header.n_samples - round(2 * header.sfreq))
    names = [channel.name for channel in header.channels]
    plain, dithered = (
        run_analysis("rhythms", cleaning_of(in_memory(signal, names, header.sfreq), ica=True).clean)
        for signal in (data, data + 0.01 * rng.standard_normal(data.shape))
    )
    keys = [key for key in plain.features if key.feature == "log_absolute_power"]
    assert max(abs(plain.features[key] - dithered.features[key]) for key in keys) < 0.01


@pytest.mark.parametrize(
    ("name", "site", "band", "most"),
    [
        ("tehran/A7.edf", "Fp1", (1, 4), 0.25),
        ("tehran/A48.edf", "O1", (1, 4), 0.6),
        ("kyiv/Subject02_1.edf", "Fp1", (25, 40), 0.4),
    ],
)
def test_real_blinks_swaying_ears_and_muscle_go(shared, name, site, band, most):
    cleaning = cleaning_of(read_recording(shared / "cohorts" / name), ica=True)
    clean, usable = cleaning.clean, ~cleaning.clean.rejected
    before = clean.reference_operator() @ cleaning.fill @ cleaning.filtered(usable, 0.5)
    freqs, power = welch(
        np.array([before, clean.data()])[:, clean.names.index(site), usable], clean.sfreq
    )
    old, new = power[:, (freqs >= band[0]) & (freqs < band[1])].sum(axis=1)
    assert new < most * old
