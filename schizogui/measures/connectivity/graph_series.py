"""Density, clustering and efficiency of a network at every step (doi:10.3389/fnsys.2020.00049)."""

import numpy as np

from ...base.arrays import Array
from ..compiled import compiled
from .graphs import edges_at_cost

_STEPS_AT_ONCE = 2048


def graph_series(weights: Array, scale: Array, n_nodes: int, costs: Array) -> Array:
    """D, C and E as (3, costs, steps), from (steps, pairs) times each step's `scale`.

    Pairs follow `np.triu_indices`, ties go to the first pair, and costs must rise.
    """
    firsts, seconds = np.triu_indices(n_nodes, 1)
    counts = np.array([edges_at_cost(n_nodes, cost) for cost in costs])
    series = np.empty((3, len(costs), len(weights)))
    for start in range(0, len(weights), _STEPS_AT_ONCE):
        part = slice(start, start + _STEPS_AT_ONCE)
        block = weights[part]
        order = np.argsort(
            block.max() - block if block.dtype.kind == "u" else -block, kind="stable"
        )
        order = order[:, : counts[-1]]
        ranked = np.take_along_axis(block, order, axis=1) * scale[part, None].astype(float)
        series[..., part] = _grow(
            ranked, np.cbrt(ranked), firsts[order], seconds[order], counts, n_nodes
        )
    return series


@compiled
def _grow(
    weights: Array, roots: Array, firsts: Array, seconds: Array, counts: Array, n_nodes: int
) -> Array:
    """Costs are nested, so edges are added in turn and paths and triangles only updated."""
    series = np.zeros((3, len(counts), len(weights)))
    paths, linked = np.empty((n_nodes, n_nodes)), np.empty((n_nodes, n_nodes))
    triangles, degree = np.empty(n_nodes), np.empty(n_nodes)
    for step in range(len(weights)):
        paths[:], linked[:], triangles[:], degree[:] = np.inf, 0, 0, 0
        np.fill_diagonal(paths, 0)
        total, edge = 0.0, 0
        for cost in range(len(counts)):
            while edge < counts[cost] and weights[step, edge] > 0:
                a, b, root = firsts[step, edge], seconds[step, edge], roots[step, edge]
                closed = 0.0
                for third in range(n_nodes):
                    triangle = root * linked[a, third] * linked[b, third]
                    triangles[third] += triangle
                    closed += triangle
                triangles[a] += closed
                triangles[b] += closed
                linked[a, b] = linked[b, a] = root
                degree[a] += 1
                degree[b] += 1
                total += weights[step, edge]
                _shorten(paths, a, b, 1 / weights[step, edge])
                edge += 1
            clustered = efficient = 0.0
            for node in range(n_nodes):
                if degree[node] > 1:
                    clustered += 2 * triangles[node] / (degree[node] * (degree[node] - 1))
                for other in range(node):
                    efficient += 1 / paths[node, other]
            pairs = n_nodes * (n_nodes - 1) / 2
            series[0, cost, step] = total / pairs
            series[1, cost, step] = clustered / n_nodes
            series[2, cost, step] = efficient / pairs
    return series


@compiled
def _shorten(paths: Array, a: int, b: int, length: float) -> None:
    if length >= paths[a, b]:
        return
    for node in range(len(paths)):
        near, far = (a, b) if paths[node, a] < paths[node, b] else (b, a)
        through = paths[node, near] + length
        if through < paths[node, far]:
            for other in range(len(paths)):
                paths[node, other] = min(paths[node, other], through + paths[far, other])
