"""Simulated discharges, and what looks like them. Sizes are the peak's, in background SD."""

import numpy as np

from schizogui.measures.signal.filters import band_pass
from tests.abnormal.recordings import Abnormality


def bump(time, sd_s):
    return np.exp(-0.5 * (time / sd_s) ** 2)


def peak(time, duration_s):
    """A triangle that rises faster than it falls."""
    return np.interp(time, np.array([-0.4, 0, 0.6]) * duration_s, [0, 1, 0])


def dome(time, start_s, duration_s):
    return np.sin(np.pi * np.clip((time - start_s) / duration_s, 0, 1))


# Each points up, and is turned over as it is added.
SHAPES = {
    "spike": lambda t: peak(t, 0.06) - 0.3 * peak(t - 0.05, 0.07) + 0.4 * dome(t, 0.08, 0.25),
    "bare spike": lambda t: bump(t, 0.012) - 0.25 * bump(t - 0.035, 0.018),
    "brief spike": lambda t: peak(t, 0.035) - 0.4 * dome(t, 0.02, 0.2),
    "sharp wave": lambda t: peak(t, 0.14) - 0.4 * dome(t, 0.08, 0.3),
    "blunt sharp wave": lambda t: bump(t, 0.03) + 0.5 * bump(t - 0.25, 0.08),
    "spike and large wave": lambda t: bump(t, 0.012) + bump(t - 0.17, 0.06),
    "polyspike": lambda t: (
        sum(peak(t + 0.06 * n, 0.045) for n in range(3)) + 0.8 * dome(t, 0.05, 0.28)
    ),
    "triphasic": lambda t: (
        0.3 * bump(t + 0.08, 0.025) - bump(t, 0.035) + 0.4 * bump(t - 0.15, 0.06)
    ),
}
# One cycle, from the time since its spike and the period.
CYCLES = {
    "dome": lambda t, period: peak(t, 0.05) + 0.9 * dome(t, 0.15 * period, 0.7 * period),
    "opposite": lambda t, period: bump(t, 0.012) - 0.7 * bump(t - 0.45 * period, 0.18 * period),
    "small spike": lambda t, period: 0.5 * bump(t, 0.01) + dome(t, 0.08 * period, 0.85 * period),
    "polyspike": lambda t, period: (
        sum(peak(t - 0.045 * n, 0.035) for n in range(3)) + dome(t, 0.12, 0.9 * period - 0.12)
    ),
}


def field_of(signal, site, width_m=0.06):
    """Around a site, or over the whole head with its maximum at the front."""
    return 0.4 + 0.6 * signal.field("Fz", 0.11) if site is None else signal.field(site, width_m)


def moments(signal, count, rng):
    """Irregular, and at least two seconds apart."""
    step = (signal.time[-1] - 2) / count
    return 1 + step * np.arange(count) + rng.uniform(1, max(step - 1, 1), count)


def with_waves(signal, size, times, shape, field):
    course, time = np.zeros(len(signal.time)), signal.time
    for at in times:
        near = slice(*np.searchsorted(time, (at - 1.5, at + 1.5)))
        course[near] += shape(time[near] - at)
    return signal.plus(field, -size * signal.background_sd * course)


def with_discharges(signal, size, times, site, shape="spike", width_m=0.06):
    return with_waves(signal, size, times, SHAPES[shape], field_of(signal, site, width_m))


def with_bursts(signal, size, starts, seconds=3, hz=3, site=None, cycle="dome"):
    times = [start + n / hz for start in starts for n in range(round(seconds * hz))]
    return with_waves(
        signal, size, times, lambda t: CYCLES[cycle](t, 1 / hz), field_of(signal, site)
    )


def periodic(signal, hz, rng):
    times = np.cumsum(rng.uniform(0.9, 1.1, round(signal.time[-1] * hz)) / hz)
    return times[times < signal.time[-1] - 1]


def _only(signal, name):
    return np.array([float(each == name) for each in signal.names])


def _pop(t):
    return (t > 0) * np.exp(-np.abs(t) / 0.06)


def _arches(t, hz):
    """A second of mu or wicket rhythm."""
    return (0.64 - np.abs(np.sin(np.pi * hz * t))) * bump(t, 0.25)


def _heartbeat(t):
    return bump(t, 0.011) - 0.3 * bump(t - 0.03, 0.01) + 0.25 * bump(t - 0.26, 0.045)


def _eyes(signal):
    return signal.field("Fp1", 0.06) + signal.field("Fp2", 0.06)


def _glances(signal, times):
    """A lateral rectus spike, and then the eyes' step."""
    sideways = signal.field("F7", 0.05) - signal.field("F8", 0.05)
    signal = with_waves(signal, 10, times, lambda t: peak(t, 0.03), signal.field("F7", 0.05))
    return with_waves(
        signal, -10, times, lambda t: np.interp(t, [0, 0.05, 0.6, 1.4], [0, 1, 0.7, 0]), sideways
    )


def _muscle(signal, times, rng, sd_s):
    envelope = sum(bump(signal.time - at, sd_s) for at in times) * 8 * signal.background_sd
    for site in ("T7", "T8", "F7", "F8"):
        noise = band_pass(rng.standard_normal(len(envelope)), signal.sfreq, 20, 100, 2)
        signal = signal.plus(signal.field(site, 0.045), envelope * noise / noise.std())
    return signal


def _chewing(signal, times, rng):
    chews = times[0] + 0.7 * np.arange(12)
    signal = with_waves(signal, 5, chews, lambda t: bump(t - 0.2, 0.1), signal.field("T7"))
    return _muscle(signal, chews, rng, 0.06)


def _movement(signal, times, rng):
    envelope = sum(bump(signal.time - at, 0.3) for at in times) * 10 * signal.background_sd
    for name in signal.names:
        noise = band_pass(rng.standard_normal(len(envelope)), signal.sfreq, 0.5, 6, 1)
        signal = signal.plus(signal.field(name, 0.04), envelope * noise / noise.std())
    return signal


def _slope(signal):
    return signal.field("P7", 0.16) - signal.field("F8", 0.16)


# From a signal, some moments and a random generator.
LOOK_ALIKES = {
    "blinks": lambda s, at, rng: with_waves(s, -20, at, lambda t: bump(t, 0.06), _eyes(s)),
    "quick blinks": lambda s, at, rng: with_waves(s, -20, at, lambda t: peak(t, 0.18), _eyes(s)),
    "eyelid flutter": lambda s, at, rng: with_waves(
        s, -10, at[0] + np.arange(15) / 5, lambda t: bump(t, 0.03), _eyes(s)
    ),
    "glances": lambda s, at, rng: _glances(s, at),
    "heartbeat": lambda s, at, rng: with_waves(s, 8, periodic(s, 1.2, rng), _heartbeat, _slope(s)),
    "faint heartbeat": lambda s, at, rng: with_waves(
        s, -4, periodic(s, 1.5, rng), _heartbeat, _slope(s)
    ),
    "muscle": lambda s, at, rng: _muscle(s, at, rng, 0.3),
    "twitches": lambda s, at, rng: _muscle(s, at, rng, 0.03),
    "chewing": _chewing,
    "motor unit": lambda s, at, rng: with_waves(
        s,
        15,
        periodic(s, 4, rng),
        lambda t: bump(t, 0.004) - bump(t - 0.008, 0.004),
        s.field("T8", 0.04),
    ),
    "pops": lambda s, at, rng: with_waves(s, 20, at, _pop, _only(s, "C3")),
    "spikes at one electrode": lambda s, at, rng: with_waves(
        s, 15, at, SHAPES["spike"], _only(s, "T8")
    ),
    "pops of the reference": lambda s, at, rng: with_waves(s, 20, at, _pop, np.ones(len(s.names))),
    "pops of one ear": lambda s, at, rng: with_waves(
        s, 20, at, _pop, np.array([float(name[-1] in "1357") for name in s.names])
    ),
    "movement": _movement,
    "mu": lambda s, at, rng: with_waves(s, 10, at, lambda t: _arches(t, 10), s.field("C3")),
    "wickets": lambda s, at, rng: with_waves(s, 12, at, lambda t: _arches(t, 7), s.field("T7")),
    "rhythmic delta": lambda s, at, rng: with_waves(
        s, 15, at, lambda t: np.sin(2 * np.pi * 3 * t) * bump(t, 0.4), field_of(s, None)
    ),
}

ABNORMALITIES = (
    Abnormality(
        "Five left temporal spikes",
        "review-discharges",
        lambda s, size, rng: with_discharges(s, size, moments(s, 5, rng), "T7"),
        (12, 8, 6, 4),
        "left",
    ),
    Abnormality(
        "Five right frontal sharp waves",
        "review-discharges",
        lambda s, size, rng: with_discharges(s, size, moments(s, 5, rng), "F4", "sharp wave"),
        (12, 8, 6, 4),
        "right",
    ),
    Abnormality(
        "Two seconds of generalised spike-and-wave",
        "review-discharges",
        lambda s, size, rng: with_bursts(s, size, moments(s, 2, rng)[:1], 2, rng.uniform(2.5, 4)),
        (16, 10, 6, 4),
        "both",
    ),
    Abnormality(
        "Right-sided periodic discharges",
        "review-discharges",
        lambda s, size, rng: with_discharges(
            s, size, periodic(s, 1, rng), "P8", "sharp wave", 0.08
        ),
        (12, 8, 6, 4),
        "right",
    ),
)
