"""Phase coupling over time within a trial, from analytic signals."""

import numpy as np
from scipy import fft

from ..base.arrays import Array
from .compiled import compiled, compiled_loosely


def phase_coupling(trials: Array) -> Array:
    """PLV, PLI and wPLI as (3, channels, channels): the mean over (trials, channels, samples)."""
    trials = trials.astype(np.complex64, copy=False)
    real, imag = trials.real.copy(), trials.imag.copy()
    unit = trials * (1 / np.sqrt(np.maximum(real * real + imag * imag, np.float32(1e-36))))
    plv = np.abs(unit @ unit.conj().transpose(0, 2, 1)).mean(axis=0) / trials.shape[2]
    np.fill_diagonal(plv, 0)
    lagged = [_lag_indices(*trial) for trial in zip(real, imag, strict=True)]
    return np.array([(plv + plv.T) / 2, *np.mean(lagged, axis=0)])


def analytic_from_spectrum(spectrum: Array, gain: Array, n_samples: int) -> Array:
    """The analytic signal of a band, for signals that wrap around as surrogates do."""
    return np.asarray(fft.ifft((spectrum * gain.astype(np.float32)), n_samples))


@compiled_loosely
def _lag_indices(real: Array, imag: Array) -> Array:
    indices = np.zeros((2, len(real), len(real)))
    for a in range(len(real)):
        for b in range(a):
            lead, net, total = 0, np.float32(0), np.float32(0)
            for at in range(real.shape[1]):
                cross = imag[a, at] * real[b, at] - real[a, at] * imag[b, at]
                lead += (cross > 0) - (cross < 0)
                net += cross
                total += abs(cross)
            indices[0, a, b] = indices[0, b, a] = abs(lead) / real.shape[1]
            indices[1, a, b] = indices[1, b, a] = abs(net) / max(float(total), 1e-30)
    return indices


@compiled
def sliding_lag_index(signals: Array, window: int, weighted: bool) -> Array:
    """PLI or wPLI in a window that moves a sample at a time, as (steps, pairs)."""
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
