"""Where a feature lies: a channel, one of Racz's scalp networks, or the whole head."""

from typing import Any

from ..base.arrays import Span
from ..electrodes.nearest import rows_at_sites
from ..electrodes.sites import TEN_TWENTY
from ..preprocess.clean import Clean
from ..preprocess.timeline import total
from .result import GLOBAL

SCALP_NETWORKS = {
    "VN": ("O1", "O2", "P7", "P8"),
    "SM": ("C3", "C4", "Cz"),
    "DA": ("P3", "P4", "Pz"),
    "VAL": ("F7", "F8", "T7", "T8"),
    "FR": ("F3", "F4", "Fp1", "Fp2", "Fz"),
}


def places_of(clean: Clean) -> dict[str, list[int]]:
    """The rows of every channel, of each network that has any, and of the whole head."""
    at_site = rows_at_sites(clean.channels, TEN_TWENTY) if clean.kind == "eeg" else {}
    if clean.harmonisation.sites:
        at_site = {site: row for site, row in at_site.items() if site in clean.harmonisation.sites}
    networks = {
        name: [at_site[site] for site in sites if site in at_site]
        for name, sites in SCALP_NETWORKS.items()
    }
    places = {name: [row] for row, name in enumerate(clean.names)}
    places |= {name: rows for name, rows in networks.items() if rows}
    return places | {GLOBAL: list(range(len(clean.names)))}


def layout_of(clean: Clean, rows: dict[str, int] | None = None) -> dict[str, Any]:
    """The facts from which a view draws the head."""
    rows = rows or {name: row for row, name in enumerate(clean.names)}
    return {"names": list(rows), "xy": [clean.channels[row].xy for row in rows.values()]}


def time_used(clean: Clean, spans: list[Span]) -> dict[str, Any]:
    """The facts that say which of the file's seconds a result rests on."""
    return {"used_s": total(spans) / clean.sfreq, "used": clean.timeline.seconds(sorted(spans))}
