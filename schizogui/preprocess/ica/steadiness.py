"""How far another fit, or another choice of components, would move the cleaned signal."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...measures.spectral.spectra import welch
from ..raw_signal import RawSignal
from .decomposition import ARTEFACTS, Decomposition, spread

_BANDS = ((1, 4), (4, 8), (8, 10), (10, 13), (13, 20), (20, 30))
_COMPARED_S = 600


class Outcome(NamedTuple):
    """A fit, and the components that go."""

    fit: Decomposition
    removed: list[int]

    def apply(self, signal: Array, usable: Array) -> Array:
        return self.fit.without(signal, self.removed)


def decided(fit: Decomposition, enough: float, choices: dict[int, bool]) -> Outcome:
    """By the labels, except where the user has chosen."""
    removed = [
        n
        for n, (label, certainty) in enumerate(fit.labels())
        if choices.get(n, label in ARTEFACTS and certainty >= enough)
    ]
    return Outcome(fit, removed)


def of_refits(fit: Decomposition, enough: float, choices: dict[int, bool]) -> list[Outcome]:
    """A choice of the user's passes to the component that is most like the one chosen."""
    outcomes = []
    for refit in fit.refits:
        # Sources have a variance of 1, so these are their correlations.
        likest = np.abs(refit.unmixing @ fit.mixing).argmax(axis=0)
        outcomes.append(decided(refit, enough, {int(likest[n]): v for n, v in choices.items()}))
    return outcomes


def shifts(
    raw: RawSignal, data: Array, usable: Array, ours: Outcome, others: Sequence[Outcome]
) -> list[float]:
    """For each of `others`, the largest change (log10) in any channel's power in any band."""
    signal = raw.band(data, 1, None, spans=raw.timeline.runs(usable))[:, usable]
    signal = signal[:, spread(signal.shape[1], _COMPARED_S, raw.sfreq)]

    def levels(outcome: Outcome) -> Array:
        cleaned = outcome.fit.without(signal, outcome.removed)
        freqs, power = welch(
            cleaned - (cleaned.mean(axis=0) if raw.kind == "eeg" else 0), raw.sfreq
        )
        powers = [power[:, (freqs >= low) & (freqs < high)].sum(axis=1) for low, high in _BANDS]
        return np.asarray(np.log10(np.maximum(powers, 1e-300)))

    own = levels(ours)
    return [float(np.abs(levels(other) - own).max()) for other in others]
