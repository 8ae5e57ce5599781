"""One recording of a stream: its channels under their names, its gaps and its marks."""

from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.flags import Flag, caution
from ..electrodes.channel import Channel
from ..electrodes.labels import meaning_of, site_name
from ..io.annotations.events import Mark
from ..io.edf_writing import field_label
from ..io.recording import CLOCK_MARK, SIMULATED_MARK, ReadOptions
from ..io.units import MICROVOLTS, is_blank, microvolts_per
from .growing_edf import GrowingEdf
from .sample_clock import SampleRun
from .stream import StreamDescription

# As MNE marks time without samples. No analysis crosses it.
_GAP = "BAD_ACQ_SKIP"
# A hole this short is only rejected, so that a lossy headset still leaves long runs.
_HOLE, _LONGEST_HOLE_S = "BAD lost samples", 0.1
_COARSEST_STEP_UV = 0.25
_PREFIXES = {"eog": "EOG", "ecg": "ECG", "emg": "EMG", "other": "Misc"}
_BRAIN = ("eeg", "bipolar")


def gap_mark(first: int, missing: int, sfreq: float) -> Mark:
    length_s = missing / sfreq
    return Mark(first / sfreq, length_s, _GAP if length_s > _LONGEST_HOLE_S else _HOLE)


class StreamWriter:
    """`sample` is a little of the signal. The answers in `options` go into the file."""

    def __init__(
        self,
        path: Path,
        description: StreamDescription,
        sfreq: float,
        sample: Array,
        options: ReadOptions,
        most_s: float | None = None,
    ) -> None:
        self._sfreq, self._most = sfreq, round(most_s * sfreq) if most_s else None
        recording = description.as_recording(sample, sfreq, options)
        channels = recording.header.channels[: len(description.labels)]
        self._is_brain = np.array([channel.kind in _BRAIN for channel in channels])
        if not self._is_brain.any():
            raise InputError("None of the stream's channels is EEG.")
        given = [_unit(channels[row], unit, options) for row, unit in enumerate(description.units)]
        self._gains = np.array([microvolts_per(unit) or 1 for unit in given])[:, None]
        units = [MICROVOLTS if microvolts_per(unit) else unit for unit in given]
        self.labels = [_label(channel, options) for channel in channels]
        self._file = GrowingEdf(path, self.labels, units, sfreq)
        if description.simulated:
            self._file.remarks.append(SIMULATED_MARK)
        assumed = _COARSEST_STEP_UV / np.array(recording.gains)
        coarsest = np.where(np.array(units) == MICROVOLTS, _COARSEST_STEP_UV, assumed)
        self._coarsest = np.where(self._is_brain, coarsest, np.inf)
        self._last: Array | None = None
        self.n_lost = 0

    @property
    def path(self) -> Path:
        return self._file.path

    @property
    def n_samples(self) -> int:
        return self._file.n_samples

    @property
    def saved_s(self) -> float:
        return self._file.saved_s

    @property
    def marks(self) -> list[Mark]:
        return self._file.marks

    @property
    def is_full(self) -> bool:
        return self._room() == 0

    def _room(self) -> int:
        return 2**62 if self._most is None else self._most - self.n_samples

    def mark(self, mark: Mark) -> None:
        """Whatever of it lies within the recording."""
        start_s, stop_s = max(mark.start_s, 0), mark.start_s + mark.length_s
        is_late = self._most is not None and start_s * self._sfreq >= self._most
        if stop_s >= 0 and not is_late:
            self._file.mark(Mark(start_s, stop_s - start_s, mark.text))

    def note_clock(self, other_rate: float | None) -> None:
        others = [remark for remark in self._file.remarks if not remark.startswith(CLOCK_MARK)]
        self._file.remarks = others + ([f"{CLOCK_MARK}{other_rate:.1f}"] if other_rate else [])

    def add(self, run: SampleRun) -> None:
        if self.is_full or not run.data.size:
            return
        if run.missing and self._last is not None:
            missing = min(run.missing, self._room())
            self.n_lost += missing
            self._fill(missing, np.nan_to_num(run.data[:, :1] * self._gains, posinf=0, neginf=0))
        if (data := run.data[:, : self._room()] * self._gains).size:
            data = self._without_missing_values(data)
            self._file.append(data)
            self._last = data[:, -1:]

    def _fill(self, count: int, target: Array | None = None) -> None:
        """Marked as bad. A ramp keeps time true, and rings in no filter."""
        assert self._last is not None
        self._file.mark(gap_mark(self.n_samples, count, self._sfreq), is_urgent=True)
        rise = 0 * self._last if target is None else (target - self._last) * self._is_brain[:, None]
        for start in range(0, count, self._file.per_record):
            steps = np.arange(start, min(start + self._file.per_record, count)) + 1
            self._file.append(self._last + rise * steps / (count + 1))

    def _without_missing_values(self, data: Array) -> Array:
        is_missing = ~np.isfinite(data)
        for row in np.flatnonzero(is_missing.any(axis=1)):
            places, known = np.flatnonzero(is_missing[row]), np.flatnonzero(~is_missing[row])
            last = 0 if self._last is None else self._last[row, 0]
            data[row, places] = np.interp(places, known, data[row, known]) if known.size else last
            if self._is_brain[row]:
                hole = gap_mark(self.n_samples + places[0], places[-1] - places[0] + 1, self._sfreq)
                self._file.mark(Mark(hole.start_s, hole.length_s, _HOLE, (self.labels[row],)), True)
        return data

    def finish(self) -> tuple[list[Path], list[Flag]]:
        if self._last is None:
            self._file.abandon()
            raise InputError("No sample arrived, so nothing was saved.")
        if short := -self.n_samples % self._file.per_record:
            self._fill(short)
        paths = self._file.finish(self._coarsest)
        finer = paths[-1].name
        text = f"The signal spans too much for EDF's 16 bits, so {finer} holds it finely too."
        return paths, [caution("coarse-steps", text, "Use that one.")] if paths[1:] else []


def _unit(channel: Channel, stated: str, options: ReadOptions) -> str:
    takes_answer = channel.kind in _BRAIN or (is_blank(stated) and channel.kind != "other")
    return options.unit if options.unit and takes_answer else stated


def _label(channel: Channel, options: ReadOptions) -> str:
    """The stream's own, unless it would read back as something else."""
    if channel.kind in _PREFIXES and meaning_of(channel.label).kind != channel.kind:
        return field_label(f"{_PREFIXES[channel.kind]} {channel.label}")
    is_answered = options.channels or options.layout or channel.label in options.rename
    is_changed = is_answered and (site_name(channel.name) or not options.layout)
    is_cut = field_label(channel.label) != channel.label
    return field_label(channel.name if is_changed or is_cut else channel.label)
