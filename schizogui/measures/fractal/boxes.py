"""Box counting in space and in space-time, and Higuchi's dimension.

Time is packed into bits, so a box's activity is an OR over its points and no grid is ever built.
"""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ..compiled import compiled
from ..regression import slope_along_first

GRID = 128
SIDES = np.array([4, 8, 16, 32])


class Activity(NamedTuple):
    # (points, windows, words): one bit a sample.
    samples: Array
    # (points, windows): one bit for each of a window's finest boxes in time.
    time_boxes: Array
    window: int


def grid_cells(points: Array) -> Array:
    """The cell of each point, in one cube around them all."""
    offset = points - points.min(axis=0)
    return np.asarray(np.minimum((offset / offset.max() * GRID).astype(int), GRID - 1))


def pack_activity(values: Array, thresholds: Array, window: int) -> Activity:
    """Where each row passes its threshold, in whole windows."""
    n_windows = values.shape[1] // window
    samples = np.zeros((len(values), n_windows, -(-window // 64) * 8), np.uint8)
    active = values[:, : n_windows * window] > thresholds[:, None]
    packed = np.packbits(active.reshape(len(values), n_windows, window), axis=2)
    samples[..., : packed.shape[2]] = packed
    time_box = np.arange(window) * GRID // window // SIDES[0]
    members = np.zeros((GRID // SIDES[0], samples.shape[2] * 8), bool)
    members[time_box, np.arange(window)] = True
    words = samples.view(np.uint64)
    return Activity(words, _touched(words, np.packbits(members, axis=1).view(np.uint64)), window)


@compiled
def _touched(samples: Array, members: Array) -> Array:
    boxes, words = np.nonzero(members)
    touched = np.zeros(samples.shape[:2], np.uint32)
    for point in range(samples.shape[0]):
        for window in range(samples.shape[1]):
            bits = 0
            for n in range(len(boxes)):
                hit = samples[point, window, words[n]] & members[boxes[n], words[n]]
                bits |= (hit != 0) << boxes[n]
            touched[point, window] = bits
    return touched


def count_boxes(activity: Activity, cells: Array, chosen: Array) -> tuple[Array, Array]:
    """Occupied boxes of the chosen points: (sides, windows, samples) and (sides, windows)."""
    samples, time_boxes, rows, boxes = activity.samples, activity.time_boxes, chosen, cells[chosen]
    in_space, in_space_time = [], []
    for level, shrink in enumerate(SIDES // np.append(1, SIDES[:-1])):
        boxes, box_of = np.unique(boxes // shrink, axis=0, return_inverse=True)
        samples = _merged(samples.reshape(len(samples), -1), rows, box_of, len(boxes))
        time_boxes = _merged(time_boxes, rows, box_of, len(boxes))
        rows = np.arange(len(boxes))
        if level:
            width = 2**level
            firsts = np.uint32(sum(1 << bit for bit in range(0, 32, width)))
            time_boxes = (time_boxes | time_boxes >> np.uint32(width // 2)) & firsts
        counts = np.zeros(samples.shape[1] * 64, np.uint32)
        for start in range(0, len(samples), 255):
            bits = np.unpackbits(samples[start : start + 255].view(np.uint8), axis=1)
            counts += bits.sum(axis=0, dtype=np.uint8)
        in_space.append(counts.reshape(time_boxes.shape[1], -1)[:, : activity.window])
        in_space_time.append(np.bitwise_count(time_boxes).sum(axis=0))
    return np.array(in_space), np.array(in_space_time)


@compiled
def _merged(bits: Array, rows: Array, box_of: Array, n_boxes: int) -> Array:
    merged = np.zeros((n_boxes, bits.shape[1]), bits.dtype)
    for n in range(len(rows)):
        source, target = bits[rows[n]], merged[box_of[n]]
        for word in range(len(source)):
            target[word] |= source[word]
    return merged


def box_dimension(counts: Array, sides: Array = SIDES) -> Array:
    """Slope of log count on log(1 / side) along the first axis; 0 where nothing is occupied."""
    return slope_along_first(-np.log(sides), np.log(np.maximum(counts, 1)))


def higuchi(series: Array, kmax: int) -> Array:
    """Higuchi's dimension along the last axis; NaN for a constant series.

    `kmax` is the longest step, in samples (Higuchi 1988, doi:10.1016/0167-2789(88)90081-4).
    """
    n_samples, lengths = series.shape[-1], []
    for k in range(1, kmax + 1):
        steps = np.abs(series[..., k:] - series[..., :-k])
        by_start = [steps[..., start::k].mean(axis=-1) for start in range(k)]
        lengths.append(np.mean(by_start, axis=0) * (n_samples - 1) / k**2)
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = slope_along_first(-np.log(np.arange(1, kmax + 1)), np.log(lengths))
    return np.where(np.isfinite(slope), slope, np.nan)
