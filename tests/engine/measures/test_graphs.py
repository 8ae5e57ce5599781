import bct
import numpy as np
import pytest

from schizogui.measures.connectivity import graphs
from schizogui.measures.connectivity.graph_series import graph_series
from tests import slow

COSTS = np.arange(15, 55, 5) / 100


def test_costs_keep_the_papers_edge_counts():
    assert [graphs.edges_at_cost(19, cost) for cost in COSTS] == [26, 34, 43, 51, 60, 68, 77, 86]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("cost", [0.1, 0.3, 1.0])
def test_indices_equal_bctpy(rng, directed, cost):
    weights = rng.random((19, 19)) * (1 - np.eye(19))
    weights = weights if directed else (weights + weights.T) / 2
    kept = graphs.strongest(weights, cost, directed)
    paths, reference = graphs.distances(kept), bct.distance_wei(bct.invert(kept))[0]
    pairs = [
        (kept, bct.threshold_proportional(weights, cost)),
        (
            graphs.degree(kept, directed),
            bct.degrees_dir(kept)[2] if directed else bct.degrees_und(kept),
        ),
        (
            graphs.strength(kept, directed),
            (bct.strengths_dir if directed else bct.strengths_und)(kept),
        ),
        (graphs.density(kept), (bct.density_dir if directed else bct.density_und)(kept)[0]),
        (
            graphs.clustering(kept),
            (bct.clustering_coef_wd if directed else bct.clustering_coef_wu)(kept),
        ),
        (graphs.path_length(paths), bct.charpath(reference, include_infinite=False)[0]),
        (graphs.efficiency(paths), bct.efficiency_wei(kept)),
    ]
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, atol=1e-12)


def test_asymmetry_of_a_known_graph():
    front = np.array([True, True, False, False, False])
    back = np.array([False, False, False, True, True])
    weights = np.zeros((5, 5))
    weights[0, 1] = weights[3, 0] = weights[4, 0] = weights[4, 1] = weights[2, 3] = 0.3
    assert graphs.asymmetry(weights, front, back) == (0.5, 0.75)


@pytest.mark.parametrize("kind", ["tied counts", "floats"])
def test_series_equal_bctpy(rng, kind):
    weights = (
        rng.integers(0, 9, (6, 171), np.uint8)
        if kind == "tied counts"
        else rng.random((6, 171)) * 9
    )
    weights[0, 20:] = 0
    series = graph_series(weights, np.full(6, 1 / 50), 19, COSTS)
    for step, own in enumerate(weights):
        matrix = np.zeros((19, 19))
        matrix[np.triu_indices(19, 1)] = own / 50
        expected = [slow.graph_indices(matrix + matrix.T, cost) for cost in COSTS]
        np.testing.assert_allclose(series[..., step].T, expected, atol=1e-12)
