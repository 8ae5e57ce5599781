"""Find named sites among a recording's channels."""

from collections.abc import Sequence

import numpy as np

from .channel import Channel
from .sites import map_position, standard_positions

# On the map, neighbouring 10-10 sites are 0.2 apart.
_ELECTRODE_REACH = 0.12
_HELMET_REACH = 0.3


def rows_at_sites(channels: Sequence[Channel], sites: Sequence[str]) -> dict[str, int]:
    """The row at each site: by name, or else the nearest channel that has no standard name."""
    standard = standard_positions()
    named = {c.name: row for row, c in enumerate(channels) if c.kind != "other"}
    kinds = ("eeg",) if any(c.kind == "eeg" for c in channels) else ("mag", "grad")
    reach = _ELECTRODE_REACH if kinds == ("eeg",) else _HELMET_REACH
    free = {
        row: np.array(channel.xy)
        for row, channel in enumerate(channels)
        if channel.xy and channel.kind in kinds and channel.name not in (*standard, *sites)
    }
    found = {}
    for site in sites:
        if site in named:
            found[site] = named[site]
        elif free and site in standard:
            place = map_position(site, standard[site])
            away = {row: float(np.linalg.norm(xy - place)) for row, xy in free.items()}
            nearest = min(away, key=lambda row: away[row])
            if away[nearest] <= reach:
                found[site] = nearest
                del free[nearest]
    return found
