import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier

from schizogui.classify.estimators import CompiledForest
from schizogui.measures.forest import grow_forest


@pytest.mark.parametrize("tried", [2, 8])
def test_votes_and_importances_are_scikit_learns(rng, tried):
    data = rng.normal(size=(560, 8)).round(1)
    data[:, 7] = 3
    labels = data[:, 0] + data[:, 1] * data[:, 2] + 0.5 * rng.normal(size=560) > 0
    kept = np.concatenate([np.flatnonzero(labels == side)[:30] for side in (True, False)])
    ours, importance = grow_forest(data[kept], labels[kept], 2000, tried, 0)
    theirs = RandomForestClassifier(2000, max_features=tried, random_state=0)
    theirs.fit(data[kept], labels[kept])
    difference = ours.votes(data[60:]) - theirs.predict_proba(data[60:])[:, 1]
    assert np.abs(difference).mean() < 0.02
    np.testing.assert_allclose(importance, theirs.feature_importances_, atol=0.015)


def test_rows_that_cannot_be_told_apart_share_by_weight():
    labels = np.arange(400) < 100
    forest, _ = grow_forest(np.ones((400, 3)), labels, 200, 1, 0)
    assert forest.votes(np.ones((1, 3))) == pytest.approx([0.5], abs=0.01)


def test_the_random_state_decides_the_forest(rng):
    data, labels = rng.normal(size=(40, 4)), np.arange(40) < 20
    first, again, other = (
        CompiledForest(random_state=seed).fit(data, labels).decision_function(data).tolist()
        for seed in (1, 1, 2)
    )
    assert first == again != other
