"""A simulated signal in real time. It uses no network."""

import time

import numpy as np

from ..electrodes.sites import TEN_TWENTY
from ..io.annotations.events import Mark
from ..io.datasets.example import simulate
from .stream import Chunk, StreamDescription

_SFREQ, _LOOP_S = 256, 600


class SimulatedSource:
    def __init__(self) -> None:
        units = ["uV"] * len(TEN_TWENTY)
        self.description = StreamDescription(TEN_TWENTY, units, _SFREQ, simulated=True)
        self._signal = simulate(100, False, _LOOP_S, _SFREQ)
        self._began, self._sent = time.monotonic(), 0

    def pull(self) -> Chunk | None:
        numbers = np.arange(self._sent, int((time.monotonic() - self._began) * _SFREQ))
        self._sent += len(numbers)
        data = self._signal.take(numbers, axis=1, mode="wrap")
        return Chunk(data, self._began + numbers / _SFREQ) if len(numbers) else None

    def markers(self) -> list[Mark]:
        return []

    def close(self) -> None:
        """It holds nothing open."""
