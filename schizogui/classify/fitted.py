"""A fitted classifier as plain numbers, and the scores that it gives."""

from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from ..base.arrays import Array
from ..base.frozen import Frozen
from ..measures.trees import Trees

Numbers = tuple[float, ...]
_LEAST_SLOPE = 0.01


class Tree(Frozen):
    """One row of `Trees`, without its unused nodes."""

    left: tuple[int, ...] = Field(min_length=1)
    right: tuple[int, ...]
    column: tuple[int, ...]
    threshold: Numbers
    share: Numbers

    @model_validator(mode="after")
    def _leads_downwards(self) -> Self:
        size = len(self.left)
        if {len(part) for _, part in self} != {size}:
            raise ValueError("A tree's parts differ in length")
        for node, children in enumerate(zip(self.left, self.right, strict=True)):
            if children != (-1, -1) and not all(node < child < size for child in children):
                raise ValueError("A tree loops")
        if not all(0 <= share <= 1 for share in self.share):
            raise ValueError("A tree's shares are not between 0 and 1")
        return self


class Parameters(NamedTuple):
    """What is saved of one fitted estimator."""

    importance: Array
    weights: Numbers = ()
    trees: tuple[Tree, ...] = ()


def as_weights(estimator: Any) -> Parameters:
    sizes = np.abs(estimator.coef_).ravel()
    weights = np.append(estimator.coef_, estimator.intercept_)
    return Parameters(sizes / (sizes.sum() or 1), weights=tuple(weights))


def as_trees(trees: Trees, importance: Array) -> Parameters:
    sizes = np.maximum(trees.left, trees.right).max(axis=1, initial=0) + 1
    saved = (
        Tree.parse({name: part[n, :size].tolist() for name, part in trees._asdict().items()})
        for n, size in enumerate(sizes)
    )
    return Parameters(importance, trees=tuple(saved))


def _stacked(trees: tuple[Tree, ...]) -> Trees:
    size = max(len(tree.left) for tree in trees)
    padded = ([part + (-1,) * (size - len(part)) for _, part in tree] for tree in trees)
    return Trees(*map(np.array, zip(*padded, strict=True)))


class Family(Frozen):
    """A linear model of the next few columns."""

    name: str
    # Followed by the intercept.
    weights: Numbers = Field(min_length=2)


class Calibration(Frozen):
    """From a score to the probability among equally many of both groups."""

    slope: float
    intercept: float
    covariance: tuple[tuple[float, float], tuple[float, float]]

    @classmethod
    def fit(cls, scores: Array, labels: Array) -> "Calibration":
        """Platt's method. scikit-learn gives no covariance, so that is the Hessian's inverse."""
        from sklearn.calibration import CalibratedClassifierCV

        from ..measures.logistic import balanced_weights
        from .estimators import GivenScores

        weights, rows = balanced_weights(labels), np.arange(len(labels))
        calibrated = CalibratedClassifierCV(GivenScores(), method="sigmoid", cv=[(rows, rows)])
        calibrated.fit(scores[:, None], labels, sample_weight=weights)
        (platt,) = calibrated.calibrated_classifiers_[0].calibrators
        # Held-out scores that run backwards are noise, not a reason to turn the model round.
        slope, intercept = (-platt.a_, -platt.b_) if -platt.a_ > _LEAST_SLOPE else (_LEAST_SLOPE, 0)
        chances, design = platt.predict(scores), np.column_stack([scores, np.ones(len(scores))])
        hessian = (design.T * weights * chances * (1 - chances)) @ design
        return cls(slope=slope, intercept=intercept, covariance=np.linalg.pinv(hessian).tolist())

    def probability(self, scores: Array) -> Array:
        """Rows of the probability and the two ends of its 95% interval."""
        design = np.column_stack([scores, np.ones(len(scores))])
        error = np.sqrt(np.maximum(((design @ np.array(self.covariance)) * design).sum(axis=1), 0))
        centre = self.slope * scores + self.intercept
        return sigmoid(centre[:, None] + 1.96 * error[:, None] * [0, -1, 1])


class SavedClassifier(Frozen):
    mean: Numbers
    scale: Numbers
    # It has one of three forms: weights followed by the intercept, trees, or several linear
    # models whose probabilities are averaged.
    weights: Numbers = ()
    trees: tuple[Tree, ...] = ()
    families: tuple[Family, ...] = ()
    importance: Numbers
    calibration: Calibration

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if sum(map(bool, (self.weights, self.trees, self.families))) != 1:
            raise ValueError("It must hold one of weights, trees and families")
        size = len(self.mean)
        columns = (column for tree in self.trees for column in tree.column)
        n_weights = sum(len(weights) - 1 for weights in self._regressions)
        fits = all(0 <= column < size for column in columns) if self.trees else n_weights == size
        if not (fits and len(self.scale) == len(self.importance) == size and all(self.scale)):
            raise ValueError("Its numbers do not fit its features")
        return self

    @property
    def _regressions(self) -> list[Numbers]:
        return [family.weights for family in self.families] or [self.weights]

    def terms(self, standard: Array) -> list[tuple[Array, float]]:
        """For each regression: its columns times their weights, and its intercept."""
        ends = np.cumsum([len(weights) - 1 for weights in self._regressions])
        blocks = np.split(standard, ends[:-1], axis=-1)
        return [
            (block * weights[:-1], weights[-1])
            for block, weights in zip(blocks, self._regressions, strict=True)
        ]

    def standardised(self, values: Array) -> Array:
        return standardised(values, np.array(self.mean), np.array(self.scale))

    def scores(self, standard: Array) -> Array:
        if self.trees:
            return _stacked(self.trees).scores(standard)
        sums = [terms.sum(axis=1) + intercept for terms, intercept in self.terms(standard)]
        return mean_score(np.array(sums))


def sigmoid(scores: Array) -> Array:
    return np.asarray(0.5 + 0.5 * np.tanh(scores / 2))


def standardised(values: Array, mean: Array, scale: Array) -> Array:
    """A missing value becomes the training mean, and no value counts for more than 6 SD."""
    standard = values - mean
    standard /= scale
    standard[np.isnan(standard)] = 0
    return np.asarray(np.clip(standard, -6, 6, out=standard))


def mean_score(scores: Array) -> Array:
    """The log odds of the mean probability, from log odds (regressions, rows)."""
    if len(scores) == 1:
        return np.asarray(scores[0])
    second, first = (np.logaddexp.reduce(-np.logaddexp(0, signed)) for signed in (-scores, scores))
    return np.asarray(second - first)
