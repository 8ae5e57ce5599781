import json
import pickle

import numpy as np
import pytest

from schizogui.analyses.table import Row
from schizogui.base.errors import InputError
from schizogui.classify.prediction import predict
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.preprocess.pipeline import clean_recording
from schizogui.preprocess.quality import judge
from schizogui.preprocess.settings import Corrections
from schizogui.study.store.saved_files import bundled_model, load_model
from tests.support import eeg, in_memory, run_analysis


def predicted(data, sfreq=256, labels=TEN_TWENTY, **about):
    settings = bundled_model().settings
    cleaning = clean_recording(
        in_memory(data, labels, sfreq), settings.cleaning, settings.harmonisation, Corrections()
    )
    features = run_analysis("rhythms", cleaning.clean).features
    return predict(
        bundled_model(), Row("a", quality=judge(cleaning), **about), features, list(labels)
    )


def test_the_bundled_model_ignores_gain_rate_length_and_all_above_30_hz(rng):
    data = eeg(1, 60, 256)
    spectrum = np.fft.rfft(rng.standard_normal(data.shape)) * (np.fft.rfftfreq(15360, 1 / 256) > 36)
    slower = np.fft.irfft(np.fft.rfft(data)[:, :4801], 9600) * 9600 / 15360
    plain = predicted(data).probability
    assert predicted(50 * data).probability == pytest.approx(plain)
    for other in (
        predicted(data + 10 * np.fft.irfft(spectrum)),
        predicted(slower, 160),
        predicted(np.tile(data, 2)),
    ):
        assert other.probability == pytest.approx(plain, abs=0.02)


def test_applicability():
    data = eeg(1, 60, 256)
    assert any("age of 90" in text for text in predicted(data, clinical={"age": 90}).warnings)
    lacking = predicted(data[:-1], labels=TEN_TWENTY[:-1])
    assert lacking.probability is not None
    assert "O2" in lacking.warnings[0]
    assert predicted(data[:10], labels=TEN_TWENTY[:10]).probability is None
    assert "MEG" in predicted(data, sensors="mag").warnings[0]


def test_a_training_subject_gets_its_held_out_result():
    fingerprint, (chance, low, high) = next(
        (f, p) for f, p in bundled_model().trained_on.items() if p[1] < 0.5 < p[2]
    )
    found = predicted(eeg(1, 60, 256), fingerprint=fingerprint)
    assert (found.probability, found.interval, found.out_of_fold, found.label) == (
        chance,
        (low, high),
        True,
        "inconclusive",
    )


def test_a_model_survives_saving(tmp_path):
    bundled_model().save(tmp_path / "m.json")
    assert load_model(tmp_path / "m.json") == bundled_model()


LOOP = {"left": [0], "right": [0], "column": [0], "threshold": [0], "share": [0]}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda model: json.dumps(model).encode()[:-50], "cut short"),
        (pickle.dumps, "not a SchizoGUI model"),
        (lambda model: json.dumps(model | {"format": model["format"] + 1}).encode(), "newer"),
        (lambda model: json.dumps(model | {"format": None}).encode(), "no format number"),
        (lambda model: json.dumps(model | {"keys": model["keys"][1:]}).encode(), "damaged"),
        (
            lambda model: json.dumps(
                model | {"fitted": model["fitted"] | {"trees": [LOOP]}}
            ).encode(),
            "loops",
        ),
    ],
)
def test_a_bad_file_is_refused(tmp_path, change, cause):
    path = tmp_path / "m.json"
    bundled_model().save(path)
    path.write_bytes(change(json.loads(path.read_bytes())))
    with pytest.raises(InputError, match=cause):
        load_model(path)


LEAF = LOOP | {"left": [-1], "right": [-1]}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"weights": []}, "one of weights, trees"),
        ({"trees": [LEAF]}, "one of weights, trees"),
        ({"weights": [], "trees": [LEAF | {"share": [2]}]}, "between 0 and 1"),
        ({"weights": [], "trees": [LEAF | {"column": [99]}]}, "do not fit"),
    ],
)
def test_a_malformed_classifier_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        bundled_model().fitted.changed(**change)
