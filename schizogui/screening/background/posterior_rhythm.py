"""The posterior dominant rhythm: its frequency, amplitude, symmetry and reactivity."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...measures.spectral.rhythm_peaks import Peak, peaks_of
from ..findings import PosteriorRhythm
from .epochs import (
    ALPHA,
    ALPHA_FROM_HZ,
    BETA,
    ENOUGH_EPOCHS,
    FEWEST_EPOCHS,
    THETA,
    TINY,
    Band,
    Epochs,
    running_mean,
    trough_to_peak,
)
from .rhythm_sides import (
    BACK,
    HALF_WIDTH_HZ,
    PLAIN,
    RANGE_HZ,
    differing_sides,
    spectra_of_sides,
    typical,
)

# An epoch with this many times the usual power below or above the rhythms holds an artefact.
_ARTEFACT = 6.0
# The share of the time in which the rhythm is best, and the epochs over which that is judged.
_BEST_SHARE, _BEST_EPOCHS, _FEWEST_BEST = 0.2, 7, 25
# Power at the back over that elsewhere. With less it is mu or frontal theta, seen from afar.
_LEAST_DOMINANCE, _CLEAR_DOMINANCE, _FULL_DOMINANCE = 0.2, 1.5, 3.5
# A reader takes alpha for the rhythm even where slower waves have this many times its power.
_ALPHA_PREFERRED = 2.0
# Power over the aperiodic floor, of a rhythm under 8 Hz.
_SLOW_OVER_FLOOR = 2.3
# A machine keeps its phase over this many epochs, and a brain does not.
_STEADY_EPOCHS, _STEADY = 5, 0.6


@dataclass(frozen=True)
class Rhythm:
    hz: float
    # The epochs in which it is best.
    best: Array
    # It is clearly larger at the back than elsewhere.
    is_dominant: bool
    # On the left and the right, only where they differ. `hz` is then the faster.
    sides_hz: tuple[float, float] | None = None

    @property
    def band(self) -> Band:
        return band_around(min(self.sides_hz or [self.hz]))[0], band_around(self.hz)[1]


def band_around(hz: float) -> Band:
    return max(hz - HALF_WIDTH_HZ, 2), hz + HALF_WIDTH_HZ


def back_of(epochs: Epochs) -> Array:
    return np.flatnonzero(epochs.scalp.xy[:, 1] < BACK)


def find_rhythm(epochs: Epochs) -> Rhythm | None:
    back = back_of(epochs)
    if not len(back) or epochs.awake.sum() < FEWEST_EPOCHS:
        return None
    calm = _calm(epochs, back)
    # Unmarked time may hold open eyes and drowsiness, so the rhythm is also sought at its best.
    # The time with most theta is also that with most artefact, so there a peak must be plain.
    times = [
        (calm, 0.0),
        (_best(epochs, back, calm, ALPHA), 0.0),
        (_best(epochs, back, calm, THETA), PLAIN),
    ]
    found = [
        (_merit(epochs, back, chosen, peak) * _preference(peak.hz), peak.hz)
        for chosen, least in times
        for peak in _peaks(epochs, back, chosen)
        if peak.over_floor >= least
    ]
    merit, hz = max(found, default=(0, 0))
    if not merit:
        return None
    # Choosing the time by a band draws the peak into that band, so it is measured afresh.
    better = _best(epochs, back, calm, band_around(hz), share=0.5)
    near = [peak for peak in _peaks(epochs, back, better) if abs(peak.hz - hz) < HALF_WIDTH_HZ]
    hz = max([(TINY, hz), *((_merit(epochs, back, better, peak), peak.hz) for peak in near)])[1]
    best = _best(epochs, back, calm, band_around(hz))
    sides_hz = differing_sides(epochs, better)
    shown_hz = max(sides_hz) if sides_hz else round(hz, 1)
    return Rhythm(shown_hz, best, _dominance(epochs, back, best, hz) >= _CLEAR_DOMINANCE, sides_hz)


def described(epochs: Epochs, rhythm: Rhythm | None) -> PosteriorRhythm | None:
    back = back_of(epochs)
    if rhythm is None:
        # Open eyes block the rhythm, and it comes and goes, so its absence may say nothing.
        is_judged = len(back) and (epochs.awake & ~epochs.eyes_open).sum() >= ENOUGH_EPOCHS
        return PosteriorRhythm() if is_judged else None
    power = epochs.in_band(epochs.power[back], rhythm.band)
    largest = power[np.median(power[:, rhythm.best], axis=1).argmax()]
    attenuation = None
    if min(epochs.eyes_open.sum(), epochs.eyes_closed.sum()) >= FEWEST_EPOCHS:
        left = np.median(largest[epochs.eyes_open]) / np.median(largest[epochs.eyes_closed])
        attenuation = round(max(1 - float(np.sqrt(left)), 0.0), 2)
    left_to_right = None
    if (sides := spectra_of_sides(epochs, rhythm.best)) is not None:
        on_left, on_right = epochs.in_band(sides, rhythm.band)
        left_to_right = float(f"{np.sqrt(on_left / on_right):.3g}")
    return PosteriorRhythm(
        hz=rhythm.hz,
        amplitude_uv=trough_to_peak(np.median(largest[rhythm.best])),
        left_to_right=left_to_right,
        attenuation=attenuation,
    )


def _calm(epochs: Epochs, back: Array) -> Array:
    calm, power = epochs.awake.copy(), epochs.power[back].mean(axis=0)
    for band in ((0.5, 3.0), BETA):
        size = epochs.in_band(power, band)
        calm &= size <= _ARTEFACT * np.median(size[epochs.awake])
    return calm if calm.sum() >= FEWEST_EPOCHS else epochs.awake


def _best(
    epochs: Epochs, back: Array, calm: Array, band: Band, share: float = _BEST_SHARE
) -> Array:
    size = np.log(epochs.in_band(epochs.power, band)[back][:, calm] + TINY).mean(axis=0)
    count = max(round(share * len(size)), _FEWEST_BEST)
    best = np.zeros(len(epochs), bool)
    best[np.flatnonzero(calm)[np.argsort(-running_mean(size, _BEST_EPOCHS))[:count]]] = True
    return best


def _peaks(epochs: Epochs, back: Array, chosen: Array) -> list[Peak]:
    spectrum = typical(epochs.power[back][:, chosen].mean(axis=1))
    peaks = peaks_of(epochs.freqs, spectrum, int(chosen.sum()))
    return [peak for peak in peaks if RANGE_HZ[0] <= peak.hz <= RANGE_HZ[1]]


def _merit(epochs: Epochs, back: Array, chosen: Array, peak: Peak) -> float:
    """How well a peak would do as the rhythm, which is 0 where it cannot be that."""
    dominance = _dominance(epochs, back, chosen, peak.hz)
    is_steady = _is_steady(epochs, peak.hz)
    is_doubtful = is_steady or peak.hz < THETA[0]
    if dominance < (_CLEAR_DOMINANCE if is_doubtful else _LEAST_DOMINANCE):
        return 0.0
    evenness = _evenness(epochs, back, chosen, peak.hz)
    merit = peak.height * min(dominance, _FULL_DOMINANCE) ** 2 * evenness
    if peak.hz >= ALPHA_FROM_HZ:
        return merit
    if peak.over_floor < _SLOW_OVER_FLOOR or evenness < 0.6:
        return 0.0
    # Theta that is no larger at the back gives way even to weak alpha.
    return merit * (1.0 if dominance > 1.2 else 0.25)


def _preference(hz: float) -> float:
    return _ALPHA_PREFERRED if hz >= ALPHA_FROM_HZ else 1.0


def _power_at(epochs: Epochs, chosen: Array, hz: float) -> Array:
    """Of each electrode."""
    return np.asarray(epochs.in_band(epochs.power, (hz - 0.7, hz + 0.8))[:, chosen].mean(axis=1))


def _evenness(epochs: Epochs, back: Array, chosen: Array, hz: float) -> float:
    """1 unless one side has several times the other's power, as it has of a focus."""
    power, x = _power_at(epochs, chosen, hz)[back], epochs.scalp.xy[back, 0]
    lesser, greater = sorted(power[side].max(initial=0) for side in (x < 0, x > 0))
    return float(min(3 * lesser / greater, 1)) if lesser else 1.0


def _dominance(epochs: Epochs, back: Array, chosen: Array, hz: float) -> float:
    """Of the two largest electrodes at the back, and of those elsewhere."""
    power = _power_at(epochs, chosen, hz)
    elsewhere = np.delete(power, back)
    if not len(elsewhere):
        return _CLEAR_DOMINANCE
    return float(typical(np.sort(power[back])[-2:]) / typical(np.sort(elsewhere)[-2:]))


def _is_steady(epochs: Epochs, hz: float) -> bool:
    waves = epochs.against_average[:, :, abs(epochs.freqs - hz).argmin()]
    if len(epochs) < _STEADY_EPOCHS + 2 * ENOUGH_EPOCHS:
        return False
    turns = (waves[:, _STEADY_EPOCHS:] * waves[:, :-_STEADY_EPOCHS].conj()).sum(axis=0)
    return bool(abs((turns / (abs(turns) + TINY)).mean()) > _STEADY**0.5)
