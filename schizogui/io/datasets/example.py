"""A small simulated cohort to try the app on. Its files' headers say that it is simulated."""

import io
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.files import write_atomic
from ...electrodes.sites import TEN_TWENTY, map_position, standard_positions
from ..recording import SIMULATED_MARK

_PER_GROUP = 8


def simulate(seed: int, patient: bool, seconds: int = 60, sfreq: int = 128) -> Array:
    """19 channels in µV: smooth 1/f background, posterior alpha and blinks.

    A "patient" has slower, weaker alpha and more theta, so that the views have something to show.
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
    import edfio

    lines = ["participant_id\tgroup\tage"]
    for number in range(2 * _PER_GROUP):
        name, patient = f"simulated-{number + 1:02}", number % 2 == 1
        signals = [
            edfio.EdfSignal(row, 128, label=site, physical_dimension="uV")
            for site, row in zip(TEN_TWENTY, simulate(number, patient), strict=True)
        ]
        content = io.BytesIO()
        edfio.Edf(signals, recording=edfio.Recording(additional=[SIMULATED_MARK])).write(content)
        write_atomic(folder / f"{name}.edf", content.getvalue())
        lines.append(f"{name}\t{'SZ' if patient else 'HC'}\t{22 + number * 7 % 23}")
    write_atomic(folder / "participants.tsv", "\n".join(lines).encode())
    return folder
