from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import balanced_accuracy_score, roc_auc_score

from schizogui.analyses.result import Key
from schizogui.analyses.settings import Settings
from schizogui.analyses.table import FeatureTable
from schizogui.base.errors import InputError
from schizogui.base.flags import note
from schizogui.classify import fitting, validation
from schizogui.classify.feature_sets import ABSOLUTE
from schizogui.classify.fitted import Calibration
from schizogui.classify.metrics import at_prevalence, estimates
from schizogui.classify.prediction import predict
from schizogui.classify.recipe import MEAN, RACZ_2020, Recipe
from schizogui.classify.training import pose_problem, train
from schizogui.figures.score_charts import learning_text
from schizogui.measures.logistic import fit_logistic
from tests.support import table_of, three_families

PAIR, GROUPS = ("HC", "SZ"), ["HC", "SZ"] * 20


def validated(table, **recipe):
    return train(table, PAIR, Settings(), Recipe(**recipe)).card.validation


@pytest.mark.parametrize("n_features", [5, 300])
def test_logistic_regression_equals_scikit_learn(rng, n_features):
    data, labels = rng.normal(size=(40, n_features)), np.arange(40) < 15
    fits = fit_logistic(data, labels, (0.01, 1))
    for strength, found in zip((0.01, 1), fits, strict=True):
        expected = LogisticRegression(
            C=strength, class_weight="balanced", tol=1e-10, max_iter=5000
        ).fit(data, labels)
        np.testing.assert_allclose(found, np.append(expected.coef_, expected.intercept_), atol=1e-4)


def test_the_calibration_and_its_covariance_equal_statsmodels(rng):
    labels = np.arange(60) < 20
    scores, weights = rng.normal(size=60) + labels, np.where(labels, 1.5, 0.75)
    platts_targets = np.where(labels, 31 / 32, 1 / 32)
    design = np.column_stack([scores, np.ones(60)])
    expected = sm.GLM(platts_targets, design, sm.families.Binomial(), var_weights=weights).fit()
    found = Calibration.fit(scores, labels)
    np.testing.assert_allclose([found.slope, found.intercept], expected.params, atol=1e-4)
    np.testing.assert_allclose(found.covariance, expected.cov_params(), atol=1e-4)
    assert Calibration.fit(-scores, labels).slope > 0


def test_folds_are_those_of_earlier_releases():
    labels, people = np.arange(23) % 3 == 0, np.arange(23)
    rng = np.random.default_rng(0)
    dealt = np.concatenate([rng.permutation(people[labels == side]) for side in (True, False)])
    folds = validation.person_folds(labels, people, 5, np.random.default_rng(0))
    np.testing.assert_array_equal(folds[dealt], people % 5)


def test_figures_equal_scikit_learn(rng):
    labels = np.arange(50) < 20
    chances = np.clip(rng.random(50) + 0.2 * labels, 0, 1).round(1)
    found = estimates(labels, chances[None])
    assert found["auc"].value == pytest.approx(roc_auc_score(labels, chances))
    assert found["balanced_accuracy"].value == pytest.approx(
        balanced_accuracy_score(labels, chances >= 0.5)
    )
    assert found["ppv"].value == pytest.approx(labels[chances >= 0.5].mean())
    assert at_prevalence(0.9, 0.1) == pytest.approx(0.5)


def test_noise_with_far_more_columns_than_subjects_scores_at_chance(rng):
    aucs = [
        validated(table_of(rng.normal(size=(40, 400)), GROUPS)).figures["auc"].value
        for _ in range(40)
    ]
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize("told_by", ["person", "fingerprint"])
def test_duplicated_recordings_score_at_chance(rng, told_by):
    same = {told_by: [f"p{n}" for n in range(40)] * 3}
    tables = [
        table_of(np.tile(rng.normal(size=(40, 100)), (3, 1)), GROUPS * 3, **same) for _ in range(6)
    ]
    assert np.mean([validated(table).figures["auc"].value for table in tables]) < 0.62
    # The same rows, taken for strangers, leak.
    assert validated(table_of(tables[0].values, GROUPS * 3)).figures["auc"].value > 0.9


def test_a_held_out_person_changes_nothing_in_their_own_fit(rng):
    values = rng.normal(size=(40, 8))
    problem = pose_problem(table_of(values, GROUPS), PAIR, Recipe())[0]
    before = validation.out_of_fold(problem, 0)[0]
    folds = validation.person_folds(problem.labels, problem.people, 10, np.random.default_rng(0))
    first, *mates = np.flatnonzero(folds == 0)
    next(iter(problem.sets.values()))[first] = 1e6
    np.testing.assert_array_equal(validation.out_of_fold(problem, 0)[0][mates], before[mates])


def test_a_real_effect_beats_its_permutations_and_a_site_effect_is_exposed(rng):
    patient = np.arange(40) % 2
    sites = np.where(np.arange(40) < 20, "A", "B")
    values = rng.normal(size=(40, 3)) + 3 * np.column_stack(
        [patient * (sites == "A"), patient * (sites == "B"), 0 * patient]
    )
    values[3, 2] = np.nan
    table = table_of(
        values,
        GROUPS,
        site=sites,
        clinical=[{"age": 30 + 10 * own + rng.normal()} for own in patient],
    )
    model = train(table, PAIR, Settings(), Recipe())
    model = model.with_permutations(
        validation.permutation_aucs(pose_problem(table, PAIR, Recipe())[0], range(39))
    )
    found = model.card.validation
    assert found.permutation_p == 1 / 40
    assert (
        np.mean([own.value for own in found.across_sites.values()])
        < found.figures["auc"].value - 0.15
    )
    assert found.confounds["age"].value > 0.95
    assert any(limit.startswith("Age alone") for limit in model.card.limits)


def test_raczs_protocol(rng):
    base = table_of(rng.normal(size=(12, 3)) + np.outer(np.arange(12) % 2, [5, 0, 0]), GROUPS[:12])
    keys = [
        Key("dynamic", name, "delta", threshold="area") for name in ("D_mean", "C_mean", "E_mean")
    ]
    table = FeatureTable(base.rows, keys, base.values)
    model = train(table, PAIR, Settings(), RACZ_2020)
    assert model.card.validation.scheme == "6-fold by person"
    assert np.argmax(model.fitted.importance) == 0


def test_what_cannot_be_trained_is_explained(rng):
    with pytest.raises(InputError, match="smaller group has 3"):
        validated(table_of(rng.normal(size=(6, 2)), GROUPS[:6]))
    with pytest.raises(InputError, match="in both groups"):
        validated(
            table_of(
                rng.normal(size=(40, 2)), GROUPS, person=["same"] * 2 + list(map(str, range(38)))
            )
        )


def test_the_mean_over_families_is_that_of_scikit_learns_regressions(rng):
    table = three_families(rng, [1, 1, 1])
    model = train(table, PAIR, Settings(), Recipe(features="mean", penalties=(0.1,)))
    standard = (table.values - table.values.mean(axis=0)) / table.values.std(axis=0)
    chances = [
        LogisticRegression(C=0.1, tol=1e-9).fit(own, table.in_group("SZ")).predict_proba(own)[:, 1]
        for own in np.split(standard, 3, axis=1)
    ]
    scores = model.fitted.scores(standard)
    np.testing.assert_allclose(1 / (1 + np.exp(-scores)), np.mean(chances, axis=0), atol=1e-4)
    features = dict(zip(table.keys, table.values[0], strict=True))
    contribution = predict(model, table.rows[0], features, []).contributions[0]
    without = standard[:1] * [key != contribution.key for key in model.keys]
    fall = scores[0] - model.fitted.scores(without)[0]
    assert contribution.size == pytest.approx(fall * model.fitted.calibration.slope)


def test_the_default_is_the_mean_unless_one_family_is_clearly_better(rng):
    assert validated(three_families(rng, [1, 1, 1], 200)).chosen == {MEAN: 50}
    table = three_families(rng, [0, 0, 0])
    problem = pose_problem(table, PAIR, Recipe(penalties=(1,)))[0]
    noise = {fitting._Choice((name,), 0): 5 * rng.normal(size=40) for name in problem.sets}
    telling = fitting._Choice((ABSOLUTE,), 0)
    assert fitting._chosen(problem, noise | {telling: 0.1 * problem.labels})[0] == telling


def test_absolute_power_is_used_only_where_gains_compare(rng):
    def families(**columns):
        return pose_problem(three_families(rng, [0, 0, 3], **columns), PAIR, Recipe())[0].sets

    odd = {"reading": [note("implausible-gain", "Too large.")]}
    assert np.isnan(families(flags=[odd] + [{}] * 39)[ABSOLUTE]).sum(axis=0).tolist() == [1, 1]
    for columns in ({"flags": [odd] * 40}, {"site": "AABB" * 10}, {"equipment": "AABB" * 10}):
        assert ABSOLUTE not in families(**columns)
    table = three_families(rng, [0, 0, 3])
    model = train(table, PAIR, Settings(), Recipe())
    features = dict(zip(table.keys, table.values[1] + [0, 0, 0, 0, 1, 1], strict=True))
    usual, doubted = (
        predict(model, row, features, [])
        for row in (table.rows[1], replace(table.rows[1], flags=odd))
    )
    assert (usual.label, doubted.label) == ("SZ", "inconclusive")


@pytest.mark.parametrize(
    ("n_features", "effect", "verdict"), [(400, 0.17, "probably help"), (1, 2, "add little")]
)
def test_the_learning_curve_rises_only_while_there_is_more_to_learn(
    rng, n_features, effect, verdict
):
    values = rng.normal(size=(80, n_features)) + effect * (np.arange(80) % 2)[:, None]
    table = table_of(values, GROUPS * 2)
    curve = validation.learning_curve(pose_problem(table, PAIR, Recipe())[0])
    assert [people for people, _ in curve] == [20, 40, 60]
    assert verdict in learning_text([*curve, (80, validated(table).figures["auc"])])


def test_fractal_dimensions_stay_below_30_hz_only_behind_such_a_low_pass(rng):
    table = table_of(rng.normal(size=(len(GROUPS), 1)), GROUPS)
    table.keys[:] = [Key("fractal-dimension", "fdi")]
    with pytest.raises(InputError, match="read above 30 Hz"):
        pose_problem(table, PAIR, Recipe(), Settings())
    assert pose_problem(table, PAIR, Recipe(), Settings(cleaning={"lowpass_hz": 30}))[0].sets
    assert pose_problem(table, PAIR, Recipe(below_30_hz=False), Settings())[0].sets
