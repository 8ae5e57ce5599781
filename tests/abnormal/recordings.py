"""A signal to which an abnormality is added, and the montages in which it may be stored."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from schizogui.electrodes.sites import TEN_TWENTY, standard_positions
from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass, resample
from schizogui.screening.screen import screen
from tests.support import eeg, in_memory

_CHAINS = ("Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz")
EIGHT = ("F3", "F4", "T7", "T8", "C3", "C4", "O1", "O2")


@dataclass(frozen=True)
class Signal:
    data: np.ndarray
    names: tuple
    sfreq: float

    @classmethod
    def simulated(cls, seed=0, seconds=60, sfreq=256):
        return cls(eeg(seed, seconds, sfreq), TEN_TWENTY, sfreq)

    @classmethod
    def of_file(cls, path):
        """Its 10-20 electrodes, without the padding at its end."""
        recording = read_recording(path)
        header = recording.header
        rows = [row for row in header.rows("eeg") if header.channels[row].name in TEN_TWENTY]
        data = recording.read(0, header.n_samples)[rows]
        data = data[:, : np.flatnonzero(np.diff(data).any(axis=0))[-1]]
        return cls(data, tuple(header.channels[row].name for row in rows), header.sfreq)

    @property
    def time(self):
        return np.arange(self.data.shape[1]) / self.sfreq

    @property
    def background_sd(self):
        """The median electrode's, at 1-30 Hz against the average. Sizes are multiples of it."""
        band = band_pass(self.data - self.data.mean(axis=0), self.sfreq, 1, 30, 2)
        return float(np.median(1.4826 * np.median(abs(band), axis=1)))

    def field(self, site, width_m=0.07):
        """Each electrode's share of a source under a site."""
        places = standard_positions()
        away = np.array([places[name] - places[site] for name in self.names])
        return np.exp(-(away**2).sum(axis=1) / width_m**2)

    def plus(self, field, course):
        return replace(self, data=self.data + np.outer(field, course))

    def only(self, names):
        kept = [name for name in names if name in self.names]
        return Signal(self.data[[self.names.index(n) for n in kept]], tuple(kept), self.sfreq)

    def at_rate(self, sfreq):
        return Signal(resample(self.data, self.sfreq, sfreq), self.names, sfreq)

    def bipolar(self):
        row = dict(zip(self.names, self.data, strict=True))
        pairs = [p for chain in _CHAINS for p in pairwise(chain.split()) if set(p) <= set(row)]
        data = np.array([row[first] - row[second] for first, second in pairs])
        return Signal(data, tuple(map("-".join, pairs)), self.sfreq)

    def recording(self, **stored):
        return in_memory(self.data, self.names, self.sfreq, **stored)

    def screened(self, blocks=()):
        return screen(self.recording(), blocks)


MONTAGES = {
    "as recorded": lambda signal: signal,
    "bipolar": Signal.bipolar,
    "8 electrodes at 100 Hz": lambda signal: signal.only(EIGHT).at_rate(100),
}


@dataclass(frozen=True)
class Abnormality:
    """For the benchmark of the screen's sensitivity."""

    title: str
    code: str
    # From a signal, a size and a random generator, to the signal with it.
    add: Callable
    # The largest first.
    sizes: tuple
    # The side that a finding must name, if any.
    side: str = ""
