"""A recording: what is known about it, and its samples on demand."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import Field

from ..base.arrays import Array, Span
from ..base.flags import Flag
from ..base.frozen import Frozen
from ..electrodes.channel import Channel, Kind, Position
from .annotations.events import Block, Mark

Unknown = Literal["rate", "unit", "names"]
# Their files need not say it, so the user may.
FORMATS_WITHOUT_RATE = ("Text", "XDF", "MATLAB", "NumPy")
# In the header of every file that the app simulates, or exports from a simulated one.
SIMULATED_MARK = "SchizoGUI_simulated"
# In that of a recorded stream, before the rate that its clock gave, where that was another.
CLOCK_MARK = "clock_Hz_"


class ReadOptions(Frozen):
    """The user's answers to what a file does not say."""

    sfreq: float | None = Field(None, gt=0, le=100_000)
    unit: Literal["nV", "uV", "mV", "V"] | None = None
    # New names for the signal columns, in order.
    channels: tuple[str, ...] | None = None
    # New names by the label in the file. An empty name leaves the channel out of analyses.
    rename: dict[str, str] = Field(default_factory=dict)
    layout: str | None = None
    # Which array holds the signal, in a file of several.
    variable: str | None = None


class Header(Frozen):
    """Everything kept about a file. Its one personal detail is the day, which codes hide."""

    format: str
    sfreq: float
    n_samples: int
    channels: tuple[Channel, ...]
    # Samples at which the recording resumes after a pause.
    breaks: tuple[int, ...] = ()
    # Stretches that the file itself marks as bad or empty.
    marked_spans: tuple[Span, ...] = ()
    # The same for single channels, by name.
    marked_channels: dict[str, tuple[Span, ...]] = Field(default_factory=dict)
    # What the person was doing, as far as the marks say.
    blocks: tuple[Block, ...] = ()
    n_marks: int = 0
    # The keys of those of the user's meanings that met a mark.
    explained: tuple[str, ...] = ()
    # A low-pass that the file states for its brain channels.
    lowpass_hz: float | None = None
    unknown: tuple[Unknown, ...] = ()
    flags: tuple[Flag, ...] = ()
    simulated: bool = False
    # None where the file gives none, or a placeholder.
    recorded_on: datetime.date | None = None

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.sfreq

    @property
    def equipment(self) -> str:
        """Such as 'EDF, 19 channels, 256 Hz'."""
        channels = f"{len(self.rows(self.main_kind))} channels"
        kind_of_file = f"simulated {self.format}" if self.simulated else self.format
        return f"{kind_of_file}, {channels}, {self.sfreq:.0f} Hz"

    def rows(self, *kinds: Kind) -> list[int]:
        return [row for row, channel in enumerate(self.channels) if channel.kind in kinds]

    @property
    def main_kind(self) -> Kind:
        """The sensors to analyse unless the user picks others."""
        if self.rows("mag", "grad"):
            return "mag" if self.rows("mag") else "grad"
        return "bipolar" if len(self.rows("bipolar")) > len(self.rows("eeg")) else "eeg"


@dataclass(frozen=True)
class Recording:
    header: Header
    # (start, stop) -> (channels, samples): EEG in µV, MEG in fT or fT/cm.
    read: Callable[[int, int], Array]
    # MEG sensor geometry and compensation, as an `mne.Info` without personal details.
    meg_info: Any = None
    marks: Sequence[Mark] = ()
    # As in `Stored`.
    resumed_s: dict[int, float | None] = field(default_factory=dict, kw_only=True)
    # What each stored channel is multiplied by.
    gains: Sequence[float] = ()
    # The first sample's time by the file's own clock. Its day may be made up. It is never saved.
    started: datetime.datetime | None = None


@dataclass
class Stored:
    """What a reader found, before labels and units are interpreted."""

    format: str
    sfreq: float
    n_samples: int
    labels: Sequence[str]
    units: Sequence[str]
    read: Callable[[int, int], Array]
    # By row, where the file is sure of them.
    kinds: dict[int, Kind] = field(default_factory=dict)
    positions: dict[int, Position] = field(default_factory=dict)
    references: dict[int, str] = field(default_factory=dict)
    bad_rows: set[int] = field(default_factory=set)
    digitised: bool = False
    # The reference of all electrodes, where the file says it in one place.
    reference: str = ""
    breaks: list[int] = field(default_factory=list)
    # Where the file times its own pauses: by the sample at which it resumes, the true seconds since
    # its first sample, or None for a pause that it leaves untimed.
    resumed_s: dict[int, float | None] = field(default_factory=dict)
    marks: list[Mark] = field(default_factory=list)
    lowpass_hz: float | None = None
    flags: list[Flag] = field(default_factory=list)
    simulated: bool = False
    meg_info: Any = None
    started: datetime.datetime | None = None
