"""What pooling recordings from several sites, or several caps, does to a comparison."""

from collections import Counter
from collections.abc import Sequence

from ..analyses.table import Row
from ..base.flags import Flag, caution
from ..base.grouping import grouped
from ..base.text import listed
from .cohort import Cohort
from .demographics import of_categories
from .finding import ALPHA

_MOST_NAMED = 6


def groups_follow_sites(cohort: Cohort) -> bool:
    """Whether a plain test would take a difference between sites for one between the groups."""
    sides = [members for _, members in cohort.each_group()]
    return not cohort.is_paired and of_categories("site", cohort.sites, sides).p < ALPHA


def unlike_electrodes(rows: Sequence[Row]) -> list[Flag]:
    """A mean over the head, and so the average reference, depends on where the electrodes are."""
    of_eeg = [row for row in rows if row.sensors == "eeg" and row.channels]
    set_ups = grouped(of_eeg, lambda row: (row.site, row.equipment))
    caps = grouped(set_ups, lambda set_up: _usual_channels(set_ups[set_up]))
    if len(caps) < 2:
        return []
    counts = []
    for cap, users in caps.items():
        places = (f"at {site}" if site else f"in {equipment}" for site, equipment in users)
        counts.append(f"{len(cap)} {listed(dict.fromkeys(places), _MOST_NAMED)}")
    common = frozenset.intersection(*caps)
    text = (
        "Whole-head values and the average reference rest on different electrodes: "
        f"{'; '.join(counts[:_MOST_NAMED])}. They have {len(common) or 'none'} in common."
    )
    remedy = "To compare like with like, name those that all have under “Only these electrodes”."
    return [caution("electrodes-differ", text, remedy)]


def _usual_channels(rows: list[Row]) -> frozenset[str]:
    """One person's rejected electrode makes no other cap."""
    counts = Counter(name for row in rows for name in row.channels)
    return frozenset(name for name, count in counts.items() if 2 * count >= len(rows))
