"""Simulated rhythmic and evolving runs, and the rhythms and artefacts that look like them.

A size is the run's standard deviation at its focus, over the background's.
"""

from dataclasses import replace

import numpy as np

from schizogui.electrodes.sites import standard_positions
from schizogui.measures.signal.filters import band_pass

from .recordings import Abnormality


def wander(signal, rng, below_hz, rows=()):
    """Slow noise with a standard deviation of 1."""
    knots = np.arange(0, signal.time[-1] + 1 / below_hz, 0.5 / below_hz)
    values = rng.standard_normal((*rows, len(knots)))
    return np.apply_along_axis(lambda row: np.interp(signal.time, knots, row), -1, values) * 1.2


def during(signal, start_s, seconds, ramp_s=0.3):
    return np.clip(
        np.minimum(signal.time - start_s, start_s + seconds - signal.time) / ramp_s, 0, 1
    )


def phase_of(signal, rng, start_s, seconds, hz, jitter):
    """`hz` are passed at even times, and `jitter` is the share by which the frequency strays."""
    course = np.interp(signal.time, np.linspace(start_s, start_s + seconds, len(hz)), hz)
    return 2 * np.pi * np.cumsum(course * np.exp(jitter * wander(signal, rng, 1))) / signal.sfreq


def run(signal, size, rng, field, start_s, seconds, hz, jitter=0.05, harmonic=0.25, ramp_s=0.3):
    phase = phase_of(signal, rng, start_s, seconds, hz, jitter)
    wave = np.sin(phase) + harmonic * np.cos(2 * phase) + harmonic**2 * np.sin(3 * phase)
    wave *= np.exp(3 * jitter * wander(signal, rng, 0.5)) * during(signal, start_s, seconds, ramp_s)
    return signal.plus(field, size * signal.background_sd * np.sqrt(2) * wave)


def muscle(signal, sd, rng, envelope):
    """Largest over the temples, and reaching down into the beta band."""
    noise = band_pass(rng.standard_normal(signal.data.shape), signal.sfreq, 18, None, 1)
    field = 0.3 + signal.field("T7") + signal.field("T8")
    return replace(signal, data=signal.data + sd * field[:, None] * envelope * noise / noise.std())


def focal_seizure(signal, size, rng, site="T7", start_s=8, seconds=16, hz=(7, 4)):
    return run(signal, size, rng, signal.field(site), start_s, seconds, hz, 0.06, 0.35, ramp_s=2)


def temporal_delta(signal, size, rng, site="T8", start_s=12):
    return run(signal, size, rng, signal.field(site), start_s, 5, [rng.uniform(1.8, 3.2)])


def frontal_delta(signal, size, rng, start_s=12):
    field = signal.field("AFz", 0.12)
    return run(signal, size, rng, field, start_s, 4, [rng.uniform(2, 3)], harmonic=0.1)


def spreading_seizure(signal, size, rng, site="T7", share=0.6, hz=(7, 5.5, 4, 2.5), jitter=0.15):
    """Untidy, under muscle and movement, and from one temple to everywhere until the file ends."""
    seconds, sd = share * signal.time[-1], signal.background_sd
    start_s = signal.time[-1] - seconds
    progress = np.clip((signal.time - start_s) / seconds, 0, 1)
    places = standard_positions()
    away_m = np.array([np.linalg.norm(places[n] - places[site]) for n in signal.names])[:, None]
    spread = np.clip((progress - 0.12) / 0.25, 0, 1)
    field = np.maximum(signal.field(site)[:, None], spread * rng.uniform(0.4, 0.9, away_m.shape))
    # The waves reach each electrode with a lag of its own, which drifts.
    lags = 12 * away_m + 0.6 * wander(signal, rng, 0.3, [len(away_m)])
    phase = phase_of(signal, rng, start_s, seconds, hz, jitter) - lags
    waves = np.sin(phase) + rng.uniform(0.2, 0.7) * np.cos(2 * phase) + 0.2 * np.sin(3 * phase)
    waves *= np.exp(0.4 * wander(signal, rng, 0.4))
    irregular = band_pass(rng.standard_normal(waves.shape), signal.sfreq, 0.7, 9, 1)
    waves = 0.75 * waves / waves.std() + 0.65 * irregular / irregular.std()
    growth = np.interp(progress, [0, 0.02, 0.3, 0.7, 1], [0, 0.6, 1, 1, 0.6])
    changed = replace(signal, data=signal.data + size * sd * field * growth * waves)
    return muscle(changed, size * sd, rng, spread * np.exp(0.4 * wander(signal, rng, 0.2)))


def _weights(signal, **by_name):
    return np.array([by_name.get(name, 0.0) for name in signal.names])


def _eyes(signal):
    return _weights(
        signal,
        Fp1=1,
        Fp2=0.95,
        F7=0.35,
        F8=0.35,
        F3=0.4,
        F4=0.4,
        Fz=0.35,
        C3=0.12,
        C4=0.12,
        Cz=0.12,
        T7=0.08,
        T8=0.08,
    )


def _back(signal):
    return signal.field("O1", 0.08) + 0.8 * signal.field("O2", 0.08)


def blinks(signal, rng):
    gaps = rng.uniform(0.4, 0.8) * rng.uniform(0.92, 1.08, 16)
    train = sum(np.exp(-0.5 * ((signal.time - at) / 0.07) ** 2) for at in 8 + np.cumsum(gaps))
    return signal.plus(_eyes(signal), 20 * signal.background_sd * train)


def chewing(signal, rng):
    phase, when = phase_of(signal, rng, 8, 15, [rng.uniform(1.1, 1.9)], 0.05), during(signal, 8, 15)
    field, sd = signal.field("T7") + 0.7 * signal.field("T8"), signal.background_sd
    swayed = signal.plus(field, 5 * sd * when * np.sin(phase))
    return muscle(swayed, 6 * sd, rng, when * (np.sin(phase + 1) > 0.3))


def spindles(signal, rng):
    for start_s in range(3, 27, 5):
        field, hz = signal.field("Cz", 0.1), [rng.uniform(12, 14.5)]
        signal = run(signal, 3, rng, field, start_s, rng.uniform(1, 2.5), hz, 0.02, 0, 0.5)
    return signal


def swaying_ear(signal, rng):
    is_left = np.array([name[-1] in "1357" for name in signal.names])
    return run(signal, 5, rng, is_left * 1.0, 8, 15, [rng.uniform(1.2, 2.2)])


LOOK_ALIKES = {
    "blinks": blinks,
    "eyelid flutter": lambda s, rng: run(s, 6, rng, _eyes(s), 8, 8, [rng.uniform(3, 7)]),
    "roving eyes": lambda s, rng: run(
        s,
        6,
        rng,
        _weights(s, F7=1, F8=-1, Fp1=0.5, Fp2=-0.5, T7=0.35, T8=-0.35, F3=0.3, F4=-0.3),
        5,
        20,
        [rng.uniform(0.5, 1.3)],
    ),
    "pulse": lambda s, rng: run(s, 5, rng, _weights(s, C3=1), 0, 999, [1.2], 0.02, 0.4),
    "one electrode": lambda s, rng: run(s, 8, rng, _weights(s, T8=1), 8, 12, [rng.uniform(2, 6)]),
    "chewing": chewing,
    "swaying ear": swaying_ear,
    "alpha": lambda s, rng: run(s, 4, rng, _back(s), 14, 15, [11.3, 10, 10, 9.8, 9.6], 0.03),
    "slow alpha": lambda s, rng: run(s, 3, rng, _back(s), 14, 15, [rng.uniform(6, 8)], 0.03),
    "mu": lambda s, rng: run(s, 3, rng, s.field("C3", 0.05), 8, 10, [10.5], 0.03, 0.5),
    "spindles": spindles,
    "machine": lambda s, rng: run(s, 4, rng, rng.uniform(0, 1, len(s.names)), 10, 15, [16.7], 0, 0),
}

_CODE = "review-rhythmic"
ABNORMALITIES = (
    Abnormality(
        "Left temporal run from 7 to 4 Hz, 16 s", _CODE, focal_seizure, (4, 3, 2, 1.5), "left"
    ),
    Abnormality(
        "Untidy spreading run under muscle", _CODE, spreading_seizure, (5, 4, 3, 2), "left"
    ),
    Abnormality(
        "Right temporal rhythmic delta, 5 s", _CODE, temporal_delta, (4, 3, 2, 1.5), "right"
    ),
    Abnormality("Frontal rhythmic delta, 4 s", _CODE, frontal_delta, (5, 4, 3, 2)),
)
