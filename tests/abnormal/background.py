"""Slowing and asymmetry of the background. Sizes are multiples of the background's SD."""

from dataclasses import replace

import numpy as np

from schizogui.electrodes.sites import standard_positions
from schizogui.measures.signal.filters import band_pass, resample

from .recordings import Abnormality

DELTA, THETA = (1, 3.5), (4.5, 7)


def waves(signal, band, rng):
    """Irregular waves in a band, with an SD of the background's."""
    course = band_pass(rng.standard_normal(len(signal.time)), signal.sfreq, *band, 4)
    return signal.background_sd * course / course.std()


def on_side(signal, side):
    x = np.array([standard_positions()[name][0] for name in signal.names])
    return x < -0.01 if side == "left" else x > 0.01


def played_at(signal, speed, rng=None):
    return replace(signal, data=resample(signal.data, speed, 1))


def slowed_to(signal, hz, rng=None):
    """Played at the speed that brings its highest posterior alpha to this frequency."""
    back = (signal.data - signal.data.mean(axis=0))[[name[0] in "PO" for name in signal.names]]
    freqs = np.fft.rfftfreq(back.shape[1], 1 / signal.sfreq)
    power = (abs(np.fft.rfft(back)) ** 2).mean(axis=0)
    trials = np.arange(8, 13, 0.1)
    own_hz = trials[np.argmax([power[abs(freqs - trial) < 0.5].sum() for trial in trials])]
    return played_at(signal, round(hz / own_hz, 2))


def diffuse(signal, size, rng, band=DELTA, width_m=0.06):
    """A source of its own under each electrode."""
    fields = np.array([signal.field(name, width_m) for name in signal.names])
    added = fields.T @ np.array([waves(signal, band, rng) for _ in fields])
    added *= size * signal.background_sd / added.std()
    return replace(signal, data=signal.data + added)


def focal(signal, size, rng, site="T7", band=DELTA, width_m=0.07, bursts_s=None):
    """Lasting, or in bursts of 3 s that start at these times."""
    course = size * waves(signal, band, rng)
    if bursts_s is not None:
        into = signal.time - np.array(bursts_s)[:, None]
        course *= np.clip(np.minimum(into, 3 - into) / 0.3, 0, 1).sum(axis=0)
    return signal.plus(signal.field(site, width_m), course)


def intermittent(signal, size, rng, site="F8", band=DELTA):
    return focal(signal, size, rng, site, band, bursts_s=np.arange(3, signal.time[-1] - 3, 11))


def attenuated(signal, share, rng=None, side="left", sites=None):
    """What is left of the amplitude over a side, or at these sites."""
    rows = np.isin(signal.names, sites) if sites else on_side(signal, side)
    return replace(signal, data=signal.data * np.where(rows, share, 1)[:, None])


def slower_side(signal, speed, rng=None, side="right"):
    slower = played_at(signal, speed).data[:, : len(signal.time)]
    return replace(signal, data=np.where(on_side(signal, side)[:, None], slower, signal.data))


def _right_theta(signal, size, rng):
    return focal(signal, size, rng, "P8", THETA)


def _diffuse_theta(signal, size, rng):
    return diffuse(signal, size, rng, THETA)


_SLOW, _FOCAL, _UNEVEN = "review-slow-background", "review-focal-slowing", "review-asymmetry"
ABNORMALITIES = (
    Abnormality("Posterior rhythm slowed to (Hz)", _SLOW, slowed_to, (5, 6, 7, 7.5)),
    Abnormality("Diffuse delta", _SLOW, diffuse, (4, 3, 2, 1.5)),
    Abnormality("Diffuse theta", _SLOW, _diffuse_theta, (3, 2, 1.5, 1)),
    Abnormality("Lasting left temporal delta", _FOCAL, focal, (4, 3, 2, 1.5), "left"),
    Abnormality("Intermittent right frontal delta", _FOCAL, intermittent, (6, 4, 3, 2), "right"),
    Abnormality("Lasting right posterior theta", _FOCAL, _right_theta, (4, 3, 2, 1.5), "right"),
    Abnormality("Left amplitude, as a share", _UNEVEN, attenuated, (0.3, 0.4, 0.5, 0.6), "left"),
    Abnormality("Right speed, as a share", _UNEVEN, slower_side, (0.8, 0.85, 0.88, 0.92), "right"),
)
