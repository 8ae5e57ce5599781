"""Indices of weighted graphs. Matrices are (..., from, to) with an empty diagonal.

The definitions are those of Rubinov and Sporns 2010, doi:10.1016/j.neuroimage.2009.10.003.
"""

import numpy as np

from ...base.arrays import Array


def edges_at_cost(n_nodes: int, cost: float, directed: bool = False) -> int:
    """How many edges a cost keeps. Halves round up."""
    return int(cost * n_nodes * (n_nodes - 1) / (1 if directed else 2) + 0.5 + 1e-9)


def strongest(weights: Array, cost: float, directed: bool = False) -> Array:
    """Keep a share of the possible edges of one graph. Ties go to the first nodes."""
    n_nodes = len(weights)
    possible = ~np.eye(n_nodes, dtype=bool)
    rows, columns = np.nonzero(possible if directed else np.triu(possible))
    order = np.argsort(-weights[rows, columns], kind="stable")
    order = order[: edges_at_cost(n_nodes, cost, directed)]
    kept = np.zeros_like(weights)
    kept[rows[order], columns[order]] = weights[rows[order], columns[order]]
    return kept if directed else kept + kept.T


def strength(weights: Array, directed: bool) -> Array:
    """Each node's summed weights; in plus out where directed."""
    return np.asarray(weights.sum(axis=-1) + (weights.sum(axis=-2) if directed else 0))


def degree(weights: Array, directed: bool) -> Array:
    """Each node's number of edges; in plus out where directed."""
    return strength((weights != 0).astype(float), directed)


def density(weights: Array) -> Array:
    """The share of the possible edges that exist."""
    n_nodes = weights.shape[-1]
    return np.asarray((weights != 0).sum(axis=(-2, -1)) / (n_nodes * (n_nodes - 1)))


def clustering(weights: Array) -> Array:
    """As (..., nodes), by Fagiolo 2007, doi:10.1103/PhysRevE.76.026107.

    On an undirected graph this is Onnela's formula.
    """
    linked, roots = (weights != 0).astype(float), np.cbrt(weights)
    both = roots + roots.swapaxes(-1, -2)
    triangles = ((both @ both) * both).sum(axis=-1)
    total = degree(weights, directed=True)
    possible = 2 * (total * (total - 1) - 2 * (linked * linked.swapaxes(-1, -2)).sum(axis=-1))
    return np.asarray(triangles / np.maximum(possible, 1))


def distances(weights: Array) -> Array:
    """Shortest paths where an edge's length is 1 / weight; infinite on the diagonal."""
    with np.errstate(divide="ignore"):
        paths = 1 / weights.astype(float)
    nodes = np.arange(weights.shape[-1])
    for via in nodes:
        np.minimum(paths, paths[..., :, via, None] + paths[..., None, via, :], out=paths)
    paths[..., nodes, nodes] = np.inf
    return np.asarray(paths)


def efficiency(paths: Array) -> Array:
    """The mean of 1 / length over all pairs, from `distances`."""
    n_nodes = paths.shape[-1]
    return np.asarray((1 / paths).sum(axis=(-2, -1)) / (n_nodes * (n_nodes - 1)))


def path_length(paths: Array) -> Array:
    """The mean over the pairs that can reach each other; NaN where none can."""
    reachable = np.isfinite(paths)
    with np.errstate(invalid="ignore"):
        total = np.where(reachable, paths, 0).sum(axis=(-2, -1))
        return np.asarray(total / reachable.sum(axis=(-2, -1)))


def block_density(weights: Array, sources: Array, targets: Array) -> Array:
    """The share that exists of the possible edges from one set of nodes to another."""
    possible = np.outer(sources, targets) & ~np.eye(len(sources), dtype=bool)
    with np.errstate(invalid="ignore"):
        return np.asarray(((weights != 0) & possible).sum(axis=(-2, -1)) / possible.sum())


def asymmetry(weights: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """How much denser the first half is than the second, and how much more flows into it."""
    within = block_density(weights, first, first) - block_density(weights, second, second)
    between = block_density(weights, second, first) - block_density(weights, first, second)
    return within, between
