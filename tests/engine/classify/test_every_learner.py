"""What holds for every module in classify/learners."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import check_estimator

from schizogui.analyses.settings import Settings
from schizogui.base.errors import InputError
from schizogui.classify import fitting, validation
from schizogui.classify.estimators import CompiledForest, CompiledLogistic
from schizogui.classify.learner import learners
from schizogui.classify.recipe import Recipe
from schizogui.classify.training import pose_problem, train
from schizogui.measures import logistic
from schizogui.report.model_report import write_model_report
from schizogui.study.store.saved_files import load_model
from tests.support import table_of, three_families

ROOT = Path(__file__).parents[3]
PAIR = ("HC", "SZ")
every_learner = pytest.mark.parametrize("method", learners())


@every_learner
def test_it_finds_an_effect_and_its_model_is_saved_and_reported(rng, tmp_path, method):
    recipe = Recipe(method=method, features="all")
    model = train(three_families(rng, [2, 0, 0]), PAIR, Settings(), recipe)
    assert model.card.validation.figures["auc"].value > 0.85
    assert np.argmax(model.fitted.importance) in (0, 1)
    assert model.card.name == learners()[method].title
    model.save(tmp_path / "m.json")
    assert load_model(tmp_path / "m.json") == model
    assert write_model_report(model, tmp_path / "m.pdf").stat().st_size


@every_learner
def test_its_model_predicts_without_scikit_learn(rng, tmp_path, method):
    table = three_families(rng, [2, 0, 0], 10)
    train(table, PAIR, Settings(), Recipe(method=method)).save(tmp_path / "m.json")
    script = f"""
import pathlib, sys
from schizogui.analyses.table import Row
from schizogui.study.store.saved_files import load_model
from schizogui.classify.prediction import predict
model = load_model(pathlib.Path({str(tmp_path / "m.json")!r}))
assert predict(model, Row("a"), dict.fromkeys(model.keys, 1.0), []).contributions
assert not {{"sklearn", "numba"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@every_learner
@pytest.mark.parametrize("features", ["mean", "all"])
def test_what_is_saved_scores_as_the_pipelines_did(rng, method, features):
    table = three_families(rng, [1, 1, 1])
    table.values[::7, 0], table.values[:, 3], table.values[1:, 5] = np.nan, 0.1, np.nan
    problem = pose_problem(table, PAIR, Recipe(method=method, features=features))[0]
    classifier = fitting.fit(problem, fitting.inner_folds(problem, rng))
    fresh = {name: 4 * rng.normal(size=values.shape) for name, values in problem.sets.items()}
    saved = classifier.saved()
    standard = saved.standardised(np.hstack([fresh[name] for name in classifier.members]))
    unseen = fitting.Problem(fresh, problem.labels, problem.people, problem.sites, problem.recipe)
    np.testing.assert_allclose(
        saved.calibration.probability(saved.scores(standard)), classifier.probability(unseen)
    )


@every_learner
@pytest.mark.parametrize("n_features", [4, 60])
def test_tuning_sees_the_estimators_own_scores(rng, method, n_features):
    learner, labels = learners()[method], np.arange(30) < 12
    data, unseen = rng.normal(size=(2, 30, n_features))
    grid = learner.grid(Recipe().penalties, n_features)
    estimators = [learner.estimator(**entry | learner.while_tuning) for entry in grid]
    expected = [estimator.fit(data, labels).decision_function(unseen) for estimator in estimators]
    found = fitting.grid_scores(learner, data, labels, grid, unseen)
    np.testing.assert_allclose(found, expected, atol=1e-6)


@every_learner
def test_threads_change_no_number(rng, method):
    problem = pose_problem(three_families(rng, [1, 0, 0]), PAIR, Recipe(method=method))[0]
    one, three = (validation.out_of_fold(problem, 0, threads)[0] for threads in (1, 3))
    np.testing.assert_array_equal(one, three)
    assert validation.permutation_aucs(problem, range(3), 3) == validation.permutation_aucs(
        problem, range(3)
    )


@every_learner
def test_the_fewest_people_and_features_that_say_nothing_are_at_chance(method):
    table = table_of(np.ones((10, 2)), PAIR * 5)
    model = train(table, PAIR, Settings(), Recipe(method=method))
    assert model.card.validation.doubt


def test_an_unknown_learner_is_refused_with_the_known_ones(rng, tmp_path):
    with pytest.raises(InputError, match=r"method: .*'forest', 'logistic' or 'svm'"):
        Recipe().changed(method="tree")
    content = json.loads((ROOT / "resources/bundled_model.json").read_bytes())
    content["card"]["recipe"]["method"] = "tree"
    (tmp_path / "m.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match="method"):
        load_model(tmp_path / "m.json")


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("estimator", [CompiledLogistic(), CompiledForest(20)], ids=repr)
def test_the_compiled_estimators_pass_scikit_learns_checks(estimator):
    check_estimator(estimator)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("method", ["logistic", "svm"])
def test_a_fit_that_does_not_converge_stops_the_training(rng, monkeypatch, method):
    monkeypatch.setattr(logistic, "_MOST_STEPS", 1)
    monkeypatch.setattr("sklearn.svm.SVC", lambda **given: SVC(**given | {"max_iter": 1}))
    with pytest.raises(InputError, match="did not converge"):
        train(three_families(rng, [1, 0, 0]), PAIR, Settings(), Recipe(method=method), threads=2)


def test_the_example_in_the_docs_is_a_learner(tmp_path):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    name, source = re.search(
        r"# schizogui/classify/learners/(\w+)\.py\n(.*?)```", page, re.S
    ).groups()
    (tmp_path / f"{name}.py").write_text(source, "utf-8")
    # Learners are found on import, so the tests above run on it in a process of their own.
    script = f"""
import sys, pytest
from schizogui.classify import learners
learners.__path__.append({str(tmp_path)!r})
sys.exit(pytest.main([{__file__!r}, "-k", "{name} and not predicts_without"]))
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)
