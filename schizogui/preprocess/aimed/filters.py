"""All the aimed filters of one recording, fitted and applied."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...electrodes.channel import Channel
from ..operators import FEWEST_PLACED
from ..raw_signal import RawSignal
from .component import Component
from .muscle import muscle_components
from .slow_waves import slow_components

_SHORTEST_S = 10


@dataclass(frozen=True)
class AimedFilters:
    slow: list[Component]
    muscle: list[Component]

    @property
    def components(self) -> list[Component]:
        return self.slow + self.muscle

    def without(self, signal: Array, usable: Array, strengths: dict[str, float]) -> Array:
        """The slow ones go one after another and the muscles together, as they were fitted."""
        signal = signal.copy()
        for together in (*([component] for component in self.slow), self.muscle):
            taken = [component for component in together if strengths[component.name]]
            courses = [component.unmixing @ signal for component in taken]
            for component, course in zip(taken, courses, strict=True):
                artefact = strengths[component.name] * component.artefact_in(course, usable)
                rows = np.flatnonzero(component.mixing)
                signal[rows] -= np.outer(component.mixing[rows], artefact)
        return signal


def can_aim(raw: RawSignal, channels: Sequence[Channel]) -> bool:
    return raw.kind == "eeg" and len(channels) >= FEWEST_PLACED and all(c.xy for c in channels)


def aimed_filters(
    raw: RawSignal, data: Array, channels: Sequence[Channel], usable: Array
) -> AimedFilters | None:
    """Of the good channels' `data`; None where too little of it is usable."""
    if usable.sum() < _SHORTEST_S * raw.sfreq:
        return None
    xy = np.array([channel.xy for channel in channels])
    return AimedFilters(
        slow_components(raw, data, xy, usable), muscle_components(raw, data, channels, usable)
    )
