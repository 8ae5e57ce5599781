"""Heartbeats, discharges and lines to add to a signal, and the band powers that judge removal."""

import numpy as np

from schizogui.preprocess.quality import usable_spectrum

BANDS = ((1, 4), (4, 8), (8, 13), (13, 30))
NEITHER = {"heartbeat": False, "narrow_lines": False}
# Each wave's delay and width in seconds, and its height.
PQRST = ((-0.16, 0.025, 0.1), (-0.025, 0.008, -0.15), (0, 0.01, 1), (0.028, 0.009, -0.25))
PQRST += ((0.25, 0.045, 0.25),)
SPIKE_AND_WAVE = ((0, 0.014, 1), (0.13, 0.055, 0.7))
SHARP_WAVE = ((-0.07, 0.025, -0.3), (0, 0.03, 1), (0.12, 0.06, -0.45))
SPIKE = ((0, 0.012, 1),)
BLINK = ((0, 0.08, 1),)


def beat_times(seconds, per_minute=72, sway=0.06):
    """Breathing sways the rate."""
    counts = np.arange(round(seconds * per_minute / 50))
    times = 0.4 + np.cumsum(60 / per_minute * (1 + sway * np.sin(1.3 * counts)))
    return times[times < seconds - 0.3]


def train(times, n_samples, sfreq, waves=PQRST):
    since = np.arange(n_samples) / sfreq - np.asarray(times)[:, None]
    return sum(size * np.exp(-(((since - at) / sd) ** 2) / 2).sum(0) for at, sd, size in waves)


def slope(channels, towards=(1, 0.5, 0.3)):
    """A distant source's field, which is 1 at most."""
    field = np.array([channel.position for channel in channels]) @ towards
    return (field - field.mean()) / abs(field - field.mean()).max()


def focus(channels, name, width_m=0.07):
    places = {channel.name: np.array(channel.position) for channel in channels}
    return np.exp(-((np.array([*places.values()]) - places[name]) ** 2).sum(1) / width_m**2)


def tone(hz, n_samples, sfreq, drift_hz=0.0):
    """It drifts to either side and back every 25 s."""
    time = np.arange(n_samples) / sfreq
    return np.sin(2 * np.pi * hz * time + 25 * drift_hz * np.sin(2 * np.pi * time / 25) + 1)


def band_powers(cleaning):
    """log10, as (bands, channels)."""
    freqs, power = usable_spectrum(cleaning.clean, cleaning.clean.data())
    return np.log10([power[:, (freqs >= low) & (freqs < high)].sum(1) for low, high in BANDS])


def flagged(cleaning, code):
    return [flag.severity for flag in cleaning.flags if flag.code == code]
