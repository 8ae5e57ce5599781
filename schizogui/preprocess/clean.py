"""A cleaned recording, as analyses get it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..base.flags import Flag, caution
from ..base.text import listed
from ..electrodes.channel import Channel, Kind
from ..electrodes.nearest import rows_at_sites
from ..electrodes.sites import TEN_TWENTY
from .operators import reference_matrix
from .settings import Anatomy, Harmonisation, Reference
from .timeline import Timeline

if TYPE_CHECKING:
    from .registry import CleaningSettings

_FEWEST_NODES = 4


@dataclass(frozen=True)
class Clean:
    # Cleaned, but still against the recording's own reference. Rejected samples are only to show.
    unreferenced: Array
    timeline: Timeline
    kind: Kind
    channels: tuple[Channel, ...]
    rejected: Array
    reference: Reference
    # The edges of the filters that it has been through here.
    highpass_hz: float | None
    lowpass_hz: float | None
    recorded_sfreq: float
    bandwidth_hz: float
    settings: "CleaningSettings"
    harmonisation: Harmonisation
    # The same cleaning behind another high-pass, with zeros for what is rejected.
    with_highpass: Callable[[float], Array]
    # `unreferenced` had each close decision gone the other way, where there was any.
    otherwise: Callable[[], Array] | None = None
    anatomy: Anatomy = field(default_factory=Anatomy)
    meg_info: Any = None
    # The reference electrode, where it is not among `channels` for want of a signal.
    reference_left_out: Channel | None = None
    # The names in each group of electrodes that gel has joined.
    bridged: Sequence[Sequence[str]] = ()
    labels_are_wrong: bool = False

    @property
    def sfreq(self) -> float:
        return self.timeline.sfreq

    @property
    def nyquist_hz(self) -> float:
        """Bringing a slow recording up to the study's rate adds nothing to it."""
        return min(self.sfreq, self.recorded_sfreq) / 2

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    @property
    def unit(self) -> str:
        return "µV/cm²" if self.reference == "csd" else self.channels[0].unit

    @property
    def usable_s(self) -> float:
        return int((~self.rejected).sum()) / self.sfreq

    def reference_operator(self, reference: Reference | None = None) -> Array:
        reference = reference or self.reference
        if self.reference_left_out:
            return reference_matrix((*self.channels, self.reference_left_out), reference)[:-1, :-1]
        flat = [channel.name for channel in self.channels if channel.is_reference]
        if flat and reference == "as-recorded":
            raise NotApplicable(
                f"As recorded, {flat[0]} is the reference and has no signal.",
                remedy="Set the cleaning's reference to as recorded, which leaves it out.",
            )
        return reference_matrix(self.channels, reference)

    def data(
        self, samples: slice | Array = slice(None), reference: Reference | None = None
    ) -> Array:
        return np.asarray(self.reference_operator(reference) @ self.unreferenced[:, samples])

    def nodes(self) -> tuple[dict[str, int], list[Flag]]:
        """The row of each network node, in a fixed order, and a flag for missing ones."""
        found = rows_at_sites(self.channels, self.harmonisation.sites or TEN_TWENTY)
        if len(found) < _FEWEST_NODES:
            raise NotApplicable(
                f"Networks need {_FEWEST_NODES} of the study's 10-20 sites, and it has "
                f"{len(found)}.",
                "few-electrodes",
                "Name its electrodes, or set the study's network electrodes.",
            )
        missing = [site for site in self.harmonisation.sites if site not in found]
        text = f"It lacks {listed(missing)}, so its networks are smaller than the study's."
        return found, [caution("few-electrodes", text)] if missing else []

    def bridged_pairs(self, rows: Iterable[int]) -> Array:
        """Which of these rows' links are through gel, and so may count in no network."""
        names = [self.channels[row].name for row in rows]
        pairs = np.zeros((len(names), len(names)), bool)
        for group in self.bridged:
            pairs |= np.outer(np.isin(names, group), np.isin(names, group))
        return pairs

    def require_rate(self, highest_hz: float, what: str, remedy: str = "") -> None:
        if highest_hz > self.nyquist_hz:
            is_the_studys = self.sfreq < self.recorded_sfreq
            rate = "the study's rate" if is_the_studys else "its rate"
            raise NotApplicable(
                f"{what} reads up to {highest_hz:g} Hz, which {rate} of "
                f"{2 * self.nyquist_hz:g} Hz does not hold.",
                "rate-too-low",
                "Raise the common rate." if is_the_studys else remedy,
            )

    def filter_flags(self, low: float, high: float, what: str, skirt: float = 1.0) -> list[Flag]:
        """Where a filter, ours or the amplifier's, reaches into the range that is read.

        An amplifier's low-pass counts up to `skirt` times `high`, as a gentle one starts early.
        """
        flags = []
        if (highpass := self.highpass_hz or 0) > low:
            text = f"{what} reads down to {low:.2g} Hz, below the {highpass:g} Hz high-pass."
            flags.append(caution("high-pass-in-range", text))
        reach = high * skirt if self.bandwidth_hz < 0.9 * self.nyquist_hz else high
        ours = self.lowpass_hz or np.inf
        if high > ours + 1e-6 or reach > self.bandwidth_hz + 1e-6:
            text = (
                f"{what} reads up to {high:.0f} Hz, but a low-pass sets in at about "
                f"{min(ours, self.bandwidth_hz):.0f} Hz, so it partly measures a filter."
            )
            remedy = "Compare it only with recordings made through the same filter."
            flags.append(caution("low-pass-in-range", text, remedy))
        return flags
