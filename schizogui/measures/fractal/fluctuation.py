"""Focus-based multifractal analysis by signal summation conversion (FMF-SSC).

Mukli et al. 2015, doi:10.1016/j.physa.2014.09.002. Scales are in steps of the series.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...base.arrays import Array
from ..signal.noise import phase_surrogate, power_law_noise

Q = np.arange(-15, 16)


class Multifractal(NamedTuple):
    scales: Array
    # ln S, as (q, scale).
    log_fluctuation: Array
    focus: float
    hurst: Array
    holder: Array
    dimension: Array
    hmax: float
    fwhm: float


def fmf_ssc(series: Array, cuts: Sequence[int] = (), memory: int = 0) -> Multifractal:
    """The series jumps before each step in `cuts`. That shows at scales up to the `memory` over
    which it is smooth, so there the windows that hold a cut are left out."""
    profile = np.cumsum(series - series.mean())
    scales = 2 ** np.arange(3, int(np.log2(len(series) / 4)) + 1)
    moments = []
    for scale in scales.tolist():
        sd = _bridged_sd(profile, scale)
        broken = [cut // scale for cut in cuts if cut % scale and scale <= memory]
        moments.append(_log_moments(sd[~np.isin(np.arange(len(sd)), broken)]))
    log_s = np.column_stack(moments)
    u = np.log(scales / len(series))
    mean_log_s = log_s.mean(axis=0)
    focus = mean_log_s.mean() - u.mean() * np.cov(u, mean_log_s)[0, 1] / u.var(ddof=1)
    hurst = (log_s - focus) @ u / (u @ u)
    tau = Q * hurst - 1
    holder = np.gradient(tau)
    dimension = Q * holder - tau
    width = _full_width(holder, dimension)
    return Multifractal(scales, log_s, focus, hurst, holder, dimension, holder[Q == 0][0], width)


def _bridged_sd(profile: Array, scale: int) -> Array:
    windows = profile[: len(profile) // scale * scale].reshape(-1, scale)
    bridge = np.outer(windows[:, -1] - windows[:, 0], np.linspace(0, 1, scale))
    return np.asarray((windows - bridge).std(axis=1, ddof=1))


def _log_moments(sd: Array) -> Array:
    # Where the series stands still the SD is rounding error, which would rule every negative q.
    sd = sd[sd > 1e-8 * sd.max(initial=0)]
    if not sd.size:
        return np.full(len(Q), np.nan)
    centre = np.log(sd).mean()
    sums = np.exp(np.outer(Q, np.log(sd) - centre)).mean(axis=1)
    return np.asarray(centre + np.log(sums) / np.where(Q, Q, 1))


def _full_width(holder: Array, dimension: Array) -> float:
    """Between the crossings of D = 0.5. A side that stays above it ends at its last q."""
    peak, crossings = len(Q) // 2, []
    for side in (slice(peak, None), slice(peak, None, -1)):
        h, d = holder[side], dimension[side]
        below = int(np.argmax(d < 0.5))
        around = [below, below - 1]
        crossings.append(np.interp(0.5, d[around], h[around]) if below else h[-1])
    return float(abs(crossings[1] - crossings[0]))


def true_multifractality(series: Array, rng: np.random.Generator, count: int = 40) -> list[bool]:
    """The power-law, shuffling, phase and monofractal tests, at the surrogates' mean ± 2 SD."""

    def exceeds(value: float, null: Array) -> bool:
        return bool(value > null.mean() + 2 * null.std(ddof=1))

    def widths(rows: Array) -> Array:
        return np.array([fmf_ssc(row).fwhm for row in rows])

    observed, copies = fmf_ssc(series), np.tile(series, (count, 1))
    (beta,), (misfit,) = _power_law_fit(series[None])
    shuffled = rng.permuted(copies, axis=1)
    same_hurst = power_law_noise(rng, (count, len(series)), 2 * observed.hurst[Q == 2][0] - 1)
    return [
        not exceeds(misfit, _power_law_fit(power_law_noise(rng, (count, len(series)), beta))[1]),
        exceeds(beta, _power_law_fit(shuffled)[0]) and exceeds(observed.fwhm, widths(shuffled)),
        exceeds(observed.fwhm, widths(phase_surrogate(rng, copies))),
        exceeds(observed.fwhm, widths(same_hurst)),
    ]


def _power_law_fit(rows: Array) -> tuple[Array, Array]:
    """Spectral exponent and RMS misfit of each row, by octave, over FMF-SSC's scales."""
    power = np.abs(fft.rfft(rows)) ** 2
    starts = 2 ** np.arange(2, int(np.log2(rows.shape[1] / 8)))
    octaves = [power[:, start : 2 * start] for start in starts]
    level = np.array([np.log2(octave + 1e-300).mean(axis=1) for octave in octaves])
    weight = np.sqrt(starts / starts.sum())
    slope, intercept = np.polyfit(np.log2(starts), level, 1, w=weight)
    residual = level - np.outer(np.log2(starts), slope) - intercept
    return -slope, np.linalg.norm(residual * weight[:, None], axis=0)
