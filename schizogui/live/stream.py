"""What a source of samples says about itself, and what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from ..base.arrays import Array
from ..electrodes.channel import Kind
from ..io.annotations.events import Mark
from ..io.recording import ReadOptions, Recording, Stored
from ..io.standardise import standardise


@dataclass(frozen=True)
class StreamDescription:
    labels: Sequence[str]
    units: Sequence[str]
    # 0 where the stream states none.
    stated_sfreq: float
    # By row, where the stream says that it is no EEG.
    kinds: dict[int, Kind] = field(default_factory=dict)
    simulated: bool = False

    def as_recording(
        self, data: Array, sfreq: float, options: ReadOptions, marks: Sequence[Mark] = ()
    ) -> Recording:
        """Samples (channels, samples), named and scaled as a file's would be."""
        stored = Stored(
            format="LSL",
            sfreq=sfreq,
            n_samples=data.shape[1],
            labels=self.labels,
            units=self.units,
            read=lambda start, stop: data[:, start:stop],
            kinds=self.kinds,
            marks=list(marks),
            simulated=self.simulated,
        )
        return standardise(stored, options)


class Chunk(NamedTuple):
    # (channels, samples), and each sample's time by the sender's clock.
    data: Array
    stamps: Array
    # It is the first since the connection was made again.
    resumes: bool = False


class SampleSource(Protocol):
    description: StreamDescription

    def pull(self) -> Chunk | None:
        """What has arrived since the last call."""

    def markers(self) -> list[Mark]:
        """Likewise, each starting at its time by the samples' clock."""

    def close(self) -> None: ...
