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
_LINE_HEIGHT, _RHYTHM_HEIGHT = 4.0, 2.0
_ALPHA_HZ, _USUAL_ALPHA_HZ = (7.0, 13.5), 10.0
# Rates that differ by less than this share move alpha too little for it to tell them apart.
_NEAR = 0.05
_FLATTENED_HZ, _FLATTENED_SHARE = (20, 30), 0.25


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
    """A line must become the mains at another usual rate, and the main rhythm become alpha."""
    line_hz, stated = _strongest_line_hz(freqs, power), header.sfreq
    # A slow rate folds the mains back.
    expected = [abs(hz - stated * round(hz / stated)) for hz in _MAINS_HZ] + [_RAILWAY_HZ]
    if not line_hz or min(abs(line_hz - hz) for hz in expected) < 0.5:
        return []
    rhythm_hz = _main_rhythm_hz(freqs, power)
    for rate in sorted(_USUAL_RATES, key=lambda rate: _from_alpha(rhythm_hz * rate / stated)):
        true_hz, true_rhythm_hz = line_hz * rate / stated, rhythm_hz * rate / stated
        is_mains = any(abs(true_hz / hz - 1) < _TOLERANCE for hz in _MAINS_HZ)
        is_alpha = _ALPHA_HZ[0] <= true_rhythm_hz <= _ALPHA_HZ[1]
        is_likelier = is_alpha and _from_alpha(true_rhythm_hz) < _from_alpha(rhythm_hz)
        if is_mains and (is_likelier or abs(rate / stated - 1) < _NEAR):
            text = (
                f"Its rate is probably {rate} Hz, not the stated {stated:g} Hz: the mains' "
                f"{true_hz:.0f} Hz lies at {line_hz:.1f} Hz. If so, every frequency is wrong."
            )
            how = "Set" if header.format in FORMATS_WITHOUT_RATE else "Export it again with"
            return [caution("rate-in-doubt", text, f"{how} the true rate.")]
    return []


def _from_alpha(hz: float) -> float:
    return abs(float(np.log(hz / _USUAL_ALPHA_HZ))) if hz else np.inf


def _strongest_line_hz(freqs: Array, power: Array) -> float:
    """Of the peaks far narrower than a brain rhythm, the one with most power; 0 without any."""
    level, spans = power.mean(axis=0), np.array([-7, -6, -5, -4, 4, 5, 6, 7])
    inner = np.flatnonzero(freqs >= 5)[:-8]
    # Against the higher flank, so that a filter's edge is no peak.
    flanks = level[inner[:, None] + spans].reshape(-1, 2, 4).mean(axis=2).max(axis=1)
    excess = np.where(level[inner] > _LINE_HEIGHT * flanks, level[inner] - flanks, 0)
    if not excess.any():
        return 0.0
    around = inner[excess.argmax()] + np.arange(-1, 2)
    return float(np.average(freqs[around], weights=level[around]))


def _main_rhythm_hz(freqs: Array, power: Array) -> float:
    """The highest broad peak over a 1/f background; 0 without one."""
    centres = np.geomspace(1.2, min(50, 0.8 * freqs[-1]), 80)
    # The median takes the lines out.
    level = scipy.ndimage.median_filter(np.log(power).mean(axis=0), 9, mode="nearest")
    below, at, above = (np.interp(centres * factor, freqs, level) for factor in (0.7, 1, 1.4))
    # A filter's edge also stands above the mean of its flanks, but not above the lower side.
    height = np.where(at > below, at - (below + above) / 2, 0)
    return float(centres[height.argmax()]) if height.max() > np.log(_RHYTHM_HEIGHT) else 0.0


def _step_flags(rows: Array, freqs: Array, power: Array, sfreq: float) -> list[Flag]:
    # A new reference hides the steps of each channel, but not those of their differences.
    step = max(_step_of(rows), _step_of(np.diff(rows, axis=0)) if len(rows) > 2 else 0)
    band = power[:, (freqs >= _FLATTENED_HZ[0]) & (freqs <= _FLATTENED_HZ[1])]
    rounding = step**2 / 12 / (sfreq / 2)
    if not band.size or rounding <= _FLATTENED_SHARE * np.median(band):
        return []
    text = (
        f"Its samples move in steps of {step:.2g} µV. Rounding to those makes up much of the power "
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
