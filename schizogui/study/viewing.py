"""Pages of traces for the window, read in a worker because a reader can crash."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..io.archive import on_disk
from ..io.recording import Channel
from ..io.sites import TEN_TWENTY, map_position, standard_positions
from .steps import Task, cleaned, opened
from .subject import Subject

_MOST_VALUES = 2**22


@dataclass(frozen=True)
class Block:
    channels: tuple[Channel, ...]
    sfreq: float
    start_s: float
    data: Array
    # The first and last second that can be asked for.
    limits: tuple[float, float]
    gaps_s: tuple[float, ...]

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.data.T) / self.sfreq


def recorded_block(subject: Subject, start_s: float, length_s: float) -> Block:
    """The page that is asked for, with as much on both sides as is cheap to send."""
    recording = opened(subject)
    header = recording.header
    start, stop = _around(start_s, length_s, header.sfreq, header.n_samples, len(header.channels))
    data = np.nan_to_num(recording.read(start, stop))
    # Offsets can be a million times the signal, which single precision would then lose.
    data = (data - data.mean(axis=1, keepdims=True)).astype(np.float32)
    gaps = tuple(at / header.sfreq for at in header.breaks)
    return Block(
        header.channels, header.sfreq, start / header.sfreq, data, (0, header.duration_s), gaps
    )


def cleaned_block(task: Task, start_s: float, length_s: float) -> Block:
    clean = cleaned(task).clean
    n_channels, n_samples = clean.unreferenced.shape
    start, stop = _around(start_s - clean.start_s, length_s, clean.sfreq, n_samples, n_channels)
    return Block(
        tuple(channel.changed(unit=clean.unit) for channel in clean.channels),
        clean.sfreq,
        clean.start_s + start / clean.sfreq,
        clean.data(slice(start, stop)).astype(np.float32),
        (clean.start_s, clean.start_s + n_samples / clean.sfreq),
        tuple(clean.start_s + first / clean.sfreq for first, _ in clean.pieces[1:]),
    )


def _around(
    start_s: float, length_s: float, sfreq: float, n_samples: int, n_channels: int
) -> tuple[int, int]:
    length = int(np.ceil(length_s * sfreq)) + 1
    margin = int(np.clip((_MOST_VALUES // n_channels - length) // 2, length // 2, 4 * length))
    start = int(np.clip(start_s * sfreq, 0, max(0, n_samples - length)))
    return max(0, start - margin), min(n_samples, start + length + margin)


def text_preview(path: Path) -> list[list[str]]:
    """The first rows of samples of a text file, under its headings if it has any."""
    from ..io.readers.delimited import preview

    layout = (
        preview(on_disk(path)) if path.suffix.lower() in (".csv", ".tsv", ".txt", ".asc") else None
    )
    return [*([layout.names] if layout.names else []), *layout.first_rows[:6]] if layout else []


def write_example_cohort(folder: Path) -> Path:
    from ..io.example import write_example

    return write_example(folder)


def warm_up() -> None:
    """Load the readers and montages, so that the first file need not wait for them."""
    from ..io.readers import brainvision, vendor  # noqa: F401

    map_position(TEN_TWENTY[0], standard_positions()[TEN_TWENTY[0]])
