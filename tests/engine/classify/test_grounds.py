"""A number needs scalp EEG, and a label needs a model that has earned it."""

import numpy as np
import pytest

from schizogui.analyses.table import Row
from schizogui.base.flags import caution
from schizogui.classify.decision_thresholds import decision_margin, label_record
from schizogui.classify.metrics import Estimate
from schizogui.classify.prediction import INCONCLUSIVE, predict
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.figures.model_figures import accuracy_text, label_record_text
from schizogui.preprocess.pipeline import clean_recording
from schizogui.preprocess.quality import Quality, judge
from schizogui.preprocess.settings import Corrections
from schizogui.study.store.saved_files import bundled_model
from tests.support import eeg, in_memory

SHAPE = (19, 40 * 128)
TONE = np.sin(2 * np.pi * 10 * np.arange(SHAPE[1]) / 128)
GOOD = Quality(
    verdict="good", reasons=(), usable_s=60, bad_channels=0, variance_removed=0, eyes_open=False
)


def noise(rng, slope, count=19):
    spectrum = np.fft.rfft(rng.standard_normal((count, SHAPE[1])))
    freqs = np.maximum(np.fft.rfftfreq(SHAPE[1], 1 / 128), 0.5)
    return 30 * np.fft.irfft(spectrum / freqs ** (slope / 2))


def quality_of(data):
    own = bundled_model().settings
    recording = in_memory(data, TEN_TWENTY, 128)
    return judge(clean_recording(recording, own.cleaning, own.harmonisation, Corrections()))


def verdict(model=None, quality=GOOD, **about):
    """For measures far on the patients' side."""
    model = model or bundled_model()
    fitted = model.fitted
    values = fitted.mean + 1.5 * np.sign(fitted.weights[:-1]) * fitted.scale
    row = Row("a", quality=quality, **about)
    return predict(model, row, dict(zip(model.keys, values, strict=True)), list(TEN_TWENTY))


def with_validation(**changes):
    model = bundled_model()
    card = model.card.changed(validation=model.card.validation.changed(**changes))
    return model.model_copy(update={"card": card})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda rng: noise(rng, 1), "resembles"),
        (lambda rng: noise(rng, 2), "resembles"),
        (lambda rng: noise(rng, 1) + 3 * noise(rng, 1, 1), "resembles"),
        (lambda rng: noise(rng, 1) + 5 * TONE, "resembles"),
        (lambda rng: rng.standard_normal((19, 3)) @ noise(rng, 0, 3), "does not fall"),
        (lambda rng: np.outer(rng.uniform(40, 60, 19), TONE), "single tone"),
    ],
)
def test_what_is_no_scalp_eeg_is_poor_and_gets_no_number(rng, make, cause):
    quality = quality_of(make(rng))
    found = verdict(quality=quality)
    assert (quality.verdict, quality.eyes_open, found.probability) == ("poor", False, None)
    assert cause in quality.reasons[0]
    assert cause in found.warnings[0]


def test_eeg_is_taken_for_eeg_whatever_its_reference(rng):
    data = eeg(0, 40)
    assert not any(quality_of(own).not_eeg for own in (data, data + 3 * noise(rng, 1, 1)))


def test_another_state_keeps_its_number_and_loses_its_label():
    firm, opened = verdict(), GOOD.changed(eyes_open=True)
    assert firm.label == "SZ"
    task = {"reading": [caution("not-rest", "A task.")]}
    weak = verdict(quality=GOOD.changed(weak_alpha=True))
    for found in (verdict(quality=opened), verdict(flags=task), weak):
        assert (found.label, found.probability) == (INCONCLUSIVE, firm.probability)
    model = bundled_model()
    knows_it = model.model_copy(update={"card": model.card.changed(eyes_open_share=0.9)})
    assert verdict(knows_it, opened).label == "SZ"


@pytest.mark.parametrize(
    ("aucs", "label"),
    [
        ([0.5] * 50 + [0.9] * 50, INCONCLUSIVE),
        ([0.5, 0.9], INCONCLUSIVE),
        ([0.5] * 5, "SZ"),
        ([], "SZ"),
    ],
)
def test_a_model_that_failed_its_permutations_gives_no_label(aucs, label):
    found = verdict(with_validation(permutation_aucs=aucs))
    assert found.label == label
    assert any("shuffled" in text for text in found.warnings) == (label == INCONCLUSIVE)


def test_confounds_go_with_every_prediction():
    model = with_validation(confounds={"site": Estimate(value=0.9, low=0.8, high=1)})
    assert any("Site alone" in text for text in verdict(model).warnings)


def test_the_firm_margin_holds_on_other_people(rng):
    def scored(count, shift):
        # The true probability, where the groups' scores are one and a half SDs apart.
        return 1 / (1 + np.exp(-1.5 * rng.normal(shift, 1, count)))

    margins = np.array(
        [[decision_margin(scored(900, -0.75), scored(300, 0.75))] for _ in range(40)]
    )
    first, second = scored(20_000, -0.75), scored(20_000, 0.75)
    right = (first <= 0.5 - margins).sum() + (second >= 0.5 + margins).sum()
    wrong = (second <= 0.5 - margins).sum() + (first >= 0.5 + margins).sum()
    assert right / (right + wrong) == pytest.approx(0.85, abs=0.01)
    assert np.isinf(decision_margin(scored(200, 0), scored(200, 0) ** 1.1))


def test_a_lucky_few_earn_no_label():
    held_out = ((0.1, 0.6, 0.6), (0.4, 0.4, 0.9))
    model = with_validation(held_out=held_out)
    assert (verdict(model).label, label_record(*held_out).labelled) == (INCONCLUSIVE, 0)
    assert "give anyone a label" in label_record_text(model)
    assert label_record((0.1,) * 9 + (0.9,), (0.9,) * 10) == (20, 20, 19)


def test_the_bundled_model_tells_where_it_failed():
    assert "in Seoul" in accuracy_text(bundled_model())
    assert "no better than guessing" in accuracy_text(bundled_model())


@pytest.mark.parametrize(("reach", "count"), [(0.1, 19), (0.45, 0)])
def test_the_count_of_labels_is_that_of_the_labels_given(reach, count):
    """Few people give wide intervals, and so no label however far the probability is from 50%."""
    held_out = ((0.1,) * 10, (0.9,) * 9)
    saved = {f"{n}": (p, p - reach, p + reach) for n, p in enumerate(sum(held_out, ()))}
    model = with_validation(held_out=held_out).model_copy(update={"trained_on": saved})
    assert sum(verdict(model, fingerprint=n).label != INCONCLUSIVE for n in saved) == count
    said = f"holds for {count} of the 19" if count else "all are inconclusive"
    assert said in label_record_text(model)
