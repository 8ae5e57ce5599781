import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier

from schizogui.measures.forest import grow_forest


@pytest.mark.parametrize("tried", [2, 8])
def test_votes_and_importances_are_scikit_learns(rng, tried):
    data = rng.normal(size=(560, 8)).round(1)
    data[:, 7] = 3
    labels = data[:, 0] + data[:, 1] * data[:, 2] + 0.5 * rng.normal(size=560) > 0
    ours = grow_forest(data[:60], labels[:60], np.ones(60), 2000, tried)
    theirs = RandomForestClassifier(2000, max_features=tried, random_state=0)
    theirs.fit(data[:60], labels[:60])
    difference = ours.votes(data[60:]) - theirs.predict_proba(data[60:])[:, 1]
    assert np.abs(difference).mean() < 0.02
    np.testing.assert_allclose(ours.importance, theirs.feature_importances_, atol=0.015)


def test_rows_that_cannot_be_told_apart_share_by_weight():
    labels = np.arange(400) < 100
    forest = grow_forest(np.ones((400, 3)), labels, np.where(labels, 3.0, 1.0), 200, 1)
    assert forest.votes(np.ones((1, 3))) == pytest.approx([0.5], abs=0.01)
