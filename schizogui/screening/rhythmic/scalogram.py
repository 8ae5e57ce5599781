"""Each electrode's power over time and frequency, and the background that it is read against."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from ...base.arrays import Array
from ..scalp import Scalp

FRAME_HZ = 4
STEPS_AN_OCTAVE = 8
HALF_OCTAVE = STEPS_AN_OCTAVE // 2
# Runs are sought from 1 to 25 Hz. The half octave beyond each end serves as their flank.
_LOWEST_HZ, _N_STEPS = 2**-0.5, 46
# Of Morlet's wavelet, as a share of its frequency. It then spans about six cycles.
_BANDWIDTH = 1 / 8
_PADDING_S = 4
# The background is the quieter part of the recording, as one run can fill most of it.
_BLOCK_S, _QUIET_SHARE = 4, 0.25
# Once the runs are left out, more of the rest is background.
_QUIET_SHARE_BETWEEN = 0.35
# Blocks with this share of the usual power hold no EEG.
_UNPLUGGED = 1 / 300
# A peak of the background this far above its flanks is a rhythm that never stops.
_LASTING_PEAK = 6.0
_DELTA_HZ, _THETA_HZ = 3.5, 7.0


@dataclass(frozen=True)
class Scalogram:
    hz: Array
    # (steps, electrodes, frames), complex, against the file's reference. A sine gives its height.
    waves: Array
    # (steps, electrodes + 1, frames), against the average. The last row is the average itself,
    # which holds most of what is generalised.
    power: Array
    # (steps, electrodes + 1)
    background: Array
    # Of each frame.
    live: Array

    @cached_property
    def background_height(self) -> float:
        """That of a sine with as much power as the median electrode's whole background."""
        overlap = np.sqrt(np.pi) * _BANDWIDTH * STEPS_AN_OCTAVE / np.log(2)
        return float(np.sqrt(np.median(self.background[HALF_OCTAVE:, :-1].sum(axis=0)) / overlap))

    def with_background_of(self, frames: Array, xy: Array) -> "Scalogram":
        """With the background taken from a mask of frames, if they are enough."""
        if (frames & self.live).sum() < 2 * _BLOCK_S * FRAME_HZ:
            return self
        background = _background(self.power, frames & self.live, self.hz, xy, _QUIET_SHARE_BETWEEN)
        return replace(self, background=background)


def scalogram_of(scalp: Scalp) -> Scalogram | None:
    """None without a block of live signal."""
    n_frames = int(len(scalp.live) / scalp.sfreq * FRAME_HZ)
    live = scalp.live[(np.arange(n_frames) * scalp.sfreq / FRAME_HZ).astype(int)]
    if live.sum() < _BLOCK_S * FRAME_HZ or not scalp.data.any():
        return None
    hz = _LOWEST_HZ * 2 ** (np.arange(_N_STEPS) / STEPS_AN_OCTAVE)
    hz = hz[hz < scalp.sfreq / 2]
    if len(hz) <= 2 * STEPS_AN_OCTAVE:
        return None
    waves, power = _transform(scalp, hz, n_frames)
    return Scalogram(hz, waves, power, _background(power, live, hz, scalp.xy, _QUIET_SHARE), live)


def flanks(power: Array, steps: int = HALF_OCTAVE) -> tuple[Array, Array]:
    """The power that many steps below and above each step. The ends stand for what is beyond."""
    at = np.arange(len(power))
    return power[np.maximum(at - steps, 0)], power[np.minimum(at + steps, at[-1])]


def _transform(scalp: Scalp, hz: Array, n_frames: int) -> tuple[Array, Array]:
    """Each band is cut from one spectrum and turned back at a low rate, which is fast."""
    seconds = scipy.fft.next_fast_len(n_frames // FRAME_HZ + _PADDING_S, real=True)
    n_samples = round(seconds * scalp.sfreq)
    # In single precision, a size of one keeps any gain within range.
    scaled = (scalp.data / np.abs(scalp.data).mean()).astype(np.float32)
    spectrum = scipy.fft.rfft(scaled, n_samples)
    freqs = np.arange(spectrum.shape[1]) / seconds
    waves = np.empty((len(hz), len(scaled), n_frames), np.complex64)
    power = np.empty((len(hz), len(scaled) + 1, n_frames), np.float32)
    for step, centre in enumerate(hz):
        width = _BANDWIDTH * centre
        band = slice(*np.searchsorted(freqs, (centre - 3 * width, centre + 3 * width)))
        gain = 2 / n_samples * np.exp(-0.5 * ((freqs[band] - centre) / width) ** 2)
        per_frame = int(np.ceil(6 * width / FRAME_HZ))
        cut = spectrum[:, band] * gain.astype(np.float32)
        wave = scipy.fft.ifft(cut, seconds * FRAME_HZ * per_frame, norm="forward")
        wave = wave[:, : n_frames * per_frame]
        waves[step] = wave[:, ::per_frame]
        average = wave.mean(axis=0)
        squared = np.abs(np.vstack([wave - average, average])) ** 2
        power[step] = sum(squared[:, n::per_frame] for n in range(per_frame)) / per_frame
    return waves, power


def _background(power: Array, live: Array, hz: Array, xy: Array, quiet_share: float) -> Array:
    length = _BLOCK_S * FRAME_HZ
    kept = power if live.all() else power[..., live]
    blocks = kept[..., : kept.shape[-1] // length * length].reshape(*power.shape[:2], -1, length)
    blocks = blocks.mean(axis=-1)
    total = blocks.sum(axis=(0, 1))
    blocks = blocks[..., total >= _UNPLUGGED * np.median(total)]
    quiet = np.quantile(blocks, quiet_share, axis=-1).astype(np.float32)
    # A rhythm that never stops is read against the other side, or if it is delta its own flanks.
    flank = np.maximum(*flanks(quiet))
    is_peak = scipy.ndimage.maximum_filter1d(quiet > _LASTING_PEAK * flank, 3, axis=0)
    opposite = np.linalg.norm(xy[:, None] * (-1, 1) - xy, axis=2).argmin(axis=1)
    instead = np.where(hz[:, None] < _DELTA_HZ, flank, quiet[:, [*opposite, -1]])
    quiet = np.where(is_peak & (hz[:, None] < _THETA_HZ), np.minimum(quiet, instead), quiet)
    # A file that is stored against the average has nothing in the last row.
    quiet[:, -1] = np.maximum(quiet[:, -1], np.median(quiet[:, :-1], axis=1))
    return np.asarray(np.maximum(quiet, 1e-12))
