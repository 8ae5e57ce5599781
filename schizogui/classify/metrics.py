"""How well held-out probabilities tell two groups apart."""

import numpy as np

from ..base.arrays import Array
from ..base.frozen import Frozen

_RESAMPLES = 2000
_Z = 1.959964


class Estimate(Frozen):
    """A figure and its 95% interval over people."""

    value: float
    low: float
    high: float

    def text(self, percent: bool = False) -> str:
        value, low, high = (f"{x:.0%}" if percent else f"{x:.2f}" for _, x in self)
        return f"{value} ({low}–{high})"


def _wins(labels: Array, scores: Array) -> Array:
    return np.asarray(0.5 + 0.5 * np.sign(scores[labels, None] - scores[~labels]))


def auc(labels: Array, scores: Array) -> float:
    return float(_wins(labels, scores).mean())


def auc_error(value: float, n_first: int, n_second: int) -> float:
    """Hanley and McNeil's standard error, in the symmetric form of Newcombe (2006,
    doi:10.1002/sim.2324)."""
    others = (n_first + n_second) / 2 - 1
    spread = 1 + others * ((1 - value) / (2 - value) + value / (1 + value))
    return float(np.sqrt(value * (1 - value) * spread / (n_first * n_second)))


def auc_of_fixed_scores(labels: Array, scores: Array) -> Estimate:
    """With Newcombe's score interval. A bootstrap's has no width where all are ranked rightly."""
    value, sizes = auc(labels, scores), (int(labels.sum()), int((~labels).sum()))
    grid = np.linspace(0, 1, 2001)
    fitting = [true for true in grid if abs(value - true) <= _Z * auc_error(true, *sizes)]
    return Estimate(value=value, low=min([value, *fitting]), high=max([value, *fitting]))


def share_of(count: int, total: int) -> Estimate:
    """With Wilson's interval."""
    centre = (count + _Z**2 / 2) / (total + _Z**2)
    reach = _Z * np.sqrt(count * (total - count) / total + _Z**2 / 4) / (total + _Z**2)
    return Estimate(value=count / total, low=max(centre - reach, 0), high=min(centre + reach, 1))


def estimates(labels: Array, probabilities: Array) -> dict[str, Estimate]:
    """From (repeats, people): each figure is the mean over the repeats."""
    rng = np.random.default_rng(0)
    positive, negative = (
        np.vstack([np.ones(n), rng.multinomial(n, np.full(n, 1 / n), _RESAMPLES)])
        for n in (labels.sum(), (~labels).sum())
    )
    called = (probabilities >= 0.5).mean(axis=0)
    wins = np.mean([_wins(labels, row) for row in probabilities], axis=0)
    tp, fp = positive @ called[labels], negative @ called[~labels]
    fn, tn = labels.sum() - tp, (~labels).sum() - fp
    draws = {
        "auc": ((positive @ wins) * negative).sum(axis=1) / wins.size,
        "balanced_accuracy": (tp / (tp + fn) + tn / (tn + fp)) / 2,
        "accuracy": (tp + tn) / len(labels),
        "sensitivity": tp / (tp + fn),
        "specificity": tn / (tn + fp),
        "ppv": tp / np.maximum(tp + fp, 1e-9),
        "npv": tn / np.maximum(tn + fn, 1e-9),
    }
    return {
        name: Estimate(value=x[0], low=np.quantile(x[1:], 0.025), high=np.quantile(x[1:], 0.975))
        for name, x in draws.items()
    }


def at_prevalence(probability: float, prevalence: float) -> float:
    """A probability among equal groups, moved to a population with this share of patients."""
    weight = probability * prevalence
    return weight / (weight + (1 - probability) * (1 - prevalence))
