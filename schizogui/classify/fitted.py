"""A fitted classifier as plain numbers, and the scores that it gives."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ..base.arrays import Array
from ..base.frozen import Frozen

Numbers = tuple[float, ...]
_LEAST_SLOPE = 0.01


class Tree(Frozen):
    # By node; a leaf has -1 for its children.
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
        return self

    def vote(self, row: list[float]) -> float:
        node = 0
        while self.left[node] >= 0:
            below = row[self.column[node]] <= self.threshold[node]
            node = self.left[node] if below else self.right[node]
        return self.share[node]


class Family(Frozen):
    """A logistic regression on the next few columns."""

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
        from ..measures.logistic import newton

        # Platt's targets keep a perfect separation from claiming certainty.
        targets = np.where(labels, 1 - 1 / (labels.sum() + 2), 1 / ((~labels).sum() + 2))
        design = np.column_stack([scores, np.ones(len(scores))])
        found, hessian = newton(
            design, targets, balanced_weights(labels), np.full(2, 0.01), np.zeros(2)
        )
        # Held-out scores that run backwards are noise, not a reason to turn the model round.
        slope, intercept = found if found[0] > _LEAST_SLOPE else (_LEAST_SLOPE, 0.0)
        return cls(slope=slope, intercept=intercept, covariance=np.linalg.inv(hessian).tolist())

    def probability(self, scores: Array) -> Array:
        """Rows of the probability and the two ends of its 95% interval."""
        design = np.column_stack([scores, np.ones(len(scores))])
        error = np.sqrt(np.maximum(((design @ np.array(self.covariance)) * design).sum(axis=1), 0))
        centre = self.slope * scores + self.intercept
        return sigmoid(centre[:, None] + 1.96 * error[:, None] * [0, -1, 1])


class Fitted(Frozen):
    mean: Numbers
    scale: Numbers
    # Logistic regression has weights, followed by the intercept; a forest has trees.
    weights: Numbers = ()
    trees: tuple[Tree, ...] = ()
    # In place of both: several regressions, whose probabilities are averaged.
    families: tuple[Family, ...] = ()
    importance: Numbers
    calibration: Calibration

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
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
        if not self.trees:
            sums = [terms.sum(axis=1) + intercept for terms, intercept in self.terms(standard)]
            return mean_score(np.array(sums))
        rows = standard.astype(np.float32).tolist()
        return vote_scores(np.array([np.mean([t.vote(row) for t in self.trees]) for row in rows]))


def sigmoid(scores: Array) -> Array:
    return np.asarray(0.5 + 0.5 * np.tanh(scores / 2))


def balanced_weights(labels: Array) -> Array:
    """As if the groups were of one size."""
    return np.asarray(0.5 / np.where(labels, labels.mean(), 1 - labels.mean()))


def standardised(values: Array, mean: Array, scale: Array) -> Array:
    """A missing value becomes the training mean, and no value counts for more than 6 SD."""
    standard = (values - mean) / scale
    standard[np.isnan(standard)] = 0
    return np.asarray(np.clip(standard, -6, 6, out=standard))


def mean_score(scores: Array) -> Array:
    """The log odds of the mean probability, from log odds (regressions, rows)."""
    if len(scores) == 1:
        return np.asarray(scores[0])
    second, first = (np.logaddexp.reduce(-np.logaddexp(0, signed)) for signed in (-scores, scores))
    return np.asarray(second - first)


def vote_scores(shares: Array) -> Array:
    return np.asarray(np.log((shares + 0.02) / (1.02 - shares)))
