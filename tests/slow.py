"""Slow, obvious versions of the fast kernels. The benchmarks time them too."""

import math
from collections import Counter

import bct
import numpy as np
from scipy import signal

from schizogui.measures.connectivity.graphs import edges_at_cost


def irasa(row, sfreq, ratios):
    """Really resamples each segment. `ratios` are (up, down) pairs."""
    row = signal.detrend(row)
    length = 2 ** int(np.log2(0.9 * len(row)))
    segments = np.array([row[k * ((len(row) - length) // 14) :][:length] for k in range(15)])

    def spectrum(rows):
        return signal.periodogram(rows, sfreq, "hann", 2 * length, detrend=False)[1].mean(axis=0)

    pairs = [
        spectrum(signal.resample_poly(segments, up, down, axis=1))
        * spectrum(signal.resample_poly(segments, down, up, axis=1))
        for up, down in ratios
    ]
    return spectrum(segments)[1:], np.median(np.sqrt(pairs), axis=0)[1:]


def synchronization_likelihood(data, embedding, steps=None, cuts=()):
    lag, dimension, w1, w2, pref = embedding
    windows = [
        np.lib.stride_tricks.sliding_window_view(run, lag * (dimension - 1) + 1, axis=1)
        for run in np.split(data, cuts, axis=1)
    ]
    states = np.concatenate(windows, axis=1)[..., ::lag]
    everything, matrices = np.arange(states.shape[1]), []
    for i in everything if steps is None else steps:
        near = everything[max(0, i - w2) : i + w2]
        candidates = near[(w1 / 2 < abs(near - i)) & (abs(near - i) < w2 / 2)]
        distance = np.linalg.norm(states[:, candidates] - states[:, [i]], axis=2)
        count = math.ceil(round(pref * len(candidates), 9))
        hits = np.zeros(distance.shape)
        np.put_along_axis(hits, np.argsort(distance, kind="stable")[:, :count], 1, axis=1)
        matrices.append(hits @ hits.T / count * (1 - np.eye(len(data))))
    return np.array(matrices)


def graph_indices(matrix, cost):
    """D, C and E by bctpy, with ties going to the earlier pair."""
    size = len(matrix)
    pairs = sorted(zip(*np.triu_indices(size, 1), strict=True), key=lambda pair: -matrix[pair])
    kept = np.zeros_like(matrix)
    for a, b in pairs[: edges_at_cost(size, cost)]:
        kept[a, b] = kept[b, a] = matrix[a, b]
    return (
        kept.sum() / (size * (size - 1)),
        bct.clustering_coef_wu(kept).mean(),
        bct.efficiency_wei(kept),
    )


def permutation_entropy(series, dimension, lag):
    patterns = Counter()
    for start in range(len(series) - (dimension - 1) * lag):
        vector = list(series[start::lag][:dimension])
        patterns[tuple(vector.index(value) for value in sorted(vector))] += 1
    shares = np.array(list(patterns.values())) / patterns.total()
    return -(shares * np.log2(shares)).sum()


def box_counts(active, cells, sides):
    """Of one window of (points, samples), on a dense grid: (sides, samples) and (sides,)."""
    in_space, in_time = [], np.zeros((128, 128, 128, 128), bool)

    def count(grid, side):
        for axis in range(grid.ndim):
            shape = (*grid.shape[:axis], -1, side, *grid.shape[axis + 1 :])
            grid = grid.reshape(shape).any(axis=axis + 1)
        return grid.sum()

    for sample, own in enumerate(active.T):
        grid = np.zeros((128, 128, 128), bool)
        grid[tuple(cells[own].T)] = True
        in_time[sample * 128 // active.shape[1]] |= grid
        in_space.append([count(grid, side) for side in sides])
    return np.array(in_space).T, np.array([count(in_time, side) for side in sides])


def pymultifracs_cumulants(rows, scales, p):
    from pymultifracs import mfa, wavelet_analysis

    leaders = wavelet_analysis(rows.T, "db3", j2=int(scales[-1])).integrate(1).get_leaders(p)
    found = mfa(leaders, [(scales[0], scales[-1])], estimates="c").cumulants
    return np.array([np.ravel(found.c1) - 1, np.ravel(found.c2)])
