"""This project's own maths, as scikit-learn estimators. The window must not import this."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.preprocessing import StandardScaler
from sklearn.utils import ClassifierTags, check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ..base.arrays import Array
from ..measures.forest import grow_forest
from ..measures.logistic import fit_logistic
from .fitted import standardised


class BoundedScaler(StandardScaler):  # type: ignore[misc]
    """Also fills in missing values and bounds outliers, just as a saved classifier does."""

    def fit(self, X: Array, y: object = None) -> Self:
        with np.errstate(invalid="ignore", divide="ignore"):
            super().fit(X)
        self.mean_: Array = np.nan_to_num(self.mean_)
        # A constant column's spread is rounding error, which must not be blown up into a feature.
        self.scale_: Array = np.where(self.scale_ > 1e-9 * np.abs(self.mean_), self.scale_, 1.0)
        return self

    def transform(self, X: Array) -> Array:
        return standardised(X, self.mean_, self.scale_)


class _TwoClasses(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Both classes are weighted as if of one size. A subclass has `_learn` and `_scores`."""

    def fit(self, X: Array, y: Array) -> Self:
        X, y = validate_data(self, X, y, dtype=float)
        check_classification_targets(y)
        self.classes_ = np.unique(y)
        if (count := len(self.classes_)) != 2:
            raise ValueError(f"Only binary classification is supported, not {count} class(es).")
        self._learn(X, y == self.classes_[1])
        return self

    def decision_function(self, X: Array) -> Array:
        check_is_fitted(self)
        return np.asarray(self._scores(validate_data(self, X, dtype=float, reset=False)))

    def predict(self, X: Array) -> Array:
        is_second = self.decision_function(X) > 0
        return np.asarray(self.classes_[is_second.astype(int)])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags = ClassifierTags(multi_class=False)
        return tags


class CompiledLogistic(_TwoClasses):
    """Its solver draws nothing, so `random_state` changes no number."""

    def __init__(self, C: float = 1.0, random_state: int | None = None) -> None:
        self.C, self.random_state = C, random_state

    def _learn(self, data: Array, labels: Array) -> None:
        fits = fit_logistic(data, labels, [self.C])
        self.coef_, self.intercept_ = fits[:, :-1], fits[:, -1]

    def _scores(self, data: Array) -> Array:
        return np.asarray(data @ self.coef_[0] + self.intercept_)


class CompiledForest(_TwoClasses):
    def __init__(
        self, n_estimators: int = 200, max_features: int = 1, random_state: int | None = None
    ) -> None:
        self.n_estimators, self.max_features = n_estimators, max_features
        self.random_state = random_state

    def _learn(self, data: Array, labels: Array) -> None:
        seed = self.random_state
        if not isinstance(seed, int):
            seed = check_random_state(seed).randint(2**31 - 1)
        self.trees_, self.feature_importances_ = grow_forest(
            data, labels, self.n_estimators, self.max_features, seed
        )

    def _scores(self, data: Array) -> Array:
        return self.trees_.scores(data)


class GivenScores(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Passes its one column on, so that scores which are already held out can be calibrated."""

    def fit(self, X: Array, y: Array, sample_weight: object = None) -> Self:
        self.classes_ = np.unique(y)
        return self

    def decision_function(self, X: Array) -> Array:
        return X[:, 0]
