"""The signal that is screened: up to 25 scalp electrodes, filtered as a reader's display is."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..base.arrays import Array, runs
from ..electrodes.neighbours import neighbours
from ..io.annotations.events import Block, State
from ..io.recording import Recording
from ..io.recording_summary import padding_mask
from ..measures.signal import filters
from .electrode_choice import Electrodes, choose_electrodes, require_enough

# A longer recording is screened in equal stretches, which bounds the memory.
_LONGEST_STRETCH_S = 1800
_VALUES_A_READ = 2**22
_LEAST_HZ, _DRIFT_HZ = 200, 0.5
# Against the median electrode's size.
_FAINT, _LOUD = 1 / 20, 10.0


@dataclass(frozen=True)
class Scalp:
    # (electrodes, samples), against the file's reference. Those of a bipolar file are against
    # the mean of the electrodes that its pairs join. It is zero where it is not `live`.
    data: Array
    sfreq: float
    # Of its first sample, in the file.
    start_s: float
    names: tuple[str, ...]
    # (electrodes, 2) on the map: x to the right, y to the front, and 0.8 at Fp1, T7 and O1.
    xy: Array
    # False in padding, and where values are missing.
    live: Array
    blocks: Sequence[Block]
    # (leads, samples), often of no lead.
    ecg: Array
    is_bipolar: bool

    @cached_property
    def against_average(self) -> Array:
        return np.asarray(self.data - self.data.mean(axis=0))

    @cached_property
    def neighbours(self) -> Array:
        """As (pairs, 2) of rows."""
        return neighbours(self.xy)

    def during(self, *states: State) -> Array:
        """The mask of the samples that are marked as one of these states."""
        mask = np.zeros(len(self.live), bool)
        for start_s, stop_s, state in self.blocks:
            if state in states:
                start, stop = (round((s - self.start_s) * self.sfreq) for s in (start_s, stop_s))
                mask[max(start, 0) : max(stop, 0)] = True
        return mask

    def seconds(self, sample: float) -> float:
        """A sample's time in the file."""
        return round(float(self.start_s + sample / self.sfreq), 2)


def stretches_of(
    recording: Recording, blocks: Sequence[Block], left_out: Collection[str] = ()
) -> Iterator[Scalp]:
    """All of a recording, whatever the person was doing. `left_out` names channels."""
    header = recording.header
    electrodes = choose_electrodes(header, left_out)
    count = int(np.ceil(header.duration_s / _LONGEST_STRETCH_S))
    for start, stop in pairwise(np.linspace(0, header.n_samples, count + 1).astype(int).tolist()):
        if scalp := _stretch(recording, electrodes, blocks, start, stop):
            yield scalp


def _stretch(
    recording: Recording, electrodes: Electrodes, blocks: Sequence[Block], start: int, stop: int
) -> Scalp | None:
    header, n_channels = recording.header, len(electrodes.rows)
    stored = _read(recording, [*electrodes.rows, *header.rows("ecg")], start, stop)
    factor = max(1, int(header.sfreq // _LEAST_HZ))
    sfreq = header.sfreq / factor
    is_live = ~padding_mask(stored[:n_channels], header.sfreq)
    data = np.zeros((len(stored), -(-(stop - start) // factor)))
    live = np.zeros(data.shape[1], bool)
    cuts = [0, *(at - start for at in header.breaks if start < at < stop), stop - start]
    for first, last in pairwise(cuts):
        for low, high in runs(is_live[first:last], round(header.sfreq)):
            at = -(-(first + low) // factor)
            piece = _filtered(stored[:, at * factor : first + high], header.sfreq, sfreq)
            data[:, at : at + piece.shape[1]], live[at : at + piece.shape[1]] = piece, True
    if not live.any():
        return None
    channels, ecg = data[:n_channels], data[n_channels:]
    is_sound = _is_sound(channels[:, live], sfreq)
    is_sound |= [header.channels[row].is_reference for row in electrodes.rows]
    potentials, rows = electrodes.potentials(channels, is_sound)
    require_enough(len(rows))
    names, xy = tuple(electrodes.names[row] for row in rows), electrodes.xy[rows]
    start_s = start / header.sfreq
    return Scalp(potentials, sfreq, start_s, names, xy, live, blocks, ecg, electrodes.is_bipolar)


def _read(recording: Recording, rows: list[int], start: int, stop: int) -> Array:
    """In single precision, less the first sample, as an offset can dwarf the signal."""
    step = _VALUES_A_READ // len(recording.header.channels)
    origin = np.nan_to_num(recording.read(start, start + 1)[rows], posinf=0, neginf=0)
    samples = np.empty((len(rows), stop - start), np.float32)
    with np.errstate(over="ignore"):
        for at in range(start, stop, step):
            end = min(at + step, stop)
            samples[:, at - start : end - start] = recording.read(at, end)[rows] - origin
    return samples


def _filtered(piece: Array, recorded_sfreq: float, sfreq: float) -> Array:
    piece = np.nan_to_num(piece, posinf=0, neginf=0)
    piece = filters.resample(piece - piece.mean(axis=1, keepdims=True), recorded_sfreq, sfreq)
    for mains_hz in (50, 60):
        piece = filters.notch(piece, sfreq, mains_hz)
    return filters.band_pass(piece, sfreq, _DRIFT_HZ, None, 2)


def _is_sound(channels: Array, sfreq: float) -> Array:
    """Only a dead or wild channel goes. Cleaning's stricter tests could hide a focus."""
    length = min(round(sfreq), channels.shape[1])
    seconds = channels[:, : channels.shape[1] // length * length].reshape(len(channels), -1, length)
    size = np.median(seconds.std(axis=2), axis=1)
    typical = np.median(size[size > 0]) if size.any() else 1.0
    return np.asarray((size > _FAINT * typical) & (size < _LOUD * typical))
