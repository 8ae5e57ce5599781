"""Pointed waves that stand out from the background."""

from dataclasses import dataclass, fields, replace

import numpy as np
import scipy

from ...base.arrays import Array
from .traces import MARGIN, TINY, Traces, heights

# A wave's height is taken over the signal this many samples to either side: from spikes of
# 20 ms to sharp waves of 200 ms.
_REACHES = np.array([4, 8, 16])
_LEAST_SIZE = 3.5
# Of waves that are closer than this many samples, only the plainest counts.
_APART = 24
# The spikes of a polyspike are 30 to 80 ms apart.
_NEXT, _MOST_SPIKES = slice(6, 17), 4
# A third of normally distributed values lie within this many SD. A median would rise further
# where discharges fill the recording.
_THIRD_SD = 0.43


@dataclass(frozen=True)
class Transients:
    """One value, or one row, for each wave, in order of time."""

    # The sample of its peak, and the source in which it is plainest.
    at: Array
    row: Array
    # 1 where it points up in that source, or -1.
    sign: Array
    reach: Array
    # Its height, in SD of that source's background.
    size: Array
    # (waves, electrodes): its height at each.
    field: Array

    def __len__(self) -> int:
        return len(self.at)

    def __getitem__(self, chosen: Array | slice) -> "Transients":
        return Transients(*(getattr(self, each.name)[chosen] for each in fields(self)))

    def cut_from(self, sources: Array) -> Array:
        """(waves, samples): each wave pointing up in its own source, with its peak at `MARGIN`."""
        windows = np.lib.stride_tricks.sliding_window_view(sources, 2 * MARGIN + 1, axis=1)
        return np.asarray(windows[self.row, self.at - MARGIN] * self.sign[:, None])

    def likeness(self, seed: int) -> Array:
        """From -1 to 1: how like each wave's field is to one's."""
        centred = self.field - self.field.mean(axis=1, keepdims=True)
        alike = unit_rows(centred) @ unit_rows(centred[seed])
        return np.where(self.row == self.row[seed], self.sign * self.sign[seed], alike)


def unit_rows(rows: Array) -> Array:
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), TINY))


def find_transients(traces: Traces) -> tuple[Transients, Transients]:
    """Those of any duration, and the spikes alone, which a large slow wave cannot then hide."""
    # Only a turning point can be a peak. This also leaves out the corners of a step.
    rising = np.diff(traces.sources) > 0
    row, at = np.nonzero((rising[:, 1:] != rising[:, :-1]) & traces.usable[1:-1])
    sign, at = np.where(rising[row, at], np.float32(1), np.float32(-1)), at + 1
    flat, index = traces.sources.reshape(1, -1), row * traces.sources.shape[1] + at
    sizes = np.array(
        [sign * heights(flat, index, r)[0] / _background_sd(traces, r)[row] for r in _REACHES]
    )

    def plainest(sizes: Array) -> Transients:
        size = sizes.max(axis=0)
        large = np.flatnonzero(size > _LEAST_SIZE)
        largest = np.zeros(len(traces.usable), size.dtype)
        np.maximum.at(largest, at[large], size[large])
        largest = scipy.ndimage.maximum_filter1d(largest, 2 * _APART + 1)
        kept = large[size[large] >= largest[at[large]]]
        kept = kept[np.unique(at[kept], return_index=True)[1]]
        reach = _REACHES[sizes[:, kept].argmax(axis=0)]
        field = heights(traces.electrodes, at[kept], reach).T
        return Transients(at[kept], row[kept], sign[kept], reach, size[kept], field)

    return plainest(sizes), _last_of_each(traces, plainest(sizes[:1]))


def _last_of_each(traces: Traces, spikes: Transients) -> Transients:
    """A polyspike is timed by its last spike, which the slow wave follows."""
    flat, at = traces.sources.reshape(1, -1), spikes.at
    for _ in range(_MOST_SPIKES):
        index = (spikes.row * traces.sources.shape[1] + at)[:, None] + np.arange(_NEXT.stop)
        ahead = heights(flat, index, _REACHES[0])[0] * spikes.sign[:, None]
        step = ahead[:, _NEXT].argmax(axis=1) + _NEXT.start
        goes_on = (ahead[:, _NEXT].max(axis=1) > 0.6 * ahead[:, 0]) & traces.usable[at + step]
        at = at + step * goes_on
    return replace(spikes, at=at)[np.unique(at, return_index=True)[1]]


def _background_sd(traces: Traces, reach: int) -> Array:
    """Of each source. A very quiet one, as the mean is against the average, gets half the usual."""
    background = np.abs(heights(traces.sources, traces.sampled, reach))
    sd = np.quantile(background, 1 / 3, axis=1) / _THIRD_SD
    return np.asarray(np.maximum(sd, max(np.median(sd) / 2, TINY)))
