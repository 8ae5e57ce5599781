"""Folds and permutations whose unit is the person, never the recording."""

import numpy as np

from ..base.arrays import Array
from ..measures.folds import stratified_folds


def person_folds(labels: Array, people: Array, most: int, rng: np.random.Generator) -> Array:
    """Each row's fold. Stratified, with no more folds than the smaller group has people."""
    _, first, person_of = np.unique(people, return_index=True, return_inverse=True)
    return np.asarray(stratified_folds(labels[first], most, rng)[person_of])


def permuted_labels(labels: Array, people: Array, sites: Array, rng: np.random.Generator) -> Array:
    """Labels shuffled among the people of each site, so that site alone cannot beat the null."""
    _, first, person_of = np.unique(people, return_index=True, return_inverse=True)
    person_labels = labels[first]
    for site in np.unique(sites):
        here = sites[first] == site
        person_labels[here] = rng.permutation(person_labels[here])
    return np.asarray(person_labels[person_of])


def some_people(labels: Array, people: Array, share: float, rng: np.random.Generator) -> Array:
    """Marks the rows of a random share of each group's people."""
    groups = (np.unique(people[labels == side]) for side in (True, False))
    kept = [rng.permutation(members)[: round(share * len(members))] for members in groups]
    return np.isin(people, np.concatenate(kept))
