"""A recording while it is being cleaned: the steps' decisions, and the signal that follows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Span
from ..base.errors import NotApplicable
from ..base.flags import Flag
from ..base.signature import Method
from ..electrodes.channel import Channel
from ..io.recording import Recording
from .clean import Clean
from .ica.decomposition import Decomposition
from .projectors import project
from .raw_signal import RawSignal
from .settings import Corrections, Harmonisation, Reference

if TYPE_CHECKING:
    from .registry import CleaningSettings

# Less than this between two rejected spans is no use to any analysis.
_SHORTEST_RUN_S = 1.0


class Removal(NamedTuple):
    """Takes an artefact out of the good channels, after the filters."""

    # From the signal and the mask of its usable samples.
    apply: Callable[[Array, Array], Array]
    # Is shown the signal that it starts from, once all is decided.
    inspect: Callable[["Cleaning", Array], None] = lambda cleaning, signal: None


class Candidate(NamedTuple):
    """A component that may be taken out, as the user is shown it."""

    # The user's choice goes by it.
    key: str
    label: str
    certainty: float
    # Its weight in each good channel.
    pattern: Array


@dataclass
class Cleaning:
    recording: Recording
    settings: "CleaningSettings"
    harmonisation: Harmonisation
    corrections: Corrections
    # Decompositions of an earlier run, by stage, which may still hold.
    known: dict[str, Decomposition]
    raw: RawSignal = field(init=False)
    # The steps that have run, the present one included.
    methods: dict[str, Method] = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)
    # Plain values that a step wants stored with the result.
    facts: dict[str, Any] = field(default_factory=dict)
    passband: tuple[float | None, float | None] = (None, None)
    # The reason for each bad row of `raw`.
    bad_rows: dict[int, str] = field(default_factory=dict)
    # The row of a reference electrode that is stored as a flat line.
    reference_row: int | None = None
    # Masks of bad samples, before the user's word. The second spares what ICA may yet remove.
    bad_samples: Array = field(init=False)
    besides_blinks: Array = field(init=False)
    # Bursts of slow waves that are brain, and so no reason to reject a sample.
    slowing: list[Span] = field(default_factory=list)
    # Masks of where each cause of a rejection was found.
    span_reasons: dict[str, Array] = field(default_factory=dict)
    removals: list[Removal] = field(default_factory=list)
    # The removals as they would be had each close decision gone the other way, if there was any.
    other_removals: list[Removal] | None = None
    decompositions: dict[str, Decomposition] = field(default_factory=dict)
    # By ICA or by the aimed filters: every component, the numbers of those taken out, and the
    # time courses of all.
    components: list[Candidate] = field(default_factory=list)
    removed: list[int] = field(default_factory=list)
    sources: Array = field(default_factory=lambda: np.empty((0, 0)))
    # The channels that remain, and the matrix from the good ones to them.
    channels: tuple[Channel, ...] = ()
    fill: Array = field(init=False)
    reference: Reference = "as-recorded"
    reference_left_out: Channel | None = None
    # Known once every step has run.
    clean: Clean = field(init=False)
    variance_removed: float = 0.0

    @property
    def good(self) -> list[int]:
        return [row for row in range(len(self.raw.channels)) if row not in self.bad_rows]

    @property
    def good_channels(self) -> tuple[Channel, ...]:
        return tuple(self.raw.channels[row] for row in self.good)

    @property
    def bad_channels(self) -> dict[str, str]:
        return {self.raw.channels[row].name: why for row, why in sorted(self.bad_rows.items())}

    def reject_channels(self, reasons: dict[int, str]) -> None:
        """The user has the last word."""
        self.bad_rows |= reasons
        for row, channel in enumerate(self.raw.channels):
            if (is_rejected := self.corrections.channels.get(channel.name)) is not None:
                self.bad_rows.pop(row, None)
                self.bad_rows |= {row: "rejected by you"} if is_rejected else {}
        if not self.good:
            text = "Every channel is flat or rejected, so there is nothing to analyse."
            raise NotApplicable(text, "no-brain-channel")
        if self.raw.projectors is not None:
            project(self.raw.data, self.raw.projectors, self.good)

    def usable(self, bad_samples: Array) -> Array:
        """The mask of the other samples, once the user has had the last word."""
        timeline, usable = self.raw.timeline, ~bad_samples
        for start_s, stop_s, is_rejected in self.corrections.spans:
            usable[timeline.mask([(start_s, stop_s)])] = not is_rejected
        for start, stop in [] if usable.all() else timeline.runs(usable):
            usable[start:stop] = stop - start >= round(_SHORTEST_RUN_S * timeline.sfreq) - 1
        return usable

    def why_rejected(self, spans: list[Span]) -> list[str]:
        """The cause that covers most of each."""
        chosen = [span[:2] for span in self.corrections.spans if span[2]]
        causes = {"rejected by you": self.raw.timeline.mask(chosen)} | self.span_reasons
        reasons = []
        for start, stop in spans:
            lengths = {why: int(mask[start:stop].sum()) for why, mask in causes.items()}
            longest = max(lengths, key=lambda why: lengths[why])
            reasons.append(longest if lengths[longest] else "too short to use")
        return reasons

    def filtered(self, usable: Array, highpass_hz: float | None) -> Array:
        """The good channels, run by run, so that no filter spreads what is rejected."""
        spans = None if usable.all() else self.raw.timeline.runs(usable)
        data, order = self.raw.data[self.good], self.settings.filter_order
        return self.raw.band(data, highpass_hz, self.passband[1], order, spans)

    def without_artefacts(self, signal: Array, usable: Array, is_final: bool = False) -> Array:
        for removal in self.removals:
            if is_final:
                removal.inspect(self, signal)
            signal = removal.apply(signal, usable)
        return signal
