"""Faults of a file that its samples give away: a wrong rate, and steps that are too coarse."""

import numpy as np
import scipy

from ..base.arrays import Array
from ..base.flags import Flag, caution
from ..measures.spectral.spectra import welch
from .recording import FORMATS_WITHOUT_RATE, Header

_SHORTEST_S, _MOST_CHANNELS = 8, 32
_USUAL_RATES = (
    100, 125, 128, 160, 200, 250, 256, 300, 400, 500, 512, 600, 1000, 1024, 1200, 2000, 2048,
    2400, 2500, 4000, 4096, 5000,
)  # fmt: skip
_MAINS_HZ, _RAILWAY_HZ = (50, 60), 16.7
# The mains keeps its frequency this well.
_TOLERANCE = 0.004
# Below this, a steady alpha rhythm can be as narrow as a line.
_LOWEST_LINE_HZ, _LINE_HEIGHT, _STRONG_LINE = 12.0, 4.0, 100.0
# In steps of the spectrum. The far ones lie outside a notch, in which a trace may be left.
_FLANKS = np.array([-27, -7, 4, 24])[:, None] + np.arange(4)
_ALPHA_HZ, _CLEAR_ALPHA, _CLEARER = (8.0, 12.5), 0.8, 0.3
# Rates that differ by less than this share move alpha too little for it to tell them apart.
_NEAR = 0.05
_FLATTENED_HZ, _FLATTENED_SHARE = (24, 30), 0.1
# Under a low low-pass, even fine steps are all that is left there.
_LEAST_SHARE_OF_ALPHA = 0.001


def file_fault_flags(sample: Array, header: Header) -> list[Flag]:
    """From an unbroken (channels, samples) of EEG."""
    rows = sample[:: -(-len(sample) // _MOST_CHANNELS)]
    rows = rows[np.ptp(rows, axis=1) > 0]
    if not len(rows) or rows.shape[1] < _SHORTEST_S * header.sfreq:
        return []
    freqs, power = welch(rows, header.sfreq, 8)
    return _rate_flags(freqs, power + 1e-300, header) + _step_flags(
        rows, freqs, power, header.sfreq
    )


def _rate_flags(freqs: Array, power: Array, header: Header) -> list[Flag]:
    """At another usual rate, a line must become the mains, and as a rule alpha be clearer."""
    level, stated = power.mean(axis=0), header.sfreq
    line_hz = _strongest_line_hz(freqs, level)
    if not line_hz or _is_explained(line_hz, freqs, level, stated):
        return []
    as_stated = _alpha_height(freqs, power)
    # Without alpha to go by, a strong line at half the mains is evidence enough, if none is at it.
    at_line, *at_mains = np.interp([line_hz, *_MAINS_HZ], freqs, level)
    may_be_halved = as_stated < _CLEAR_ALPHA and at_line > _STRONG_LINE * max(at_mains)
    likely = {
        rate: _alpha_height(freqs * rate / stated, power)
        for rate in _USUAL_RATES
        if any(abs(line_hz * rate / stated / hz - 1) < _TOLERANCE for hz in _MAINS_HZ)
    }
    # The mains of 50 and of 60 Hz may both fit. Doubling and halving are the commoner slips.
    for rate in sorted(likely, key=lambda rate: (np.log2(rate / stated) % 1 > 0, -likely[rate])):
        is_clearer = likely[rate] > max(as_stated, 0) + _CLEARER
        if is_clearer or abs(rate / stated - 1) < _NEAR or (may_be_halved and rate == 2 * stated):
            text = (
                f"Its rate is probably {rate} Hz, not the stated {stated:g} Hz: the mains' "
                f"{line_hz * rate / stated:.0f} Hz lies at {line_hz:.1f} Hz. If so, every "
                "frequency is wrong."
            )
            how = "Set" if header.format in FORMATS_WITHOUT_RATE else "Export it again with"
            return [caution("rate-in-doubt", text, f"{how} the true rate.")]
    return []


def _strongest_line_hz(freqs: Array, level: Array) -> float:
    """Of the peaks far narrower than a brain rhythm, the one with most power; 0 without any."""
    inner = np.flatnonzero(freqs >= _LOWEST_LINE_HZ)[:-8]
    # Against the highest flank, so that a filter's edge is no peak.
    flanks = level.take(inner[:, None, None] + _FLANKS, mode="clip").mean(axis=2).max(axis=1)
    excess = np.where(level[inner] > _LINE_HEIGHT * flanks, level[inner] - flanks, 0)
    if not excess.any():
        return 0.0
    around = inner[excess.argmax()] + np.arange(-1, 2)
    return float(np.average(freqs[around], weights=level[around]))


def _is_explained(line_hz: float, freqs: Array, level: Array, stated: float) -> bool:
    """As the railway, the mains, or the harmonic of a mains that shows as a line or a notch."""
    # A slow rate folds the mains back.
    expected = [_RAILWAY_HZ, *(abs(hz - stated * round(hz / stated)) for hz in _MAINS_HZ)]
    for hz in _MAINS_HZ:
        below, at, above = np.interp([hz - 4, hz, hz + 4], freqs, np.log(level))
        expected += [2 * hz, 3 * hz] if abs(at - (below + above) / 2) > 1 else []
    return any(abs(line_hz - hz) < 0.5 for hz in expected)


def _alpha_height(freqs: Array, power: Array) -> float:
    """The log of how far the highest broad peak in alpha's range stands over the background."""
    # The median takes the lines out.
    level = scipy.ndimage.median_filter(np.log(power).mean(axis=0), 7, mode="nearest")
    centres = np.linspace(*_ALPHA_HZ, 19)
    below, at, above = (np.interp(centres * factor, freqs, level) for factor in (0.7, 1, 1.4))
    # A filter's edge also stands above the mean of its flanks, but far below the lower one.
    return float(np.minimum(at - (below + above) / 2, at - below + np.log(2)).max())


def _step_flags(rows: Array, freqs: Array, power: Array, sfreq: float) -> list[Flag]:
    # A new reference hides the steps of each channel, but not those of their differences.
    step = max(_step_of(rows), _step_of(np.diff(rows, axis=0)) if len(rows) > 2 else 0)
    band = power[:, (freqs >= _FLATTENED_HZ[0]) & (freqs <= _FLATTENED_HZ[1])]
    alpha = power[:, (freqs >= _ALPHA_HZ[0]) & (freqs <= _ALPHA_HZ[1])]
    rounding = step**2 / 12 / (sfreq / 2)
    if not band.size or rounding <= max(
        _FLATTENED_SHARE * np.median(band), _LEAST_SHARE_OF_ALPHA * np.median(alpha)
    ):
        return []
    text = (
        f"Its samples move in steps of {step:.2g} µV. Rounding to those adds much to the power "
        f"above {_FLATTENED_HZ[0]} Hz, and flattens the spectrum."
    )
    return [caution("coarse-steps", text, "Export it again with a narrower range, or as BDF.")]


def _step_of(rows: Array) -> float:
    """The usual gap between a row's sorted values, by the share of their range that it takes."""
    edge = rows.shape[1] // 100
    gaps = np.sort(np.diff(np.sort(rows)[:, edge : rows.shape[1] - edge]))
    covered = gaps.cumsum(axis=1)
    middle = (covered >= covered[:, -1:] / 2).argmax(axis=1)
    return float(np.median(gaps[np.arange(len(gaps)), middle]))
