"""A cleaned recording, and the segments that analyses take from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array, Span
from ..base.errors import NotApplicable
from ..base.text import duration, listed
from ..io.nearest import rows_at_sites
from ..io.recording import Channel, Kind
from ..io.sites import TEN_TWENTY
from .operators import reference_matrix
from .settings import MINIMUM_S, Anatomy, CleaningSettings, Reference, Shape

_FEWEST_NODES = 4


class Segment(NamedTuple):
    samples: slice
    start_s: float
    warnings: list[str]


@dataclass(frozen=True)
class Clean:
    # Cleaned, but still against the recording's own reference.
    unreferenced: Array
    sfreq: float
    start_s: float
    kind: Kind
    channels: tuple[Channel, ...]
    pieces: list[Span]
    rejected: Array
    reference: Reference
    bandwidth_hz: float
    settings: CleaningSettings
    shape: Shape
    # The same cleaning behind another high-pass.
    with_highpass: Callable[[float], Array]
    anatomy: Anatomy = field(default_factory=Anatomy)
    meg_info: Any = None

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    @property
    def unit(self) -> str:
        return "µV/cm²" if self.reference == "csd" else self.channels[0].unit

    @property
    def usable_s(self) -> float:
        return sum((~self.rejected[a:b]).sum().item() for a, b in self.pieces) / self.sfreq

    def reference_operator(self, reference: Reference | None = None) -> Array:
        return reference_matrix(self.channels, reference or self.reference)

    def data(self, samples: slice = slice(None), reference: Reference | None = None) -> Array:
        return np.asarray(self.reference_operator(reference) @ self.unreferenced[:, samples])

    def segment(self, wanted_s: float | None, avoid: Array | bool = False) -> Segment:
        """The unbroken stretch with least rejected or to `avoid`, as long as the study allows."""
        longest = max(stop - start for start, stop in self.pieces)
        if longest < MINIMUM_S * self.sfreq:
            raise NotApplicable(
                "It is too short: its longest unbroken stretch is "
                f"{duration(longest / self.sfreq)}, "
                f"and this needs {MINIMUM_S:g} s."
            )
        limits = [round(s * self.sfreq) for s in (wanted_s, self.shape.length_s) if s]
        length, warnings = min(limits, default=longest), []
        if longest < length and self.shape.length_s:
            warnings.append(
                f"Only {duration(longest / self.sfreq)} is unbroken, where the study takes "
                f"{duration(length / self.sfreq)}. Measures that depend on length may differ."
            )
        segment = self._best(min(length, longest), (self.rejected | avoid).astype(float))
        return segment._replace(warnings=warnings + segment.warnings)

    def trials(self, most: int, length_s: float) -> list[Segment]:
        """Up to `most` segments that do not overlap, as clean as can be had."""
        length = round(length_s * self.sfreq)
        starts = [at for a, b in self.pieces for at in range(a, b - length + 1, length)]
        if not starts:
            raise NotApplicable(f"It is too short: no unbroken stretch lasts {length_s:g} s.")
        allowed = int((self.shape.length_s or most * length_s) / length_s + 1e-9)
        most = min(most, len(starts), max(1, allowed))
        tiled = sorted(starts, key=lambda at: self.rejected[at : at + length].sum())[:most]
        options = [[self._segment_at(at, length) for at in tiled]]
        # Free placement finds cleaner trials, but may leave no room for the last one.
        cost, free = self.rejected.astype(float), []
        for _ in range(most):
            free.append(self._best(length, cost))
            cost[free[-1].samples] += length
        if cost.max() < 2 * length:
            options.append(free)
        best = min(options, key=lambda found: sum(self.rejected[s.samples].sum() for s in found))
        return sorted(best, key=lambda segment: segment.start_s)

    def nodes(self) -> tuple[dict[str, int], list[str]]:
        """The row of each network node, in a fixed order, and warnings about missing ones."""
        found = rows_at_sites(self.channels, self.shape.sites or TEN_TWENTY)
        if len(found) < _FEWEST_NODES:
            raise NotApplicable(
                f"Networks need {_FEWEST_NODES} of the study's 10-20 sites, and it has "
                f"{len(found)}. Name its electrodes, or set the study's network electrodes."
            )
        missing = [site for site in self.shape.sites if site not in found]
        warning = f"It lacks {listed(missing)}, so its networks are smaller than the study's."
        return found, [warning] if missing else []

    def band_warnings(self, low: float, high: float, what: str) -> list[str]:
        """Warn where a filter, ours or the amplifier's, reaches into the range that is read."""
        warnings = []
        if (highpass := self.settings.highpass_hz or 0) > low:
            warnings.append(
                f"{what} reads down to {low:.2g} Hz, below the {highpass:g} Hz high-pass."
            )
        if high > (top := min(self.settings.lowpass_hz or np.inf, self.bandwidth_hz)) + 1e-6:
            warnings.append(
                f"{what} reads up to {high:.0f} Hz, but the signal ends at about {top:.0f} Hz, "
                "so it partly measures a filter."
            )
        return warnings

    def _best(self, length: int, cost: Array) -> Segment:
        summed = np.concatenate([[0], np.cumsum(cost)])
        starts = np.concatenate([np.arange(a, b - length + 1) for a, b in self.pieces])
        return self._segment_at(
            int(starts[np.argmin(summed[starts + length] - summed[starts])]), length
        )

    def _segment_at(self, start: int, length: int) -> Segment:
        samples = slice(start, start + length)
        spoiled = self.rejected[samples].sum() / self.sfreq
        warning = (
            f"No {duration(length / self.sfreq)} stretch is free of rejected spans; "
            f"the best one holds {duration(spoiled)} of them."
        )
        return Segment(samples, self.start_s + start / self.sfreq, [warning] if spoiled else [])
