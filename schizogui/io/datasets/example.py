"""A small simulated cohort to try the app on. Its files' headers say that it is simulated."""

import datetime
import io
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.files import write_atomic
from ...electrodes.sites import TEN_TWENTY, map_position, standard_positions
from ..recording import SIMULATED_MARK
from .example_eeg import SFREQ, Traits, resting_eeg


class _Recording(NamedTuple):
    person: int
    age: int
    sex: str
    # Only patients have a score.
    panss: int | None
    days_later: int
    traits: Traits


_FIRST_DAY = datetime.date(2025, 3, 3)
# As real ones do, the patients tend to have more theta and slower alpha, and the groups overlap.
# The fourth has spike-and-wave, and the second comes again.
_RECORDINGS = (
    _Recording(1, 29, "F", None, 0, Traits(10.3)),
    _Recording(2, 24, "M", 96, 1, Traits(8.9, alpha=0.9, theta=1.8)),
    _Recording(3, 36, "M", None, 2, Traits(10.0, alpha=1.15, theta=0.9)),
    _Recording(4, 21, "F", 71, 3, Traits(9.3, theta=1.45, bursts_s=(14, 52, 93))),
    _Recording(5, 43, "F", None, 4, Traits(10.7, alpha=0.9, theta=0.8)),
    _Recording(6, 33, "M", 84, 7, Traits(9.2, alpha=0.8, theta=1.5)),
    _Recording(7, 26, "M", None, 8, Traits(9.6, theta=1.15)),
    _Recording(8, 45, "F", 102, 9, Traits(8.7, alpha=0.85, theta=2.7)),
    _Recording(9, 31, "F", None, 10, Traits(10.4, alpha=1.25)),
    _Recording(10, 28, "M", 63, 11, Traits(10.1, alpha=0.95, theta=1.1)),
    _Recording(11, 39, "M", None, 14, Traits(9.9, alpha=0.85, theta=0.85)),
    _Recording(12, 38, "F", 88, 15, Traits(9.3, alpha=0.9, theta=1.6)),
    _Recording(13, 22, "F", None, 16, Traits(10.9, theta=0.95)),
    _Recording(14, 30, "M", 77, 17, Traits(9.0, alpha=1.05, theta=1.4)),
    _Recording(15, 34, "M", None, 18, Traits(10.2, alpha=1.1, theta=1.05)),
    _Recording(2, 24, "M", 61, 71, Traits(9.7, theta=1.2)),
)


def simulate(seed: int, patient: bool, seconds: int = 60, sfreq: int = 128) -> Array:
    """19 channels in µV: smooth 1/f background, posterior alpha and blinks.

    A plain signal of any length and rate, for the simulated stream and for warming up. A "patient"
    has slower, weaker alpha and more theta.
    """
    from ...measures.signal.noise import power_law_noise

    rng, n_samples = np.random.default_rng(seed), seconds * sfreq
    xy = np.array([map_position(site, standard_positions()[site]) for site in TEN_TWENTY])
    freqs = np.fft.rfftfreq(n_samples, 1 / sfreq)

    def around(centres: Array, width: float) -> Array:
        return np.asarray(np.exp(-((xy[:, None] - centres) ** 2).sum(axis=2) / (2 * width**2)))

    def rhythm(hz: float, centres: Array) -> Array:
        spectrum = np.fft.rfft(rng.standard_normal((len(centres), n_samples)))
        waves = np.fft.irfft(spectrum * np.exp(-((freqs - hz) ** 2) / 1.2), n_samples)
        return np.asarray(around(centres, 0.4) @ (waves / waves.std()))

    background = power_law_noise(rng, (60, n_samples), rng.normal(1.3, 0.1))
    data = 5 * around(rng.uniform(-0.9, 0.9, (60, 2)), 0.35) @ background
    back = np.array([[-0.35, -0.7], [0.35, -0.7], [0, -0.35]])
    alpha_size = rng.lognormal(np.log(9 if patient else 13), 0.2)
    data += alpha_size * rhythm(rng.normal(9.3 if patient else 10.3, 0.4), back)
    data += rng.lognormal(np.log(4.5 if patient else 2.5), 0.2) * rhythm(6, np.array([[0, 0.3]]))
    time = np.arange(n_samples) / sfreq
    blinks = np.exp(-(((time - rng.uniform(2, seconds - 2, (seconds // 10, 1))) / 0.1) ** 2)).sum(0)
    data += 120 * around(np.array([[0, 1.0]]), 0.35) * blinks
    return np.asarray(data + 0.7 * rng.standard_normal(data.shape))


def write_example(folder: Path) -> Path:
    lines = ["file\tperson\tgroup\tage\tsex\tpanss_total"]
    for number, one in enumerate(_RECORDINGS, 1):
        name, day = f"simulated-{number:02}.edf", _FIRST_DAY + datetime.timedelta(one.days_later)
        write_atomic(folder / name, _edf(resting_eeg(number, one.traits), day))
        person, group = f"simulated-{one.person:02}", "SZ" if one.panss else "HC"
        cells = (name, person, group, one.age, one.sex, one.panss or "n/a")
        lines.append("\t".join(map(str, cells)))
    write_atomic(folder / "participants.tsv", "\n".join(lines).encode())
    return folder


def _edf(data: Array, day: datetime.date) -> bytes:
    import edfio

    signals = [
        edfio.EdfSignal(row, SFREQ, label=site, physical_dimension="uV")
        for site, row in zip(TEN_TWENTY, data, strict=True)
    ]
    about, content = edfio.Recording(startdate=day, additional=[SIMULATED_MARK]), io.BytesIO()
    edfio.Edf(signals, recording=about, starttime=datetime.time(10, 30)).write(content)
    return content.getvalue()
