"""The traces in which discharges are sought: one for the brain under each electrode."""

from dataclasses import dataclass

import numpy as np
import scipy

from ...base.arrays import Array
from ...measures.signal.filters import resample
from ..scalp import Scalp

# Waves are measured at this rate, so that a sample is 5 ms.
SFREQ = 200
# A wave is judged with this many samples to either side, so the traces are padded by as many.
MARGIN = 300
TINY = 1e-12
# Like a display's filter at 40 Hz.
_SMOOTHING = np.array([0.01, 0.21, 0.56, 0.21, 0.01], np.float32)
# Of a focus's field on the map, where neighbours of the 10-20 system are about 0.4 apart.
FOCUS_WIDTH = 0.42
# Without it, a field that is a little unlike the model would be cancelled with the background.
_LOADING = 0.3
_CALM_SHARE, _BACKGROUND_REACH, _MOST_FOR_BACKGROUND = 0.8, 7, 6000
# The share of the power that rounding leaves where there is no signal.
_LOST = 1e-9
# Filters ring for this many samples at the ends of the signal and of a gap.
_EDGE = 30


@dataclass(frozen=True)
class Traces:
    """Each array is (rows, samples) at `SFREQ`, in units of `unit` µV."""

    scalp: Scalp
    unit: float
    # Against the file's reference, and what smoothing took from them, which is mostly muscle.
    electrodes: Array
    fast: Array
    # One for each electrode. Two more show what is generalised: the slope from front to back,
    # and the mean.
    sources: Array
    # The mask of the samples where a peak may lie, and some of them, evenly spread.
    usable: Array
    sampled: Array
    # (electrodes, chains): the levels that a bipolar file does not hold.
    lost: Array

    def seconds(self, sample: float) -> float:
        return self.scalp.seconds(max(sample - MARGIN, 0) * self.scalp.sfreq / SFREQ)

    def stored_at(self, samples: Array) -> Array:
        """The same moments among the scalp's own samples."""
        stored = ((samples - MARGIN) * self.scalp.sfreq / SFREQ).astype(int)
        return np.asarray(stored.clip(0, len(self.scalp.live) - 1))


def traces_of(scalp: Scalp) -> Traces | None:
    unit = float(np.abs(scalp.data[:, ::7]).mean())
    if not unit:
        return None
    data = resample((scalp.data / unit).astype(np.float32), scalp.sfreq, SFREQ)
    stored_at = (np.arange(data.shape[1]) * scalp.sfreq / SFREQ).astype(int)
    live = np.pad(scalp.live[stored_at.clip(max=len(scalp.live) - 1)], MARGIN)
    usable = scipy.ndimage.minimum_filter1d(live, 2 * _EDGE + 1)
    if not usable.any():
        return None
    sampled = np.flatnonzero(usable)[:: usable.sum() // _MOST_FOR_BACKGROUND + 1]
    data = np.pad(data, ((0, 0), (MARGIN, MARGIN)))
    smooth = scipy.ndimage.correlate1d(data, _SMOOTHING)
    lost = _lost_levels(smooth[:, sampled]) if scalp.is_bipolar else np.zeros((len(data), 0))
    weights = _focusing(heights(smooth, sampled, _BACKGROUND_REACH), scalp.xy, lost)
    return Traces(scalp, unit, smooth, data - smooth, weights @ smooth, usable, sampled, lost)


def heights(rows: Array, at: Array, reach: Array | int) -> Array:
    """(rows, moments): how far each row lies above the line between its flanks."""
    before, after = np.asarray(at - reach, int), np.asarray(at + reach, int)
    return np.asarray(rows[:, at] - (rows[:, before] + rows[:, after]) / 2)


def _lost_levels(data: Array) -> Array:
    """Each chain of a bipolar file has lost its mean, which leaves no power in that direction."""
    power, directions = np.linalg.eigh(data.astype(float) @ data.T)
    return np.asarray(directions[:, power < _LOST * power.max()])


def _focusing(background: Array, xy: Array, lost: Array) -> Array:
    """Weights that pass a focus under each electrode, and as little else as they can.

    This minimum-variance beamformer lets a spike show through alpha. No reference affects it.
    """
    background = background - background.mean(axis=0)
    power = (background**2).sum(axis=0)
    calm = background[:, power <= np.quantile(power, _CALM_SHARE)].astype(float)
    covariance = calm @ calm.T
    covariance /= max(np.trace(covariance) / len(xy), TINY)
    foci = np.exp(-((xy[:, None] - xy) ** 2).sum(axis=2) / FOCUS_WIDTH**2)
    foci = np.column_stack([foci, xy[:, 1]])
    foci -= lost @ lost.T @ foci
    foci -= foci.mean(axis=0)
    weights = np.linalg.solve(covariance + _LOADING * np.eye(len(xy)), foci)
    weights /= np.maximum((weights * foci).sum(axis=0), TINY)
    return np.vstack([weights.T, np.full(len(xy), 1 / len(xy))]).astype(np.float32)
