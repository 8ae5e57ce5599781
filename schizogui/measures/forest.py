"""A random forest for two classes (Breiman 2001, doi:10.1023/A:1010933404324).

A permutation test grows a million trees of a few dozen rows. scikit-learn spends most of that time
in Python, holding the interpreter's lock; this lets go of it. The tests hold it to scikit-learn's.
"""

import numpy as np

from ..base.arrays import Array
from .compiled import compiled_for_threads
from .logistic import balanced_weights
from .trees import Trees


def grow_forest(
    data: Array, labels: Array, trees: int, tried: int, seed: int
) -> tuple[Trees, Array]:
    """Full trees on bootstrap samples of (rows, columns), and each column's mean share of the fall
    in Gini impurity. Each split tries `tried` columns."""
    by_column, weights = np.ascontiguousarray(data.T, np.float32), balanced_weights(labels)
    left, *nodes, importance = _grow(by_column, labels.astype(float), weights, trees, tried, seed)
    return Trees(left, np.where(left < 0, -1, left + 1), *nodes), importance


@compiled_for_threads
def _grow(
    by_column: Array, labels: Array, weights: Array, trees: int, tried: int, seed: int
) -> tuple[Array, Array, Array, Array, Array]:
    np.random.seed(seed)
    n_columns, n_rows = by_column.shape
    shape = (trees, 2 * n_rows)
    left, column = np.full(shape, -1), np.zeros(shape, np.int64)
    threshold, share, importance = np.zeros(shape), np.zeros(shape), np.zeros(n_columns)
    columns = np.arange(n_columns)
    # Each node's rows are rows[start:stop].
    start, stop = np.zeros(2 * n_rows, np.int64), np.zeros(2 * n_rows, np.int64)
    for tree in range(trees):
        drawn, gains = np.zeros(n_rows), np.zeros(n_columns)
        for _ in range(n_rows):
            row = np.random.randint(n_rows)
            drawn[row] += weights[row]
        rows = np.flatnonzero(drawn)
        stop[0], node, n_nodes = len(rows), 0, 1
        while node < n_nodes:
            node_rows = rows[start[node] : stop[node]]
            share[tree, node], gain, best, cut = _split(
                by_column, labels, drawn, node_rows, columns, tried
            )
            if best >= 0:
                middle = start[node] + _partition(node_rows, by_column[best], cut)
                left[tree, node], column[tree, node], threshold[tree, node] = n_nodes, best, cut
                start[n_nodes], stop[n_nodes] = start[node], middle
                start[n_nodes + 1], stop[n_nodes + 1] = middle, stop[node]
                gains[best] += gain
                n_nodes += 2
            node += 1
        importance += gains / max(gains.sum(), 1e-300) / trees
    return left, column, threshold, share, importance


@compiled_for_threads
def _split(
    by_column: Array, labels: Array, weights: Array, rows: Array, columns: Array, tried: int
) -> tuple[float, float, int, float]:
    """The node's share, and its best split's gain, column and cut. No split has column -1."""
    total, second, n_second = 0.0, 0.0, 0.0
    for row in rows:
        total += weights[row]
        second += weights[row] * labels[row]
        n_second += labels[row]
    best_gain, best, cut = -1.0, -1, 0.0
    if n_second == 0 or n_second == len(rows):
        return n_second / len(rows), best_gain, best, cut
    for n in range(len(columns)):
        if n >= tried and best >= 0:
            break
        other = np.random.randint(n, len(columns))
        columns[n], columns[other] = columns[other], columns[n]
        values = by_column[columns[n]][rows]
        order = np.argsort(values)
        below, second_below = 0.0, 0.0
        for at in range(len(rows) - 1):
            row = rows[order[at]]
            below += weights[row]
            second_below += weights[row] * labels[row]
            here, following = float(values[order[at]]), float(values[order[at + 1]])
            second_above = second - second_below
            gain = second_below**2 / below + second_above**2 / (total - below) - second**2 / total
            if following > here and gain > best_gain:
                best_gain, best, cut = gain, columns[n], (np.float64(here) + following) / 2
    return second / total, max(best_gain, 0.0), best, cut


@compiled_for_threads
def _partition(rows: Array, values: Array, cut: float) -> int:
    """Moves the rows at or below the cut to the front, and counts them."""
    count = 0
    for n in range(len(rows)):
        if values[rows[n]] <= cut:
            rows[count], rows[n] = rows[n], rows[count]
            count += 1
    return count
