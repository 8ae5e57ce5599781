"""The probabilities at which a model has earned a label, going by its held-out people."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .fitted import Numbers

LEAST_RIGHT = 0.85


class LabelRecord(NamedTuple):
    people: int
    labelled: int
    right: int


def decision_margin(first: Array | Numbers, second: Array | Numbers) -> float:
    """How far from 0.5 a probability must be to earn a label; infinite if none does.

    The arguments are each group's held-out probabilities of being in the second. The groups count
    as if of one size, and share one margin, since either tail alone holds few people.
    """
    sides = np.sort(0.5 - np.asarray(first)), np.sort(np.asarray(second) - 0.5)
    margins = np.concatenate([side[side > 0] for side in sides])
    size = min(map(len, sides))
    right = sum(size * (1 - np.searchsorted(side, margins) / len(side)) for side in sides)
    wrong = sum(size * np.searchsorted(side, -margins, "right") / len(side) for side in sides)
    # Laplace's rule of succession, so that two or three lucky people make no zone.
    is_firm = (right + 1) / (right + wrong + 2) >= LEAST_RIGHT
    return float(margins[is_firm].min(initial=np.inf))


@lru_cache(8)
def label_record(first: Numbers, second: Numbers) -> LabelRecord:
    """Each person is judged by the margin that the others set."""
    groups, labelled, right = (np.array(first), np.array(second)), 0, 0
    for side, of_group in enumerate(groups):
        for n, probability in enumerate(of_group):
            others = [np.delete(group, n) if group is of_group else group for group in groups]
            if abs(probability - 0.5) >= decision_margin(*others):
                labelled += 1
                right += int((probability > 0.5) == side)
    return LabelRecord(len(first) + len(second), labelled, right)
