"""Where a study's features lie, for the tests that look at neighbours or at every source."""

import numpy as np

from ...analyses.cleaning import CLEANING
from ...analyses.methods.criticality import NAME
from ...analyses.result import Key
from ...analyses.table import FeatureTable
from ...stats.cohort import SOURCE, Context
from ..store.snapshot import Snapshot

_FEATURES = ("c1", "c2")


def with_places(snapshot: Snapshot, table: FeatureTable) -> tuple[FeatureTable, Context]:
    """The table gains a column for each source, if the study has any."""
    by_name = {subject.name: subject for subject in snapshot.cohort()}
    xy: dict[str, list[float]] = {}
    regions, sources = None, {}
    has_criticality = NAME in snapshot.settings.analyses
    for n, row in enumerate(table.rows):
        subject = by_name[row.name]
        facts = cleaning.facts if (cleaning := snapshot.brief_result(subject, CLEANING)) else {}
        placed = zip(facts.get("names", ()), facts.get("xy", ()), strict=True)
        xy |= {name: place for name, place in placed if place}
        result = snapshot.result(subject, NAME, features=False) if has_criticality else None
        if result and "sources" in result.arrays:
            sources[n] = result.arrays["sources"].ravel()
            regions = np.array(result.facts["region_names"])[result.arrays["region_of"]]
    context = Context(snapshot.settings.preset, xy, regions)
    if regions is None:
        return table, context
    places = [f"{SOURCE}{n}" for n in range(len(regions))]
    keys = [Key(NAME, feature, "", place, "sources") for feature in _FEATURES for place in places]
    values = np.full((len(table.rows), len(keys)), np.nan)
    values[list(sources)] = list(sources.values())
    return FeatureTable(table.rows, table.keys + keys, np.hstack([table.values, values])), context
