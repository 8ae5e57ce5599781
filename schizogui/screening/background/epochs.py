"""The spectra of overlapping epochs, from which the background is read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ...base.arrays import Array, runs
from ...io.annotations.events import NOT_REST
from ..findings import Finding, Seconds
from ..scalp import Scalp

Band = tuple[float, float]
# Delta starts above sweat and drift. Theta ends short of 8 Hz, so that slow alpha stays out of it.
DELTA, THETA, ALPHA, BETA = (1.5, 4.0), (4.0, 7.5), (7.5, 13.5), (13.5, 25.0)
# The slowest that counts as an alpha rhythm.
ALPHA_FROM_HZ = 8.0
EPOCH_S = 2
# Keeps ratios and logarithms of silence finite.
TINY = 1e-20
_HIGHEST_HZ = 30
# Fewer epochs than these, which start a second apart, give no spectrum to speak of.
FEWEST_EPOCHS = 3
ENOUGH_EPOCHS = 8
_EXAMPLES, _EXAMPLE_S = 3, 10


@dataclass(frozen=True)
class Epochs:
    scalp: Scalp
    # Each one's first sample.
    starts: Array
    freqs: Array
    # (electrodes, epochs, freqs), against the file's reference. Squares add up to µV².
    waves: Array

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def against_average(self) -> Array:
        return np.asarray(self.waves - self.waves.mean(axis=0))

    @cached_property
    def power(self) -> Array:
        """Against the average."""
        return power_of(self.against_average)

    @cached_property
    def against_median(self) -> Array:
        """A focus or a wild electrode spreads to all through the average, but not through this."""
        return less_median(self.waves)

    @cached_property
    def at_rest(self) -> Array:
        return ~self.touching(self.scalp.during(*NOT_REST))

    @cached_property
    def eyes_open(self) -> Array:
        return self.at_rest & ~self.touching(~self.scalp.during("eyes-open"))

    @cached_property
    def eyes_closed(self) -> Array:
        return self.at_rest & ~self.touching(~self.scalp.during("eyes-closed"))

    @cached_property
    def awake(self) -> Array:
        """The time that shows the background best, as far as the marks tell."""
        for chosen in (self.eyes_closed, self.at_rest & ~self.eyes_open):
            if chosen.sum() >= ENOUGH_EPOCHS:
                return chosen
        return self.at_rest

    def bins(self, band: Band) -> slice:
        # At a rate that is no whole number, a bin lies a hair off its edge.
        return slice(*np.searchsorted(self.freqs + 0.05, band))

    def in_band(self, power: Array, band: Band) -> Array:
        return np.asarray(power[..., self.bins(band)].sum(axis=-1))

    def touching(self, mask: Array) -> Array:
        return _touching(mask, self.starts, round(EPOCH_S * self.scalp.sfreq))

    def middle_s(self, epoch: int) -> float:
        return self.scalp.seconds(self.starts[epoch] + self.scalp.sfreq * EPOCH_S / 2)

    def spans(self, chosen: Array) -> tuple[Seconds, ...]:
        """The file's seconds that these epochs cover."""
        covered = np.zeros(len(self.scalp.live), bool)
        for start in self.starts[chosen]:
            covered[start : start + round(EPOCH_S * self.scalp.sfreq)] = True
        return tuple((self.scalp.seconds(a), self.scalp.seconds(b)) for a, b in runs(covered))

    def examples(self, clearness: Array, chosen: Array) -> tuple[tuple[Seconds, ...], float]:
        """A few spans of something that lasts, and its clearest moment."""
        rows = np.flatnonzero(chosen)
        # By rank, so that one artefact does not make a page the clearest.
        ranks = scipy.ndimage.uniform_filter1d(
            1.0 + clearness[rows].argsort().argsort(), 5, mode="constant"
        )
        times = self.starts[rows] / self.scalp.sfreq
        clearest_s, shown = self.middle_s(rows[ranks.argmax()]), np.zeros(len(rows), bool)
        for _ in range(_EXAMPLES):
            if ranks.max() >= 0:
                away = abs(times - times[ranks.argmax()])
                shown |= away <= (_EXAMPLE_S - EPOCH_S) / 2
                ranks[away < 2 * _EXAMPLE_S] = -1
        return self.spans(rows[shown]), clearest_s


def epochs_of(scalp: Scalp, events: list[Finding]) -> Epochs:
    """Those without discharges and runs, unless too few are then left."""
    length = round(EPOCH_S * scalp.sfreq)
    starts = np.array(
        [at for a, b in runs(scalp.live) for at in range(a, b - length + 1, length // 2)], int
    )
    in_event = np.zeros(len(scalp.live), bool)
    for span in (span for event in events for span in event.spans):
        start, stop = (max(round((s - scalp.start_s) * scalp.sfreq), 0) for s in span)
        in_event[start : stop + 1] = True
    between = starts[~_touching(in_event, starts, length)]
    if len(between) >= max(ENOUGH_EPOCHS, len(starts) / 5):
        starts = between
    window = np.hanning(length + 1)[:-1]
    window *= np.sqrt(2 / (length * (window**2).sum()))
    freqs = np.fft.rfftfreq(length, 1 / scalp.sfreq)
    freqs, samples = freqs[freqs <= _HIGHEST_HZ], starts[:, None] + np.arange(length)
    waves = [scipy.fft.rfft(row[samples] * window)[:, : len(freqs)] for row in scalp.data]
    return Epochs(scalp, starts, freqs, np.array(waves))


def power_of(waves: Array) -> Array:
    return np.asarray(waves.real**2 + waves.imag**2 + TINY)


def less_median(waves: Array) -> Array:
    """Against the median along the first axis. Sorting is several times faster than np.median."""
    middle = slice((len(waves) - 1) // 2, len(waves) // 2 + 1)
    real, imag = (np.sort(part, axis=0)[middle].mean(axis=0) for part in (waves.real, waves.imag))
    return np.asarray(waves - (real + 1j * imag))


def trough_to_peak(power: float) -> float:
    """Of a sine wave with this power."""
    return float(f"{2 * np.sqrt(2 * power):.3g}")


def running_mean(values: Array, count: int) -> Array:
    """Along the last axis."""
    return np.asarray(scipy.ndimage.convolve1d(values.astype(float), np.ones(count) / count))


def _touching(mask: Array, starts: Array, length: int) -> Array:
    so_far = np.append(0, np.cumsum(mask))
    return np.asarray(so_far[starts + length] > so_far[starts])
