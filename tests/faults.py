"""Faults and look-alikes to put into a signal. Sizes are multiples of a usual channel's SD."""

import numpy as np

from schizogui.measures.signal.filters import band_pass
from schizogui.measures.signal.noise import power_law_noise


def usual_size(data, sfreq):
    return np.median(band_pass(data, sfreq, 1, 30, 4).std(axis=1))


def waves(rng, data, sfreq, low, high):
    signal = band_pass(rng.standard_normal(data.shape[1]), sfreq, low, high, 2)
    return signal / signal.std() * usual_size(data, sfreq)


def bridged(rng, data, sfreq, rows):
    """Each amplifier still adds its own noise."""
    joined, noise = data.copy(), rng.standard_normal((len(rows), data.shape[1]))
    joined[rows] = data[rows].mean(axis=0) + 0.05 * usual_size(data, sfreq) * noise
    return joined


def swapped(data, rows):
    exchanged = data.copy()
    exchanged[rows] = data[np.roll(rows, 1)]
    return exchanged


def off_scalp(rng, data, sfreq, row, size):
    """Under a reference that adds as much noise to all as the brain gives."""
    noise = band_pass(power_law_noise(rng, (2, data.shape[1]), 1.0), sfreq, 1, 45, 2)
    noise *= usual_size(data, sfreq) / noise.std()
    faulty = data.copy()
    faulty[row] = size * noise[0]
    return faulty + noise[1]


def loose(rng, data, sfreq, row, size):
    faulty = data.copy()
    faulty[row] += size * waves(rng, data, sfreq, 0.3, 2)
    return faulty


def focal_slowing(rng, data, sfreq, distances, size, share=1.0):
    """Delta that falls off over about 5 cm, for a share of every 10 s."""
    is_on = np.arange(data.shape[1]) / sfreq % 10 < 10 * share
    delta = band_pass(waves(rng, data, sfreq, 1, 3.5) * is_on, sfreq, None, 5, 2)
    return data + size * np.outer(np.exp(-((distances / 0.05) ** 2) / 2), delta)


def with_line(rng, data, sfreq, hz, size=0.3):
    line = np.sin(2 * np.pi * hz * np.arange(data.shape[1]) / sfreq)
    return data + size * usual_size(data, sfreq) * np.outer(rng.uniform(0.3, 1.7, len(data)), line)


def in_steps(data, step):
    return np.round(data / step) * step


def as_double_banana(data, names):
    """The signal and its labels."""
    chains = ("Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2")
    pairs = [
        pair for chain in chains for pair in zip(chain.split(), chain.split()[1:], strict=False)
    ]
    pairs = [(a, b) for a, b in pairs if a in names and b in names]
    rows = [data[names.index(a)] - data[names.index(b)] for a, b in pairs]
    return np.array(rows), [f"{a}-{b}" for a, b in pairs]
