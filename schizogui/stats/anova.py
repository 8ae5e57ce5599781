"""ANOVA over group and any number of factors within the subject, with type III sums of squares."""

from functools import reduce
from itertools import compress, product
from typing import NamedTuple

import numpy as np
from scipy import linalg, stats

from ..base.arrays import Array


class Term(NamedTuple):
    name: str
    f: float
    df: tuple[float, float]
    p: float
    partial_eta2: float


def anova(
    values: Array, second: Array, factors: list[str], independent: bool = False
) -> list[Term]:
    """Terms of (subjects, levels of each factor...).

    By default the subject is the unit, with Greenhouse and Geisser's correction. `independent`
    counts every band and channel of a subject as a new observation, as Olejarczyk's paper does.
    """
    flat, sizes = values.reshape(len(values), -1), values.shape[1:]
    means = np.array([flat[~second].mean(axis=0), flat[second].mean(axis=0)])
    residuals = flat - means[second.astype(int)]
    spread = 1 / second.sum() + 1 / (~second).sum()
    terms = []
    for varied in product((False, True), repeat=len(factors)):
        helmerts = [linalg.helmert(size, full=True) for size in sizes]
        parts = [rows[1:] if varied[n] else rows[:1] for n, rows in enumerate(helmerts)]
        contrast = reduce(np.kron, parts)
        errors = residuals if independent else residuals @ contrast.T
        error, scatter = (errors**2).sum(), errors @ errors.T
        epsilon = 1.0 if independent else error**2 / (len(contrast) * (scatter**2).sum())
        df = (len(contrast), (len(flat) - 2) * errors.shape[1])
        corrected_df = (df[0] * epsilon, df[1] * epsilon)
        within = list(compress(factors, varied))
        effects = [(["group", *within], means[1] - means[0]), (within, means.sum(axis=0))]
        for names, combined in effects:
            if names:
                squares = ((contrast @ combined) ** 2).sum() / spread
                f = squares / df[0] / (error / df[1])
                p, eta2 = stats.f.sf(f, *corrected_df), squares / (squares + error)
                terms.append(Term(" × ".join(names), f, corrected_df, p, eta2))
    return terms
