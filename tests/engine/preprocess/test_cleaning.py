import os
import subprocess
import sys
from itertools import pairwise

import mne
import numpy as np
import pytest

from schizogui.analyses.cleaning import cleaning_result, stored_fits
from schizogui.base.errors import NotApplicable
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass
from schizogui.measures.spectral.spectra import welch
from schizogui.preprocess import pipeline, segments
from schizogui.preprocess.ica import decomposition as ica
from schizogui.preprocess.operators import eeg_info
from schizogui.preprocess.pipeline import clean_recording
from schizogui.preprocess.quality import judge
from schizogui.preprocess.registry import CleaningSettings
from schizogui.preprocess.settings import Corrections, Harmonisation
from schizogui.study.store.result_files import read_result, result_bytes
from schizogui.study.store.saved_files import bundled_model
from tests.peers import mnes_ica
from tests.support import cleaning_of, eeg, in_memory, run_analysis

BY_ICA = {"ica": True, "components_by": "ica"}


def power_at(data, sfreq, hz):
    freqs, power = welch(data, sfreq)
    return power[:, abs(freqs - hz) < 0.6].sum()


@pytest.mark.parametrize("mains", [50, 60, None])
def test_line_noise_is_detected_and_removed(mains):
    hum = 30 * np.outer(
        np.linspace(0, 1, 19), np.sin(2 * np.pi * (mains or 0) * np.arange(7680) / 256)
    )
    cleaning = cleaning_of(in_memory(eeg(0, 30, 256) + hum, sfreq=256), reference="as-recorded")
    assert cleaning.raw.mains_hz == mains
    assert power_at(cleaning.clean.data(), 256, mains or 50) < 1.5 * power_at(
        eeg(0, 30, 256), 256, mains or 50
    )


@pytest.mark.parametrize("gain", [0.01, 1, 80])
def test_bad_channels_and_spans_at_any_gain(rng, gain):
    data = eeg()
    truth = data[8].copy()
    data[8], data[15] = 0, 12 * rng.standard_normal(3840)
    data[:6, 1280:1408] += 300 * rng.standard_normal((6, 128))
    cleaning = cleaning_of(in_memory(data * gain), reference="as-recorded")
    assert set(cleaning.bad_channels) == {"C3", "P4"}
    assert cleaning.clean.rejected[1280:1408].all()
    assert cleaning.clean.rejected.mean() < 0.25
    assert np.corrcoef(cleaning.clean.data()[8, 1600:], truth[1600:])[0, 1] > 0.6


@pytest.mark.parametrize("highpass", [0.5, 0.1])
def test_drift_is_no_burst_but_criticality_warns_of_it(rng, highpass):
    def cleaned(data, length_s=60):
        clean = cleaning_of(in_memory(data), highpass_hz=highpass).clean
        flags = run_analysis("criticality", clean, sources=False, length_s=length_s).flags
        return clean, "drift" in [flag.code for flag in flags]

    data = eeg(0, 60)
    data[:6, 1280:1408] += 300 * rng.standard_normal((6, 128))
    steady, warns = cleaned(data)
    assert not warns
    data[2, 3840:6400] += 400 * np.hanning(2560) * np.sin(2 * np.pi * 0.2 * np.arange(2560) / 128)
    drifting, warns = cleaned(data)
    assert warns
    assert drifting.rejected[1280:1408].all()
    assert drifting.usable_s == pytest.approx(steady.usable_s, abs=1)
    assert not cleaned(data, length_s=25)[1]


def test_corrections_overrule_the_cleaning():
    data = eeg()
    data[8] = 0
    corrections = Corrections(
        channels={"C3": False, "O1": True}, spans=((0, 30, False), (5, 6, True))
    )
    cleaning = cleaning_of(in_memory(data), corrections)
    assert cleaning.bad_channels == {"O1": "rejected by you"}
    assert np.flatnonzero(cleaning.clean.rejected).tolist() == list(range(640, 768))


def test_no_segment_or_trial_crosses_a_gap():
    clean = cleaning_of(in_memory(eeg(0, 60), breaks=[15 * 128, 39 * 128])).clean
    for segment in (segments.masked(clean, None), segments.pooled(clean, None, 1)):
        assert segment.samples.min() == 15 * 128
        assert not any(start < 39 * 128 < stop for start, stop in segment.spans)
    for start, stop in segments.trials(clean, None, 10).spans:
        assert not any(start < gap * 128 < stop for gap in (15, 39))
    with pytest.raises(NotApplicable, match="too short"):
        segments.masked(cleaning_of(in_memory(eeg(), breaks=[15 * 128])).clean, None)


def test_the_cleanest_stretch_is_chosen_and_a_short_subject_flagged():
    corrections = Corrections(spans=((0, 60, False), (10, 11, True), (36, 37, True)))
    clean = cleaning_of(in_memory(eeg(0, 60)), corrections, Harmonisation(length_s=90)).clean
    for segment in (segments.masked(clean, 25), segments.pooled(clean, 25, 1)):
        assert (segment.spans, segment.flags) == ([(11 * 128, 36 * 128)], [])
    assert "Only 58 s" in segments.masked(clean, 80).flags[-1].text


def test_resampling_keeps_the_signal():
    fast = cleaning_of(in_memory(eeg(0, 30, 512), sfreq=512), lowpass_hz=30).clean
    slow = cleaning_of(
        in_memory(eeg(0, 30, 512), sfreq=512), harmonisation=Harmonisation(sfreq=128), lowpass_hz=30
    ).clean
    assert np.corrcoef(fast.data()[:, ::4].ravel(), slow.data().ravel())[0, 1] > 0.995


def test_references_equal_mne_and_forget_the_recorded_one():
    clean, other = (
        cleaning_of(in_memory(data), bad_channels=False).clean for data in (eeg(), eeg() - eeg()[9])
    )
    for reference in ("average", "rest", "csd"):
        np.testing.assert_allclose(
            clean.data(reference=reference), other.data(reference=reference), atol=1e-6
        )
    raw = mne.io.RawArray(clean.unreferenced, eeg_info(clean.channels), verbose="error")
    radius, centre, _ = mne.bem.fit_sphere_to_headshape(raw.info, verbose="error")
    csd = mne.preprocessing.compute_current_source_density(raw, (*centre, radius)).get_data()
    assert np.corrcoef(csd.ravel(), clean.data(reference="csd").ravel())[0, 1] > 0.99


def test_ica_removes_blinks_on_rank_deficient_data_and_repeats_itself():
    data = eeg(0, 60)
    directions = np.linalg.svd(data, full_matrices=False)[0][:, :12]
    recording = in_memory(directions @ directions.T @ data)
    first, second = (cleaning_of(recording, **BY_ICA) for _ in range(2))
    assert len(first.sources) <= 12
    assert (
        abs(first.clean.data()[0]).max() < 0.5 * abs(cleaning_of(recording).clean.data()[0]).max()
    )
    np.testing.assert_array_equal(first.clean.data(), second.clean.data())


def test_single_precision_finds_picards_own_components(monkeypatch):
    data = eeg(0, 30) + 8 * np.random.default_rng(0).laplace(size=(19, 3840))
    # These sources are nearly Gaussian, so both fits must run to the end to be comparable. At a
    # tolerance of 1e-4, one label here is 0.797 by ours and 0.804 by MNE's.
    monkeypatch.setattr("schizogui.measures.signal.infomax._TOLERANCE", 1e-6)
    fast = cleaning_of(in_memory(data), **BY_ICA)

    def picard(sample, count):
        # Any names will do: only the unmixing is used.
        channels, scale = in_memory(data).header.channels[: len(sample)], 10 / sample.std()
        return scale * mnes_ica(channels, 128, scale * sample, count, tolerance=1e-6)[0], True

    monkeypatch.setattr(ica, "extended_infomax", picard)
    plain = cleaning_of(in_memory(data), **BY_ICA)
    assert fast.removed == plain.removed
    assert (
        min(abs(np.corrcoef(a, b)[0, 1]) for a, b in zip(fast.sources, plain.sources, strict=True))
        > 0.999
    )


def test_an_ecg_channel_labels_its_component(rng):
    beats = (np.arange(7680) % 107 < 3) * 60.0
    data = np.vstack(
        [eeg(0, 60) + np.outer(np.linspace(-1, 1, 19), beats), beats + rng.standard_normal(7680)]
    )
    cleaning = cleaning_of(
        in_memory(data, [*(f"X{n}" for n in range(19)), "ECG"]), ica=True, heartbeat=False
    )
    assert [cleaning.decompositions["ica"].labels()[n][0] for n in cleaning.removed] == ["heart"]


def test_overruling_a_component_or_changing_a_filter_does_not_refit(monkeypatch):
    first = cleaning_of(in_memory(eeg()), wavelet_ica=True, **BY_ICA)
    known = stored_fits(read_result(result_bytes(cleaning_result(first))))
    for step in ("ica", "wavelet_ica"):
        monkeypatch.setattr(f"schizogui.preprocess.steps.{step}.decompose", None)
    corrections = Corrections(
        components={f"{known['ica'].key}:{n}": n == 2 for n in range(len(first.sources))}
    )
    settings = CleaningSettings(lowpass_hz=30, wavelet_ica=True, **BY_ICA)
    assert pipeline.clean_recording(
        in_memory(eeg()), settings, Harmonisation(), corrections, known
    ).removed == [2]


def test_bipolar_pairs_are_cleaned_but_not_re_referenced():
    pairs = [f"{a}-{b}" for a, b in pairwise(TEN_TWENTY)]
    cleaning = cleaning_of(in_memory(np.diff(eeg(), axis=0), pairs))
    assert (
        cleaning.clean.reference,
        [f.text for f in cleaning.flags if f.code != "state-assumed"],
    ) == (
        "as-recorded",
        ["Re-referencing does not apply to bipolar pairs."],
    )


def test_a_short_recording_is_poor():
    assert judge(cleaning_of(in_memory(eeg(0, 12)), ica=True)).verdict == "poor"


@pytest.mark.parametrize("name", ["S002R01", "S002R02", "S003R01", "S003R02"])
@pytest.mark.parametrize("settings", [{"ica": True}, {"only_sites": TEN_TWENTY[2:]}])
def test_open_eyes_are_noticed(shared, name, settings):
    quality = judge(cleaning_of(read_recording(shared / f"formats/edf/{name}.edf"), **settings))
    assert quality.eyes_open == name.endswith("1")


@pytest.mark.parametrize(("rows", "expected"), [([0, 1], 12), ([0], 0), ([], 0)])
def test_blinks_are_counted_although_the_forehead_is_left_out(rng, rows, expected):
    data = 10 * rng.standard_normal((19, 60 * 128))
    for start in range(200, 60 * 128, 640):
        data[rows, start : start + 40] += 150 * np.hanning(40)
    cleaning = cleaning_of(in_memory(data), only_sites=TEN_TWENTY[2:])
    assert cleaning.raw.eye_movements_per_minute == pytest.approx(expected)


def test_labelling_components_leaves_no_trace_of_telemetry(tmp_path):
    script = (
        f"from tests.support import *; assert cleaning_of(in_memory(eeg()), **{BY_ICA}).removed"
    )
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "USERPROFILE", "LOCALAPPDATA"), str(tmp_path))
    needed = ("PATH", "PYTHONPATH", "SYSTEMROOT")
    system = {name: os.environ[name] for name in needed if name in os.environ}
    subprocess.run([sys.executable, "-c", script], env=home | system, check=True)
    assert not list(tmp_path.rglob("*onnxruntime*"))


@pytest.mark.parametrize(
    ("rise", "likeliest", "is_muscle"),
    [(3, "brain", True), (1.4, "muscle", True), (1.4, "brain", False), (0.5, "muscle", False)],
)
def test_a_rising_spectrum_settles_a_doubtful_muscle_label(rise, likeliest, is_muscle):
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal(256 * 120))
    spectrum[np.fft.rfftfreq(256 * 120, 1 / 256) > 22] *= np.sqrt(rise)
    probabilities = np.full((1, len(ica.CLASSES)), 0.5 / 6)
    probabilities[0, ica.CLASSES.index(likeliest)] = 0.5
    ica._label_by_spectrum(probabilities, np.fft.irfft(spectrum)[None], 256)
    assert (probabilities[0, ica.CLASSES.index("muscle")] == 1) == is_muscle


@pytest.mark.parametrize("seed", range(3))
def test_a_channel_of_slow_noise_is_unrelated_and_a_cap_of_it_is_not(seed):
    white = np.random.default_rng(seed).standard_normal((19, 60 * 128))
    slow = band_pass(white, 128, 0.5, 3, 2)
    noise = slow / slow.std() + 0.1 * white
    data = 20 * (noise + noise.sum(axis=0) / 2)
    data[10] = 40 * noise[10, ::-1]
    assert cleaning_of(in_memory(data)).bad_channels == {"C4": "unrelated to the others"}
    assert cleaning_of(in_memory(noise)).bad_channels == {}


@pytest.mark.parametrize(
    ("weights", "expected"),
    [({"F7": 1, "F8": -1}, 12), ({"F7": 2}, 0), ({"F7": 1, "F8": -1, "T7": 1, "T8": -1}, 0)],
    ids=["saccades", "one loose electrode", "swaying ears"],
)
def test_saccades_are_evidence_of_open_eyes_without_a_forehead(rng, weights, expected):
    data = 10 * rng.standard_normal((19, 60 * 128))
    for n, start in enumerate(range(200, 60 * 128, 640)):
        for name, weight in weights.items():
            data[TEN_TWENTY.index(name), start : start + 30] += (
                (-1) ** n * weight * 60 * np.hanning(30)
            )
    cleaning = cleaning_of(in_memory(data[2:], TEN_TWENTY[2:]))
    assert cleaning.raw.eye_movements_per_minute == pytest.approx(expected)


def test_chosen_electrodes_can_be_cleaned_with_the_whole_cap():
    data, sites = eeg(0, 40), ("F3", "C3", "P3", "O1")
    data[TEN_TWENTY.index("C3")] = 0
    whole = cleaning_of(in_memory(data), reference="as-recorded").clean
    chosen = cleaning_of(
        in_memory(data), only_sites=sites, clean_whole_cap=True, reference="as-recorded"
    ).clean
    assert tuple(chosen.names) == sites
    assert chosen.data() == pytest.approx(whole.data()[[whole.names.index(n) for n in sites]])


@pytest.mark.parametrize("name", ["sub-033", "sub-102", "sub-125"])
def test_the_bundled_model_judges_the_wiring_on_every_electrode(shared, name):
    path, settings = (
        next(shared.glob(f"cohorts/semmelweis/**/{name}.edf")),
        bundled_model().settings,
    )
    cleaning = clean_recording(
        read_recording(path), settings.cleaning, settings.harmonisation, Corrections()
    )
    assert len(cleaning.clean.names) == 16
    assert not {"labels-do-not-fit", "bridged"} & {flag.code for flag in cleaning.flags}
