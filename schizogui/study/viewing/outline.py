"""A whole recording at a glance, for the window: its spectrogram, its marks, and its clock."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...io.annotations.blocks import events_of
from ...io.annotations.events import EventKind, Mark
from ...io.reading import read_recording
from ...io.recording import Recording
from ..running.steps import opened
from ..store.subject import Subject
from .wall_clock import WallClock, wall_clock_of

SHOWN_HZ = (1.0, 30.0)
_COLUMNS, _WINDOW_S = 600, 2.0
_BACK_Y = -0.35
_MOST_MARKS = 50_000


@dataclass(frozen=True)
class Outline:
    # Decibels over the median, as (frequencies, times), each evenly spread over its range.
    spectrogram: Array
    # In order of time, each with the kind that its own words give it.
    marks: list[tuple[Mark, EventKind]]
    # None where the file gives no start time.
    wall_clock: WallClock | None = None


def outline_of(subject: Subject) -> Outline:
    # First, as it refuses a file that is no longer this subject's.
    opened(subject)
    recording = read_recording(subject.file, subject.options, scan_triggers=True)
    events = events_of(recording.marks[:_MOST_MARKS], {})
    marks = [(event.mark, event.sense.kind) for event in events]
    return Outline(_spectrogram(recording), marks, wall_clock_of(recording))


def _spectrogram(recording: Recording) -> Array:
    """At the back of the head where that is known, since alpha shows the state best."""
    header = recording.header
    rows = header.rows(header.main_kind) or [0]
    places = [header.channels[row].xy for row in rows]
    back = [n for n, xy in enumerate(places) if xy and xy[1] < _BACK_Y] or list(range(len(rows)))
    length = min(round(_WINDOW_S * header.sfreq), header.n_samples)
    count = int(np.clip(2 * header.n_samples // length - 1, 1, _COLUMNS))
    freqs, columns = np.fft.rfftfreq(length, 1 / header.sfreq), []
    for start in np.linspace(0, header.n_samples - length, count).astype(int).tolist():
        data = np.nan_to_num(recording.read(start, start + length)[rows], posinf=0, neginf=0)
        data -= data.mean(axis=1, keepdims=True)
        if header.main_kind == "eeg" and len(rows) > 4:
            data -= np.median(data, axis=0)
        power = np.median(np.abs(np.fft.rfft(data[back] * np.hanning(length))) ** 2, axis=0)
        columns.append(np.interp(np.linspace(*SHOWN_HZ, 59), freqs, power, right=0))
    level = 10 * np.log10(np.array(columns).T + 1e-300)
    return np.asarray(level - np.median(level), np.float32)
