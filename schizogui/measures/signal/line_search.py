"""Frequencies at which a spectrum has a spike that may be too narrow for a rhythm."""

from typing import NamedTuple

import numpy as np
import scipy

from ...base.arrays import Array, Span
from .evidence import TINY, calm_weights, whitener

_WINDOW_S, _MOST_WINDOWS, _MOST_SPIKES = 4.0, 60, 16
# A spike must top what lies this far to either side.
_FLANK_HZ = (0.75, 2.25)
_AROUND_HZ, _LOWEST_HZ = 4.3, 2.0
# So that a trace of a line, where a filter has left nothing else, does not count.
_OF_THE_REST = 0.02
LOWEST_HEIGHT = 2.0


class Spike(NamedTuple):
    hz: float
    # Over its flanks, in the channel or mixture of channels that shows it best.
    height: float
    # Each channel's power within about a band's width.
    around: Array
    # (windows, channels, frequencies), and how far each frequency is above `hz`.
    spectra: Array
    above_hz: Array

    def over_neighbours(self, mixture: Array) -> tuple[float, float]:
        """Its height over the tallest peak below it and above it, in one mixture of channels.

        What beats or discharges at a steady rate has a comb of peaks that share one field.
        """
        power = (abs(mixture @ self.spectra) ** 2).sum(axis=0)
        own = power[abs(self.above_hz) < _FLANK_HZ[0]].max()
        sides = (power[side * self.above_hz >= _FLANK_HZ[0]] for side in (-1, 1))
        below, above = (own / side.max(initial=1e-9 * own + TINY) for side in sides)
        return below, above


def find_spikes(data: Array, sfreq: float, spans: list[Span], highest_hz: float) -> list[Spike]:
    """The tallest first."""
    length = round(_WINDOW_S * sfreq)
    starts = [at for start, stop in spans for at in range(start, stop - length + 1, length // 2)]
    if len(starts) < 4:
        return []
    freqs, taper = np.fft.rfftfreq(length, 1 / sfreq), np.hanning(length)
    freqs = freqs[freqs < highest_hz + _AROUND_HZ]
    spectra = np.array(
        [
            scipy.fft.rfft(data[:, at : at + length] * taper)[:, : len(freqs)] * (freqs >= 1)
            for at in starts[:: -(-len(starts) // _MOST_WINDOWS)]
        ]
    )
    weights = calm_weights((abs(spectra) ** 2).sum(axis=(1, 2)))
    spectra *= np.sqrt(2 * weights / weights.sum() / length / (taper @ taper))[:, None, None]
    # What the channels share hides a line less once they are taken apart.
    flat = np.hstack(list(spectra * freqs)).view(float)
    apart = whitener(flat @ flat.T, 0.01)[-24:] @ spectra
    power, of_mixtures = ((abs(own) ** 2).sum(axis=0) for own in (spectra, apart))
    height = np.maximum(_heights(power), _heights(of_mixtures))
    peaks, _ = scipy.signal.find_peaks(height, LOWEST_HEIGHT, distance=_FLANK_HZ[0] * _WINDOW_S)
    peaks = peaks[(freqs[peaks] >= _LOWEST_HZ) & (freqs[peaks] <= highest_hz)]
    spikes = []
    for at in peaks[np.argsort(-height[peaks])[:_MOST_SPIKES]]:
        near = abs(above_hz := freqs - freqs[at]) < _AROUND_HZ
        around = power @ (near + _OF_THE_REST)
        spikes.append(Spike(freqs[at], height[at], around, spectra[..., near], above_hz[near]))
    return spikes


def _heights(power: Array) -> Array:
    near, far = (round(hz * _WINDOW_S) for hz in _FLANK_HZ)
    padded = np.pad(power, ((0, 0), (far, far)), "reflect")
    around = np.lib.stride_tricks.sliding_window_view(padded, 2 * far + 1, axis=1)
    below, above = around[..., : far - near + 1].max(axis=2), around[..., far + near :].max(axis=2)
    return np.asarray((power / (np.sqrt(below * above) + 1e-9 * power.mean() + TINY)).max(axis=0))
