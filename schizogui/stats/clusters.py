"""Cluster-based permutation (Maris and Oostenveld 2007, doi:10.1016/j.jneumeth.2007.03.024)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, stats

from ..base.arrays import Array
from .finding import ALPHA
from .permutation import Design, share_at_least, shuffled_t, squared_z


@dataclass(frozen=True)
class Clusters:
    # For each column: its t, and its cluster or -1.
    t: Array
    cluster_of: Array
    # Each cluster's summed t, on the design's degrees of freedom.
    masses: Array
    # The heaviest cluster of each version of the groups, the observed one first.
    heaviest: Array

    @property
    def p(self) -> Array:
        return share_at_least(self.heaviest, np.abs(self.masses))


def find_clusters(values: Array, design: Design, edges: Array, count: int) -> Clusters:
    """Neighbouring columns whose t has one sign and p < 0.05. `edges` are (pairs, 2)."""
    threshold = stats.t.isf(ALPHA / 2, design.df)
    heaviest: list[Array] = []
    for t, df in shuffled_t(values, design, count):
        alike = _with_common_df(t, df, design.df)
        cells, cluster_of = _labelled(alike, edges, threshold)
        masses = np.bincount(cluster_of, alike.ravel()[cells])
        if not heaviest:
            observed_t, observed = t[0], alike[0]
        heaviest.append(np.zeros(len(t)))
        np.maximum.at(heaviest[-1], cells // t.shape[1], np.abs(masses[cluster_of]))
    cells, labels = _labelled(observed[None], edges, threshold)
    cluster_of = np.full(len(observed), -1)
    cluster_of[cells] = labels
    masses = np.bincount(labels, observed[cells])
    return Clusters(observed_t, cluster_of, masses, np.hstack(heaviest))


def _with_common_df(t: Array, df: Array, common: int) -> Array:
    """The t of the same p. Unequal spreads give true groups fewer degrees than shuffled ones."""
    return np.asarray(np.sign(t) * np.sqrt(common * np.expm1(squared_z(t, df) / (common - 0.5))))


def _labelled(t: Array, edges: Array, threshold: float) -> tuple[Array, Array]:
    """The flat index of each cell past the threshold, and its cluster. All rows are one graph."""
    signs = (t > threshold).astype(np.int8) - (t < -threshold)
    cells = np.flatnonzero(signs)
    if not len(cells):
        return cells, cells
    version, edge = np.nonzero(signs[:, edges[:, 0]] * signs[:, edges[:, 1]] == 1)
    ends = np.searchsorted(cells, edges[edge].T + version * t.shape[1])
    graph = sparse.coo_array((np.ones(len(edge), bool), tuple(ends)), shape=(len(cells),) * 2)
    return cells, sparse.csgraph.connected_components(graph, directed=False)[1]


def p_across_maps(maps: list[Clusters]) -> list[Array]:
    """Each cluster's p against the smallest p of any map, so that large maps do not rule."""
    smallest = np.min([share_at_least(found.heaviest, found.heaviest) for found in maps], axis=0)
    ordered = np.sort(smallest)
    return [np.searchsorted(ordered, found.p + 1e-12) / len(ordered) for found in maps]
