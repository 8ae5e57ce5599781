"""Simulated resting EEG whose spectrum, at each electrode, is like that of real adults."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...electrodes.sites import TEN_TWENTY, map_position, standard_positions

SFREQ, SECONDS = 200, 120
_BURST_S, _BURST_HZ, _BURST_UV = 3.0, 3.0, 260
# Places on the map of the head, with the nose at y = 1.
_OCCIPITAL = ((-0.3, -0.8), (0.3, -0.8))
_PARIETAL = ((-0.4, -0.45), (0.4, -0.45), (0.0, -0.4))
_FRONTAL_MIDLINE, _EYES = ((0.0, 0.3),), ((0.0, 1.0),)


@dataclass(frozen=True)
class Traits:
    alpha_hz: float
    # Each is a multiple of the usual size.
    alpha: float = 1.0
    theta: float = 1.0
    # When generalised 3 Hz spike-and-wave begins, in seconds.
    bursts_s: tuple[float, ...] = ()


def resting_eeg(seed: int, traits: Traits) -> Array:
    """The 19 channels of the 10-20 system, in µV."""
    rng, n_samples = np.random.default_rng(seed), SECONDS * SFREQ
    xy = np.array([map_position(site, standard_positions()[site]) for site in TEN_TWENTY])
    freqs, time = np.fft.rfftfreq(n_samples, 1 / SFREQ), np.arange(n_samples) / SFREQ

    def field(centres: Sequence[tuple[float, float]] | Array, width: float) -> Array:
        distances = ((xy[:, None] - np.array(centres)) ** 2).sum(axis=2)
        return np.asarray(np.exp(-distances / (2 * width**2)))

    def activity(power: Array, fields: Array) -> Array:
        """Independent sources with this spectrum, of 1 µV where their fields add up to most."""
        noise = np.fft.rfft(rng.standard_normal((fields.shape[1], n_samples)))
        waves = np.fft.irfft(noise * np.sqrt(power), n_samples)
        return np.asarray(fields @ waves / waves.std() / np.linalg.norm(fields, axis=1).max())

    def peak(hz: float, width_hz: float) -> Array:
        return np.asarray((1 + ((freqs - hz) / width_hz) ** 2) ** -2)

    steps = np.linspace(-1, 1, 9)
    everywhere = field([(x, y) for x in steps for y in steps], 0.3)
    # It flattens below 1 Hz, and falls faster above the beta band.
    background = (1 + freqs**2) ** (-rng.normal(1.25, 0.06) / 2) / (1 + (freqs / 28) ** 3)
    alpha, sizes = peak(traits.alpha_hz, 1.2), rng.lognormal(0, 0.1, 2)
    data = 12 * activity(background, everywhere)
    data += 5.5 * traits.alpha * activity(alpha, everywhere)
    data += 14 * traits.alpha * activity(alpha, field(_OCCIPITAL, 0.4))
    data += 8 * traits.alpha * activity(alpha, field(_PARIETAL, 0.35))
    data += 3.2 * traits.theta * activity(peak(6, 2), everywhere)
    data += 3 * traits.theta * sizes[0] * activity(peak(6, 1.5), field(_FRONTAL_MIDLINE, 0.45))
    data += 3.2 * sizes[1] * activity(peak(18, 7), everywhere)
    blinks = np.exp(-(((time - rng.uniform(2, SECONDS - 2, (8, 1))) / 0.1) ** 2)).sum(axis=0)
    data += 110 * field(_EYES, 0.35) * blinks
    for start_s in traits.bursts_s:
        data += (0.25 + 0.75 * field(_FRONTAL_MIDLINE, 0.55)) * _spike_and_wave(time - start_s)
    return np.asarray(data + 1.3 * rng.standard_normal(data.shape))


def _spike_and_wave(since_s: Array) -> Array:
    """Both the spike and the slow wave after it are negative at the scalp."""
    in_cycle_s = since_s % (1 / _BURST_HZ)
    spike = np.exp(-np.abs(in_cycle_s - 0.045) / 0.012)
    wave = np.exp(-(((in_cycle_s - 0.2) / 0.07) ** 2))
    shape = 0.4 - 1.35 * spike - 0.85 * wave
    return np.asarray(_BURST_UV * shape * ((since_s >= 0) & (since_s < _BURST_S)))
