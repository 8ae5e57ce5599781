"""Pages of traces for the window, read in a worker because a reader can crash."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...electrodes.channel import Channel
from ...electrodes.ears import ear_site
from ...io.recording import Recording
from ...io.units import is_blank
from ..running.steps import Task, cleaned, opened
from ..store.subject import Subject

_MOST_VALUES = 2**22
# The low-pass before a rate is lowered, as a share of the new rate.
_ANTI_ALIAS = 0.4


@dataclass(frozen=True)
class TraceChunk:
    channels: tuple[Channel, ...]
    sfreq: float
    start_s: float
    data: Array
    # The first and last second that can be asked for.
    limits: tuple[float, float]
    gaps_s: tuple[float, ...]
    # Where it has samples. None means everywhere.
    pieces_s: tuple[tuple[float, float], ...] | None = None

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.data.T) / self.sfreq


def recorded_chunk(subject: Subject, start_s: float, length_s: float) -> TraceChunk:
    """The page that is asked for, with as much on both sides as is cheap to send."""
    recording = opened(subject)
    header = recording.header
    start, stop = _around(start_s, length_s, header.sfreq, header.n_samples, len(header.channels))
    data = np.nan_to_num(recording.read(start, stop))
    # Offsets can be a million times the signal, which single precision would then lose.
    data = (data - data.mean(axis=1, keepdims=True)).astype(np.float32)
    channels = list(header.channels)
    if scalp := header.rows("eeg"):
        # A unit that was assumed for the scalp, or given by the user, holds for the ears too.
        for row in header.rows("other"):
            if ear_site(channels[row]) and (subject.options.unit or is_blank(channels[row].unit)):
                data[row] *= recording.gains[scalp[0]] / recording.gains[row]
                channels[row] = channels[row].changed(unit=channels[scalp[0]].unit)
    limits, gaps = (0, header.duration_s), _gaps_s(subject)
    return TraceChunk(tuple(channels), header.sfreq, start / header.sfreq, data, limits, gaps)


def cleaned_chunk(task: Task, start_s: float, length_s: float) -> TraceChunk:
    """In the file's own time, with zeros where the part analysed leaves off.

    The EOG and ECG follow the cleaned channels, as they were recorded.
    """
    clean = cleaned(task).clean
    pieces = tuple(clean.timeline.seconds(clean.timeline.pieces))
    recording = opened(task.subject)
    n_samples = int(recording.header.duration_s * clean.sfreq)
    start, stop = _around(start_s, length_s, clean.sfreq, n_samples, len(clean.channels))
    data = np.zeros((len(clean.channels), stop - start), np.float32)
    for (first, last), (first_s, _) in zip(clean.timeline.pieces, pieces, strict=True):
        shift = round(first_s * clean.sfreq) - first
        low, high = max(first + shift, start), min(last + shift, stop)
        if low < high:
            data[:, low - start : high - start] = clean.data(slice(low - shift, high - shift))
    channels = tuple(channel.changed(unit=clean.unit) for channel in clean.channels)
    if rows := recording.header.rows("eog", "ecg"):
        channels += tuple(recording.header.channels[row] for row in rows)
        data = np.vstack([data, _resampled(recording, rows, start, stop, clean.sfreq)])
    limits, gaps = (0, n_samples / clean.sfreq), _gaps_s(task.subject)
    return TraceChunk(channels, clean.sfreq, start / clean.sfreq, data, limits, gaps, pieces)


def _resampled(recording: Recording, rows: list[int], start: int, stop: int, sfreq: float) -> Array:
    """`start` and `stop` count samples at the new rate."""
    from ...measures.signal.filters import band_pass

    header = recording.header
    wanted = np.arange(start, stop) * header.sfreq / sfreq
    first, last = int(wanted[0]), min(int(wanted[-1]) + 2, header.n_samples)
    data = np.nan_to_num(recording.read(first, last)[rows])
    data -= data.mean(axis=1, keepdims=True)
    if sfreq < header.sfreq:
        data = band_pass(data, header.sfreq, None, _ANTI_ALIAS * sfreq, 4)
    return np.array([np.interp(wanted, np.arange(first, last), row) for row in data], np.float32)


def _gaps_s(subject: Subject) -> tuple[float, ...]:
    header = subject.summary.header if subject.summary else opened(subject).header
    return tuple(at / header.sfreq for at in header.breaks)


def _around(
    start_s: float, length_s: float, sfreq: float, n_samples: int, n_channels: int
) -> tuple[int, int]:
    length = int(np.ceil(length_s * sfreq)) + 1
    margin = int(np.clip((_MOST_VALUES // n_channels - length) // 2, length // 2, 4 * length))
    start = int(np.clip(start_s * sfreq, 0, max(0, n_samples - length)))
    return max(0, start - margin), min(n_samples, start + length + margin)
