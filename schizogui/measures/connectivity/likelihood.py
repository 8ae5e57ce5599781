"""Synchronization likelihood at every sample (doi:10.3389/fnsys.2020.00049)."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ..compiled import compiled

# Running sums are redone this often, so that an artefact's rounding error cannot linger.
_REFRESH_STEPS = 256


class Embedding(NamedTuple):
    lag: int
    dimension: int
    w1: int
    w2: int
    pref: float

    @property
    def span(self) -> int:
        """Samples that one state takes beyond its first."""
        return self.lag * (self.dimension - 1)


def embedding_for(sfreq: float, low: float, high: float, pref: float) -> Embedding:
    """The lag, dimension and windows, in samples, that suit a band in Hz."""
    lag = max(1, int(sfreq / (3 * high)))
    dimension = math.ceil(3 * high / low - 1e-9) + 1
    w1 = 2 * lag * (dimension - 1)
    return Embedding(lag, dimension, w1, w1 + round(50 / pref) - 1, pref)


def synchronization_likelihood(
    data: Array, embedding: Embedding, cuts: Sequence[int] = ()
) -> tuple[Array, Array]:
    """Shared hits as (steps, pairs), and each step's number of hits. SL is their ratio.

    `data` is (channels, samples), and breaks off before each sample in `cuts`. No state spans a
    cut, and those that remain follow each other as steps. Counts stay whole numbers so that
    rounding cannot break ties.
    """
    nearest, farthest = embedding.w1 // 2 + 1, (embedding.w2 - 1) // 2
    edges = pairwise([0, *cuts, data.shape[1]])
    by_run = [np.arange(start, stop - embedding.span) for start, stop in edges]
    firsts = np.concatenate(by_run)
    # A state's distances follow from those of the state one lag before it, if its run has one.
    is_fresh = np.concatenate([np.arange(len(run)) < embedding.lag for run in by_run])
    before = np.clip(np.arange(len(firsts)) - nearest + 1, 0, farthest - nearest + 1)
    hits = np.ceil(embedding.pref * (before + before[::-1]) - 1e-9).astype(np.int64)
    data = np.ascontiguousarray(data, float)
    entering, leaving = (
        np.pad(data.take(firsts + shift, axis=1, mode="clip"), ((0, 0), (farthest, farthest)))
        for shift in (embedding.span, -embedding.lag)
    )
    shared = np.zeros((len(firsts), len(data) * (len(data) - 1) // 2), np.uint8)
    states = (data, firsts, is_fresh, entering, leaving)
    _count_shared(*states, embedding.lag, embedding.dimension, nearest, before, hits, shared)
    return shared, hits


@compiled
def _count_shared(
    data: Array,
    firsts: Array,
    is_fresh: Array,
    entering: Array,
    leaving: Array,
    lag: int,
    dimension: int,
    nearest: int,
    before: Array,
    hits: Array,
    shared: Array,
) -> None:
    n_channels, n_steps = len(data), len(shared)
    farthest = (entering.shape[1] - n_steps) // 2
    side = farthest - nearest + 1
    distance = np.zeros((n_channels, 2 * side))
    bound = np.full(n_channels, np.inf)
    masks = np.empty((n_channels, (2 * side + 63) // 64), np.uint64)
    places, values = np.empty(2 * side + 1, np.int64), np.empty(2 * side)
    slots, others = np.empty(2 * side, np.int64), np.empty(2 * side, np.int64)
    for phase in range(lag):
        for turn, step in enumerate(range(phase, n_steps, lag)):
            first, last = side - before[step], side + before[n_steps - 1 - step]
            redo_all, n_redone = is_fresh[step] or turn % _REFRESH_STEPS == 0, 0
            for slot in range(first, last):
                other = step - farthest + slot if slot < side else step + nearest + slot - side
                if redo_all or is_fresh[other]:
                    slots[n_redone], others[n_redone] = slot, firsts[other]
                    n_redone += 1
            masks[:] = 0
            for channel in range(n_channels):
                signal, row, at = data[channel], distance[channel], step + farthest
                # The state one lag on is the last one less a coordinate, plus a new one.
                _add_coordinate(row, entering[channel], at, nearest, 1.0)
                _add_coordinate(row, leaving[channel], at, nearest, -1.0)
                for n in range(n_redone):
                    row[slots[n]] = _distance(signal, firsts[step], others[n], lag, dimension)
                if hits[step]:
                    bound[channel] = _mark_nearest(
                        row, first, last, hits[step], bound[channel], masks[channel], places, values
                    )
            _intersect(masks, shared[step])


@compiled
def _distance(signal: Array, first: int, other: int, lag: int, dimension: int) -> float:
    squares = 0.0
    for at in range(0, dimension * lag, lag):
        squares += (signal[first + at] - signal[other + at]) ** 2
    return squares


@compiled
def _add_coordinate(distance: Array, signal: Array, at: int, nearest: int, sign: float) -> None:
    side, current = len(distance) // 2, signal[at]
    earlier, later = signal[at - nearest - side + 1 :], signal[at + nearest :]
    ahead = distance[side:]
    for n in range(side):
        distance[n] += sign * (current - earlier[n]) ** 2
    for n in range(side):
        ahead[n] += sign * (current - later[n]) ** 2


@compiled
def _mark_nearest(
    distance: Array,
    first: int,
    last: int,
    wanted: int,
    previous: float,
    mask: Array,
    places: Array,
    values: Array,
) -> float:
    """Set the bits of the nearest candidates. The last step's bound narrows the search."""
    candidates = distance[first:last]
    bound, found = previous * 1.1, 0
    for attempt in range(4):
        found = 0
        for n in range(len(candidates)):
            places[np.uint64(found)] = n
            found += candidates[n] <= bound
        if found >= wanted:
            break
        bound = bound * 1.3 if attempt < 2 else np.inf
    for n in range(found):
        values[n] = candidates[places[n]]
    limit = _kth_smallest(values[:found], wanted)
    ties = wanted
    for n in range(found):
        ties -= values[n] < limit
    for n in range(found):
        is_tie = values[n] == limit and ties > 0
        ties -= is_tie
        place = places[n] + first
        mask[place >> 6] |= np.uint64(values[n] < limit or is_tie) << np.uint64(place & 63)
    return limit


@compiled
def _kth_smallest(values: Array, k: int) -> float:
    """By counting, which has no branch to mispredict and so beats a quickselect here."""
    low, high = -np.inf, np.inf
    for pivot in values:
        if low < pivot < high:
            at_most = 0
            for n in range(len(values)):
                at_most += values[n] <= pivot
            if at_most < k:
                low = pivot
            else:
                high = pivot
                if at_most == k:
                    break
    return high


@compiled
def _intersect(masks: Array, shared: Array) -> None:
    pair = 0
    for a in range(len(masks)):
        for b in range(a + 1, len(masks)):
            count = np.uint64(0)
            for word in range(masks.shape[1]):
                count += _popcount(masks[a, word] & masks[b, word])
            shared[pair] = count
            pair += 1


@compiled
def _popcount(word: np.uint64) -> np.uint64:
    # The compiler turns this idiom into one instruction.
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return (word * np.uint64(0x0101010101010101)) >> np.uint64(56)
