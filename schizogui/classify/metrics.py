"""How well held-out probabilities tell two groups apart."""

from functools import lru_cache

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


def pair_wins(labels: Array, scores: Array) -> Array:
    return np.asarray(0.5 + 0.5 * np.sign(scores[labels, None] - scores[~labels]))


def auc(labels: Array, scores: Array) -> float:
    from sklearn.metrics import roc_auc_score

    return float(roc_auc_score(labels, scores))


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


@lru_cache(256)
def share_of(count: int, total: int) -> Estimate:
    """With Wilson's interval."""
    from scipy.stats import binomtest

    low, high = binomtest(count, total).proportion_ci(method="wilson")
    return Estimate(value=count / total, low=low, high=high)


def estimates(labels: Array, probabilities: Array) -> dict[str, Estimate]:
    """From (repeats, people): each figure is the mean over the repeats."""
    from sklearn import metrics

    truth, said = np.tile(labels, len(probabilities)), probabilities.ravel() >= 0.5
    precision, recall, *_ = metrics.precision_recall_fscore_support(truth, said, zero_division=0)
    # The bootstrap is over people, and holds each resample as counts of them.
    rng = np.random.default_rng(0)
    positive, negative = (
        rng.multinomial(n, np.full(n, 1 / n), _RESAMPLES) for n in (labels.sum(), (~labels).sum())
    )
    called = (probabilities >= 0.5).mean(axis=0)
    wins = np.mean([pair_wins(labels, row) for row in probabilities], axis=0)
    tp, fp = positive @ called[labels], negative @ called[~labels]
    fn, tn = labels.sum() - tp, (~labels).sum() - fp
    mean_auc = np.mean([auc(labels, row) for row in probabilities])
    figures = {
        "auc": (mean_auc, ((positive @ wins) * negative).sum(axis=1) / wins.size),
        "balanced_accuracy": (recall.mean(), (tp / (tp + fn) + tn / (tn + fp)) / 2),
        "accuracy": (metrics.accuracy_score(truth, said), (tp + tn) / len(labels)),
        "sensitivity": (recall[1], tp / (tp + fn)),
        "specificity": (recall[0], tn / (tn + fp)),
        "ppv": (precision[1], tp / np.maximum(tp + fp, 1e-9)),
        "npv": (precision[0], tn / np.maximum(tn + fn, 1e-9)),
    }
    return {
        name: Estimate(value=value, low=np.quantile(draws, 0.025), high=np.quantile(draws, 0.975))
        for name, (value, draws) in figures.items()
    }


def at_prevalence(probability: float, prevalence: float) -> float:
    """A probability among equal groups, moved to a population with this share of patients."""
    weight = probability * prevalence
    return weight / (weight + (1 - probability) * (1 - prevalence))
