"""The true rate, and where samples are missing, from timestamps and a counter.

Stamps may be rounded, shared by a packet or a whole second, or taken on arrival. Less each sample's
due time they leave a delay. Jitter raises it for a moment; a loss raises it for good.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ..limits import without_absurd

COMMON_RATES = (
    *(50, 64, 100, 125, 128, 160, 200, 220, 240, 250, 256, 300, 400, 500, 512, 600, 1000, 1024),
    *(1200, 2000, 2048, 2400, 2500, 4000, 4096, 4800, 5000, 8000, 8192, 10_000, 16_384),
)
_SNAP = 0.003
# A delay that is made up within this time was no loss.
_CATCH_UP_S = 2.0
_PAUSE_S, _RESET_S = 1.5, 0.25
# A clock that steps more often than this, or loses more, is coarse rather than lossy.
_MOST_STEPS, _MOST_LOST = 0.25, 0.4
# A stamp is wild if it lies this many usual steps, and jitters, from its neighbours' middle one.
_WILD_STEPS, _NEIGHBOURS = 6, 9
# Longer pauses count as this long, so that their sum keeps its fractions of a second.
_LONGEST_PAUSE_S = 1e6


@dataclass(frozen=True)
class Gap:
    # The first row after it.
    row: int
    # How many samples are missing. Zero where the clock was set back.
    missing: int
    # Whether both are known to a sample.
    is_exact: bool


@dataclass(frozen=True)
class Timing:
    sfreq: float
    gaps: list[Gap]


def common_rate(measured: float, stated: float | None = None) -> float | None:
    """The usual rate, or the stated one, of which this is a measurement."""
    if stated and abs(measured / stated - 1) < _SNAP:
        return stated
    nearest = min(COMMON_RATES, key=lambda rate: abs(rate - measured))
    return float(nearest) if abs(measured / nearest - 1) < _SNAP else None


def counter_step(values: Array) -> int | None:
    """What a column adds with each sample, if it counts samples."""
    steps = np.diff(values)
    if len(steps) < 20 or not np.isfinite(steps).mean() > 0.9:
        return None
    return next((step for step in (1, 2) if np.mean(steps == step) > 0.7), None)


def missing_by_counter(counter: Array) -> Array:
    """How many samples are missing before each row. The counter may wrap."""
    steps, step = np.diff(counter), counter_step(counter) or 1
    wraps = steps < 0
    if wraps.any():
        # Some counters skip their top value in most rounds, so the usual round counts.
        steps[wraps] += step - np.median(steps[wraps]) if wraps.sum() > 2 else -steps[wraps]
    missing = np.nan_to_num(np.append(0, steps // step - 1), posinf=0, neginf=0)
    return np.asarray(missing.clip(0, 2**31).astype(int))


def without_wild(stamps: Array) -> Array:
    """With NaN where the clock leaps away and comes straight back. The unit does not matter."""
    from scipy.ndimage import median_filter

    stamps = np.array(without_absurd(stamps), float)
    rows = np.flatnonzero(np.isfinite(stamps))
    steps = np.diff(stamps[rows])
    if len(rows) > _NEIGHBOURS and (steps > 0).any():
        step = np.median(steps[steps > 0])
        if np.abs(steps).max() > _WILD_STEPS * step:
            known = stamps[rows]
            away = np.abs(known - median_filter(known, _NEIGHBOURS, mode="mirror"))
            jitter = np.quantile(away, 0.9)
            stamps[rows[away > _WILD_STEPS * (step + jitter)]] = np.nan
    return stamps


def read_clock(seconds: Array, numbers: Array, stated: float | None = None) -> Timing | None:
    """`numbers` counts the samples, with any that are known to be lost. None if it never runs."""
    seconds = without_wild(seconds)
    rows = np.flatnonzero(np.isfinite(seconds))
    is_new = np.diff(seconds[rows], prepend=-np.inf) != 0
    rows, is_shared = rows[is_new], not is_new.all()
    # A recording may start in the middle of a tick.
    rows = rows[1:] if is_shared and len(rows) > 3 else rows
    steps = np.diff(seconds[rows])
    if np.count_nonzero(steps > 0) < 2:
        return None
    usual_step = float(np.median(steps[steps > 0]))
    is_reset = steps < -max(_RESET_S, usual_step / 2)
    is_pause = is_reset | (steps > max(_PAUSE_S, 2.5 * usual_step))
    times = np.append(
        0, np.cumsum(np.where(is_reset, 10 * _PAUSE_S, steps.clip(max=_LONGEST_PAUSE_S)))
    )
    counts = numbers[rows].astype(float)
    # After a pause, it resumes in the middle of a tick too.
    is_resuming = np.append(False, is_pause[:-1]) & ~is_pause & is_shared
    is_pause |= is_resuming
    overall = _period(counts, times, is_pause)
    if not overall > 0:
        return None
    blur = overall if is_shared else min(_tick(seconds[rows]), overall)
    period = _choose_period(counts, times, is_pause, overall, blur, stated)
    jumps, jitter = _jumps(counts, times, period)
    is_gap = ((jumps > 0) | is_reset) & ~is_resuming
    spans_s = np.diff(counts) * period
    gaps = [
        Gap(
            int(rows[n + 1]),
            0 if is_reset[n] else int(min(round(jumps[n] / period), 2**31)),
            bool(jitter <= 1.5 * period and spans_s[n] <= 0.1 and not is_reset[n]),
        )
        for n in np.flatnonzero(is_gap)
    ]
    return Timing(1 / period, gaps)


def _choose_period(
    counts: Array, times: Array, is_pause: Array, overall: float, blur: float, stated: float | None
) -> float:
    """That of the runs between losses, unless the losses are only the clock's coarseness."""
    period = _unbroken_period(counts, times, overall, blur)
    for _ in range(3):
        jumps = _jumps(counts, times, period)[0]
        is_gap = is_pause | (jumps > 0)
        period = _period(counts, times, is_gap)
        if not (1 - _MOST_LOST) * overall < period < 1.1 * overall:
            return overall
    usual, usual_overall = common_rate(1 / period, stated), common_rate(1 / overall, stated)
    # 256 Hz that loses one packet in 43 runs at 250 Hz, so both rates may be usual ones.
    if is_gap.mean() > _MOST_STEPS and not (usual and usual_overall):
        return period if usual and not usual_overall else overall
    if usual_overall not in (None, usual) and (losses := jumps[is_gap & ~is_pause]).size:
        # A coarse tick falls behind and catches up like clockwork. Losses come at random.
        swing = np.ptp(_within_runs(times - counts * overall, is_pause))
        return overall if swing < 1.5 * np.median(losses) + period else period
    return period


def _unbroken_period(counts: Array, times: Array, overall: float, blur: float) -> float:
    """A first guess, from the quickest runs of the shortest length over which they agree."""
    lag = max(1, round(25 * blur / overall / np.median(np.diff(counts))))
    while lag < len(times) / 4:
        periods = (times[lag:] - times[:-lag]) / (counts[lag:] - counts[:-lag])
        low, middle, high = np.quantile(periods, [0.03, 0.1, 0.15])
        if low > (1 - _MOST_LOST) * overall and high - low < 0.04 * middle:
            return float(np.mean(periods[(periods >= low) & (periods <= 1.04 * high)]))
        lag *= 2
    return overall


def _period(counts: Array, times: Array, is_gap: Array) -> float:
    """The slope of time over samples, fitted within the runs between gaps."""
    x, y = _within_runs(counts, is_gap), _within_runs(times, is_gap)
    return float(x @ y / (x @ x)) if x.any() else 0.0


def _within_runs(values: Array, is_gap: Array) -> Array:
    """Less the mean of each run between gaps."""
    run = np.append(0, np.cumsum(is_gap))
    return np.asarray(values - (np.bincount(run, values) / np.bincount(run))[run])


def _jumps(counts: Array, times: Array, period: float) -> tuple[Array, float]:
    """The seconds by which each step raises the delay for good, or zero; and the jitter."""
    from scipy.ndimage import minimum_filter1d

    delay = times - counts * period
    ahead = int(np.clip(_CATCH_UP_S / period / np.mean(np.diff(counts)), 3, len(delay) + 3))
    floor = minimum_filter1d(delay, ahead, mode="nearest", origin=-(ahead // 2))
    jitter = float(np.quantile(delay - floor, 0.98))
    rises = np.diff(floor)
    return np.where(rises > max(0.6 * period, 1.5 * jitter), rises, 0), jitter


def _tick(seconds: Array) -> float:
    """The last decimal place of the stamps."""
    for tick in (1e-2, 1e-3, 1e-4):
        ticks = (seconds[:1000] - seconds[0]) / tick
        if np.abs(ticks - ticks.round()).max() < 0.02:
            return tick
    return 0.0
