"""Phase coupling over time within a trial, from analytic signals. All indices run from 0 to 1.

PLI is from Stam et al. 2007, doi:10.1002/hbm.20346, and wPLI from Vinck et al. 2011,
doi:10.1016/j.neuroimage.2011.01.055.
"""

import numpy as np
from scipy import fft

from ...base.arrays import Array
from ..compiled import compiled, compiled_loosely


def phase_coupling(trials: Array) -> Array:
    """PLV, PLI and wPLI as (3, channels, channels): the mean over (trials, channels, samples)."""
    trials = np.ascontiguousarray(trials, np.complex64)
    return np.asarray(np.mean([_coupling_in(trial) for trial in trials], axis=0))


def analytic_from_spectrum(spectrum: Array, gain: Array, n_samples: int) -> Array:
    """A band's analytic signal (..., samples), from the rfft of one that wraps around."""
    one_sided = np.zeros((*spectrum.shape[:-1], n_samples), spectrum.dtype)
    np.multiply(spectrum, gain.astype(spectrum.dtype), out=one_sided[..., : len(gain)])
    return np.asarray(fft.ifft(one_sided, overwrite_x=True))


@compiled_loosely
def _coupling_in(trial: Array) -> Array:
    """All sums are in single precision, of which the processor takes twice as many at once."""
    n_channels, n_samples = trial.shape
    zero, one = np.float32(0), np.float32(1)
    real, imag = trial.real.copy(), trial.imag.copy()
    per_size = one / np.sqrt(np.maximum(real * real + imag * imag, np.float32(1e-36)))
    indices = np.zeros((3, n_channels, n_channels))
    for a in range(n_channels):
        for b in range(a):
            cosine = sine = lead = net = total = zero
            for at in range(n_samples):
                along = real[a, at] * real[b, at] + imag[a, at] * imag[b, at]
                cross = imag[a, at] * real[b, at] - real[a, at] * imag[b, at]
                scale = per_size[a, at] * per_size[b, at]
                cosine += along * scale
                sine += cross * scale
                lead += (one if cross > 0 else zero) - (one if cross < 0 else zero)
                net += cross
                total += abs(cross)
            indices[0, a, b] = indices[0, b, a] = np.hypot(cosine, sine) / n_samples
            indices[1, a, b] = indices[1, b, a] = abs(lead) / n_samples
            indices[2, a, b] = indices[2, b, a] = abs(net) / max(float(total), 1e-30)
    return indices


@compiled
def sliding_lag_index(signals: Array, window: int, weighted: bool) -> Array:
    """PLI or wPLI of (channels, samples) in each `window` of samples, as (steps, pairs)."""
    n_channels, n_samples = signals.shape
    result = np.zeros((n_channels * (n_channels - 1) // 2, n_samples - window + 1), np.float32)
    pair = 0
    for a in range(n_channels):
        for b in range(a + 1, n_channels):
            cross = (signals[a] * np.conj(signals[b])).imag
            cross = cross if weighted else np.sign(cross)
            net = total = 0.0
            for at in range(n_samples):
                net += cross[at]
                total += abs(cross[at])
                if at >= window - 1:
                    first = at - window + 1
                    result[pair, first] = abs(net) / max(total if weighted else window, 1e-300)
                    net -= cross[first]
                    total -= abs(cross[first])
            pair += 1
    return result.T
