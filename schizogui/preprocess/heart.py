"""Whether a recording holds a heartbeat, and how much of its power repeats with it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ..base.arrays import Array
from ..electrodes.channel import Channel
from ..measures.signal.beat_average import BeatAverage, average_beats, beyond_chance
from ..measures.signal.beats import NO_BEATS, Beats, find_beats
from ..measures.signal.evidence import TINY, ramp
from .cleaning import Cleaning
from .faults.sample import distances_between
from .operators import FEWEST_PLACED

BANDS = {"theta": (4.0, 8.0), "beta": (13.0, 30.0)}
_DRIFT_HZ = 0.5
# Removal fades in as the heartbeat's share of a band, in its worst channel, goes between these.
_SHARES = (0.05, 0.1)


@dataclass(frozen=True)
class Heart:
    beats: Beats
    is_from_lead: bool
    # From 0 to 1: that the beats are the heart's.
    certainty: float
    # Of the good channels. None where too few beats are clear of rejected spans.
    average: BeatAverage | None = None
    template: Array | None = None
    # Of theta or beta, in the worst channel.
    share: float = 0.0

    @property
    def weight(self) -> float:
        """How much of the template the evidence says to subtract."""
        return self.certainty * ramp(self.share, *_SHARES)


def find_heart(cleaning: Cleaning) -> Heart:
    raw, usable = cleaning.raw, cleaning.usable(cleaning.besides_blinks)
    runs, beats, certainty = raw.timeline.runs(usable), NO_BEATS, 0.0
    data = raw.band(raw.data[cleaning.good], _DRIFT_HZ, None, 2, runs)
    if "ecg" in raw.monitors:
        lead = raw.band(raw.monitors["ecg"], _DRIFT_HZ, None, 2, runs)
        beats = find_beats(lead, raw.sfreq, usable)
    # Tall beats in a lead are the heart's even if it keeps poor time.
    if is_from_lead := beats.certainty == 1 or (beats.height > 8 and beats.regularity > 0.4):
        certainty = 1.0
    else:
        beats = find_beats(data, raw.sfreq, usable)
        certainty = beats.certainty
    is_wanted = certainty or (len(beats.at) and cleaning.corrections.heartbeat == "remove")
    if not is_wanted or not (average := average_beats(data, raw.sfreq, beats, usable)):
        return Heart(beats, is_from_lead, float(is_from_lead))
    template = beyond_chance(average)
    if not is_from_lead:
        certainty *= _is_brief(template, average)
        certainty *= _is_distant(average, cleaning.good_channels) if raw.kind == "eeg" else 1
    shares = _shares(template, average, beats, data, usable, raw.kind == "eeg")
    share = max(float(own.max()) for own in shares.values())
    return Heart(beats, is_from_lead, certainty, average, template, share)


def locked_shares(cleaning: Cleaning) -> dict[str, Array]:
    """The share of each band that is locked to the beat, less chance, by channel of `clean`."""
    clean, usable = cleaning.clean, ~cleaning.clean.rejected
    if not (beats_s := cleaning.facts.get("beats_s")):
        return {}
    samples = np.arange(clean.timeline.n_samples)
    at = np.interp(beats_s, clean.timeline.times(samples), samples)
    beats = NO_BEATS._replace(at=at, interval=float(np.median(np.diff(at))))
    data = clean.data() * usable
    if not (average := average_beats(data, clean.sfreq, beats, usable)):
        return {}
    chance = (average.window() ** 2).sum() / beats.interval / average.count
    shares = _shares(average.mean, average, beats, data, usable)
    return {band: np.clip((own - chance) / (1 - chance), 0, 1) for band, own in shares.items()}


def _shares(
    cycle: Array, average: BeatAverage, beats: Beats, data: Array, usable: Array, both: bool = False
) -> dict[str, Array]:
    """`both` adds the same channels against their average, as they may yet be referenced."""

    def powers(rows: Array, per: float) -> Array:
        length = scipy.fft.next_fast_len(max(rows.shape[1], round(4 * average.sfreq)), real=True)
        freqs, spectra = np.fft.rfftfreq(length, 1 / average.sfreq), scipy.fft.rfft(rows, length)
        parts = [spectra[:, (freqs >= low) & (freqs < high)] for low, high in BANDS.values()]
        parts = [np.vstack([own, own - own.mean(axis=0)]) if both else own for own in parts]
        return np.array([(abs(own) ** 2).sum(axis=1) / length / per for own in parts])

    whole = powers(data, usable.sum())
    locked = powers(cycle * average.window(), beats.interval)
    return dict(zip(BANDS, locked / (whole + 1e-9 * whole.mean() + TINY), strict=True))


def _is_brief(template: Array, average: BeatAverage) -> float:
    """A QRS complex is over within 0.1 s. A discharge is broader, or runs into a slow wave."""
    away_s = abs(average.lags / average.sfreq)
    near = template[:, away_s < 0.16]
    energy = ((near - np.median(near, axis=1, keepdims=True)) ** 2).sum(axis=0)
    within = energy[away_s[away_s < 0.16] < 0.05].sum() / (energy.sum() + TINY)
    width_s = energy.sum() / (energy.max() + TINY) / average.sfreq
    return float(ramp(within, 0.55, 0.7) * ramp(width_s, 0.05, 0.04))


def _is_distant(average: BeatAverage, channels: Sequence[Channel]) -> float:
    """The heart's field slopes across the whole head, where the cortex's falls off from a peak."""
    placed = [row for row, channel in enumerate(channels) if channel.position]
    if len(placed) < FEWEST_PLACED:
        return 1.0
    places = np.array([channels[row].position for row in placed])
    places -= places.mean(axis=0)
    qrs = average.mean[placed][:, abs(average.lags) < 0.04 * average.sfreq]
    qrs = qrs - qrs.mean(axis=0)
    qrs = (qrs - qrs.mean(axis=1, keepdims=True)) / (qrs.std(axis=1).max() + TINY)
    slope = ((places @ np.linalg.lstsq(places, qrs)[0]) ** 2).sum()
    apart = distances_between(places)
    peaks = np.vstack([np.exp(-((apart / width_m) ** 2)) for width_m in (0.05, 0.075, 0.1)])
    peaks -= peaks.mean(axis=1, keepdims=True)
    peak = (((peaks @ qrs) ** 2).sum(axis=1) / ((peaks**2).sum(axis=1) + TINY)).max()
    return ramp(float((peak - slope) / ((qrs**2).sum() + TINY)), 0.22, 0.14)
