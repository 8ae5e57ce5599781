"""A finished model on other people, and its adaptation to them."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss, roc_auc_score
from statsmodels.stats.proportion import proportion_confint

from schizogui.analyses.settings import Settings
from schizogui.base.errors import InputError
from schizogui.classify.checking import adapted, check, matching_groups, unseen_among
from schizogui.classify.metrics import auc_of_fixed_scores
from schizogui.classify.prediction import INCONCLUSIVE, predict
from schizogui.classify.recipe import Recipe
from schizogui.classify.training import train
from schizogui.study.store.saved_files import bundled_model, load_model
from tests.support import table_of

PAIR = ("HC", "SZ")


def cohort(seed, count=60, effect=1.2, shift=0.0, groups=PAIR, site="", **columns):
    rng, second = np.random.default_rng(seed), np.arange(count) % 2
    values = rng.normal(size=(count, 4)) + effect * second[:, None] + shift
    own = {
        "fingerprint": [f"{seed}-{n}" for n in range(count)],
        "site": [site] * count,
        "equipment": ["EDF, 19 channels, 256 Hz"] * count,
    }
    return table_of(values, [groups[n] for n in second], **own | columns)


def predictions(model, table):
    return [
        (row, predict(model, row, dict(zip(table.keys, values, strict=True)), [], on_trust=True))
        for row, values in zip(table.rows, table.values, strict=True)
    ]


def unseen(model, table, groups=PAIR):
    return unseen_among(model, predictions(model, table), groups)


@pytest.fixture(scope="module")
def model():
    return train(cohort(0, site="Home"), PAIR, Settings(), Recipe())


def test_its_figures_equal_the_reference_libraries(model):
    clinical = [{"age": 20 + n, "sex": "MMFF"[n % 4]} for n in range(80)]
    table = cohort(1, 80, effect=0.6, clinical=clinical)
    chances = np.array([own.probability for _, own in predictions(model, table)])
    truth, found = table.in_group("SZ"), check(model, unseen(model, table))
    assert found.overall.auc.value == pytest.approx(roc_auc_score(truth, chances))
    hits = (chances[truth] >= 0.5).sum()
    expected = (hits / 40, *proportion_confint(hits, 40, method="wilson"))
    assert tuple(dict(found.overall.sensitivity).values()) == pytest.approx(expected)
    line = LogisticRegression(C=1e9).fit(np.log(chances / (1 - chances))[:, None], truth)
    assert (found.reliability.slope, found.reliability.intercept) == pytest.approx(
        (line.coef_[0, 0], line.intercept_[0]), abs=0.01
    )
    assert found.reliability.brier == pytest.approx(brier_score_loss(truth, chances))
    women, young = np.arange(80) % 4 > 1, np.arange(80) < 40
    for own, at in (
        (found.strata["sex"]["F"], women),
        (found.strata["age"]["59.5 or under"], young),
    ):
        assert own.auc.value == pytest.approx(roc_auc_score(truth[at], chances[at]))
    assert found.confounds["age, sex and quality"].low < 0.5


@pytest.mark.parametrize(("distance", "true_auc"), [(0, 0.5), (1, 0.7602), (3, 0.9831)])
def test_the_aucs_interval_holds_the_truth_in_small_samples(rng, distance, true_auc):
    labels = np.arange(20) < 8
    found = [auc_of_fixed_scores(labels, rng.normal(distance * labels)) for _ in range(300)]
    assert np.mean([own.low <= true_auc <= own.high for own in found]) >= 0.93


def test_whom_it_learnt_from_is_left_out_with_their_other_recordings(model):
    fingerprints = [f"0-{n}" if n < 4 else f"new-{n}" for n in range(20)]
    people = [f"p{n % 18}" for n in range(20)]
    found = unseen(model, cohort(1, 20, fingerprint=fingerprints, person=people))
    assert found.trained_on == ["s0", "s1", "s2", "s3", "s18", "s19"]
    assert check(model, found).overall.sizes == (7, 7)
    with pytest.raises(InputError, match="trained on 60 recordings"):
        unseen(model, cohort(0))


def test_a_person_counts_once(model):
    table = cohort(1, 30, person=[f"p{n % 10}" for n in range(30)])
    assert check(model, unseen(model, table)).overall.sizes == (5, 5)


def test_controls_alone_give_the_false_alarm_rate_and_others_are_told_apart(model):
    table = cohort(1, groups=("HC", "MDD"), shift=0.5)
    chances = np.array([own.probability for _, own in predictions(model, table)])
    found = check(model, unseen(model, table))
    assert (found.overall.auc, found.overall.sensitivity) == (None, None)
    assert found.false_alarms.value == np.mean(chances[::2] >= 0.5)
    assert found.other_groups["MDD"][1].value == np.mean(chances[1::2] >= 0.5)
    with pytest.raises(InputError, match="smaller group has 0"):
        adapted(model, unseen(model, table))


def test_group_names_are_matched_and_never_guessed():
    model = bundled_model()
    assert matching_groups(model, ["hc", "sz"]) == ("hc", "sz")
    assert matching_groups(model, ["HC", "SZ"], ["SZ", "HC"]) == PAIR
    assert matching_groups(model, ["FEP", "HC"], ["HC", "FEP"]) == ("HC", "FEP")
    for present, pair, cause in (
        (["A", "B"], None, "--pair"),
        ([], None, "no groups"),
        (["MDD", "SZ"], ["SZ", "MDD"], "Name first"),
        (["A", "B"], ["A", "C"], "A and B"),
    ):
        with pytest.raises(InputError, match=cause):
            matching_groups(model, present, pair)


@pytest.mark.parametrize("changes", [{"effect": 0}, {"shift": 2.0}])
def test_a_model_that_failed_at_a_site_gives_no_label_there(model, changes):
    found = check(model, unseen(model, cohort(1, site="Away", **changes)))
    checked = model.with_checks([found, found])
    assert len(checked.card.checks) == 1
    there, home, elsewhere = (
        predictions(checked, cohort(2, effect=2, site=site))[1][1] for site in ("Away", "Home", "Z")
    )
    assert (there.label, home.label, elsewhere.label) == (INCONCLUSIVE, "SZ", INCONCLUSIVE)
    assert "failed-here" in {flag.code for flag in there.flags} - {f.code for f in elsewhere.flags}
    assert "checked on 30 patients and 30 controls" in there.checked
    assert "cross-validated" in home.checked
    assert "not been checked" in elsewhere.checked
    assert not bundled_model().with_checks([found]).card.checks


def test_adapting_mends_a_shift_for_new_people(model, tmp_path):
    here = {"shift": 1.5, "site": "Away", "groups": ("well", "ill")}
    table, later = cohort(1, **here), cohort(2, 400, **here)
    adapted(model, unseen(model, table, here["groups"])).save(tmp_path / "m.json")
    new = load_model(tmp_path / "m.json")
    before, after = (check(own, unseen(own, later, here["groups"])) for own in (model, new))
    assert before.overall.specificity.value < 0.2 < 0.8 < after.overall.specificity.value
    assert after.overall.auc.value == pytest.approx(before.overall.auc.value)
    assert after.right[0] > 100
    assert (new.fitted.weights, new.card.groups) == (model.fitted.weights, here["groups"])
    assert new.card.before_adapting == model.card.validation
    assert all(own.out_of_fold for _, own in predictions(new, table))


def test_adapting_to_noise_earns_no_label_and_no_one_calibrates_themselves(model):
    table = cohort(1, effect=0)
    new = adapted(model, unseen(model, table))
    assert {own.label for _, own in predictions(new, cohort(2, effect=3))} == {INCONCLUSIVE}
    # Far on the wrong side: a calibration that saw them would bend towards them.
    table = cohort(1, effect=2)
    odd = replace(table, values=np.vstack([table.values[:1] + 5, table.values[1:]]))
    new = adapted(model, unseen(model, odd))
    score = predictions(new, odd)[0][1].score
    fitted = new.fitted.calibration.probability(np.array([score]))[0, 0]
    assert new.trained_on["1-0"][0] > fitted


def test_a_model_of_one_site_labels_no_one_elsewhere_until_it_has_passed_there(model):
    away = cohort(5, site="Away")
    assert {own.label for _, own in predictions(model, away)} == {INCONCLUSIVE}
    passed = model.with_checks([check(model, unseen(model, away))])
    assert {own.label for _, own in predictions(passed, away)} >= set(PAIR)


def test_validating_twice_does_not_undo_a_failure(model):
    shifted = cohort(6, shift=1.5, site="Away")
    first = check(model, unseen(model, shifted))
    failed = model.with_checks([first])
    assert "labels were wrong" in first.failure
    assert check(failed, unseen(failed, shifted)).failure == first.failure
