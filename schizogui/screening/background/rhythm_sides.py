"""The posterior rhythm of each side by itself."""

import numpy as np

from ...base.arrays import Array
from ...measures.spectral.rhythm_peaks import peaks_of
from .epochs import ENOUGH_EPOCHS, THETA, Epochs, power_of
from .homologues import homologues

# The parietal row and all behind it.
BACK = -0.3
RANGE_HZ = (2.9, 14.1)
HALF_WIDTH_HZ = 2.0
# A plain rhythm has this many times the power of the aperiodic floor.
PLAIN = 3.5
_HZ_APART = 1.0


def spectra_of_sides(epochs: Epochs, chosen: Array) -> Array | None:
    """At the back, as (left and right, freqs).

    Each is against the rest of its own side, so that no reference can tilt them.
    """
    pairs = homologues(epochs.scalp.xy)
    is_back = epochs.scalp.xy[pairs[:, 0], 1] < BACK
    if not is_back.any() or len(pairs) < 2:
        return None
    waves = epochs.waves[:, chosen][pairs]
    reference = (waves if is_back.all() else waves[~is_back]).mean(axis=0)
    return typical(power_of(waves[is_back] - reference).mean(axis=2))


def differing_sides(epochs: Epochs, chosen: Array) -> tuple[float, float] | None:
    if (spectra := spectra_of_sides(epochs, chosen)) is None or chosen.sum() < 2 * ENOUGH_EPOCHS:
        return None
    found = [
        [
            p
            for p in peaks_of(epochs.freqs, spectrum, int(chosen.sum()))
            if THETA[0] < p.hz < RANGE_HZ[1] and p.over_floor > PLAIN
        ]
        for spectrum in spectra
    ]
    if not all(found):
        return None
    left_hz, right_hz = (round(max(peaks, key=lambda peak: peak.height).hz, 1) for peaks in found)
    slower_hz, faster_hz = sorted((left_hz, right_hz))
    # Where the slower side has the faster rhythm too, something has been added to it.
    remains = spectra[:, abs(epochs.freqs - faster_hz).argmin()]
    if remains.min() > remains.max() / 3 and faster_hz - slower_hz > HALF_WIDTH_HZ:
        return None
    # The top of a broad or double peak jumps by chance, so the whole peak must have moved.
    bins = epochs.bins((slower_hz - 1.5, faster_hz + 1.5))
    left, right = (np.average(epochs.freqs[bins], weights=each[bins] ** 2) for each in spectra)
    has_moved = (left - right) * np.sign(left_hz - right_hz) >= 0.7 * _HZ_APART
    return (
        (left_hz, right_hz) if has_moved and round(faster_hz - slower_hz, 1) >= _HZ_APART else None
    )


def typical(spectra: Array) -> Array:
    """The geometric mean over electrodes, which one faulty electrode hardly moves."""
    return np.asarray(np.exp(np.log(spectra).mean(axis=0)))
