"""Which of a recording's numbers rest on a fault. Those get no z, and no model reads them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..base.flags import Flag
from .places import SCALP_NETWORKS
from .registry import analyses
from .result import Key

_SPOIL_ALL = {"rate-in-doubt", "coarse-steps", "faulty-electrode"}


@dataclass(frozen=True)
class Faults:
    # The flag of a fault that reaches every number.
    spoils_all: Flag | None = None
    swap: Flag | None = None
    # Those whose signal is not, or not only, from their own place.
    electrodes: tuple[str, ...] = ()
    # Interpolation elsewhere harms a network no more than our own does.
    spoils_networks: bool = False

    @classmethod
    def of(cls, flags: Iterable[Flag], facts: Mapping[str, Any]) -> "Faults":
        """From the flags of reading and cleaning, and the facts of cleaning."""
        by_code = {flag.code: flag for flag in flags}
        grave = [flag for code, flag in by_code.items() if code in _SPOIL_ALL]
        grave += [by_code["labels-do-not-fit"]] if "labels_are_wrong" in facts else []
        miswired = [name for group in facts.get("bridged", ()) for name in group]
        miswired += facts.get("swapped", ())
        return cls(
            spoils_all=grave[0] if grave else None,
            swap=by_code["labels-do-not-fit"] if "swapped" in facts else None,
            electrodes=(*miswired, *facts.get("interpolated", ())),
            spoils_networks=bool(miswired),
        )

    def spoils(self, key: Key) -> bool:
        if self.spoils_all or not self.electrodes:
            return bool(self.spoils_all)
        places = {key.location, key.partner, *SCALP_NETWORKS.get(key.location, ())}
        needs_places = analyses()[key.analysis].needs.placed
        return not places.isdisjoint(self.electrodes) or (self.spoils_networks and needs_places)


NO_FAULTS = Faults()
