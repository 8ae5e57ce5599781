"""Find discharges, and describe them in the words of the IFCN's glossary."""

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Span, runs
from ..findings import Finding
from ..scalp import Scalp
from .bursts import Burst, find_bursts
from .family import Family
from .shapes import between, count_spikes
from .sporadic import find_sporadic, period_of
from .traces import SFREQ, traces_of
from .transients import find_transients

# At half the height. A spike lasts under 70 ms.
_WIDEST_SPIKE_MS = 42
# In samples, before and after a discharge's peak.
_BEFORE, _AFTER = 20, 70
# A train of periodic discharges ends at a pause of this many periods.
_PAUSE = 4
_LASTING = 0.5
_MOST_COUNTED = 40


def find_discharges(scalp: Scalp) -> list[Finding]:
    traces = traces_of(scalp)
    if traces is None:
        return []
    transients, spikes = find_transients(traces)
    bursts = list(find_bursts(traces, spikes))
    in_burst = np.zeros(len(traces.usable), bool)
    for burst in bursts:
        start, stop = burst.span
        in_burst[start - _BEFORE : stop + _AFTER] = True
    families = find_sporadic(traces, transients[~in_burst[transients.at]])
    return [*_of_bursts(bursts), *map(_of_family, families)]


def _of_bursts(bursts: list[Burst]) -> Iterator[Finding]:
    """Those that overlap are one, and the one with most spikes describes it."""
    covered = np.zeros(max((burst.span[1] for burst in bursts), default=0), bool)
    for burst in bursts:
        covered[slice(*burst.span)] = True
    for start, stop in runs(covered):
        within = (burst for burst in bursts if start <= burst.span[0] < stop)
        burst = max(within, key=lambda burst: len(burst.family.members))
        what = "polyspike-and-wave" if _is_polyspike(burst.family) else "spike-and-wave"
        finding = _finding(burst.family, what, [(start, stop)])
        yield finding.changed(place=burst.place, hz=round(SFREQ / burst.period, 1))


def _of_family(family: Family) -> Finding:
    at = family.members.at
    if period := period_of(family):
        trains = np.split(at, np.flatnonzero(np.diff(at) > _PAUSE * period) + 1)
        spans = [(train[0] - _BEFORE, train[-1] + _AFTER) for train in trains]
        share = sum(stop - start for start, stop in spans) / family.traces.usable.sum()
        finding = _finding(family, "periodic discharges", spans)
        return finding.changed(hz=round(SFREQ / period, 1), is_lasting=bool(share > _LASTING))
    what = "spikes" if family.width_ms < _WIDEST_SPIKE_MS else "sharp waves"
    what = "polyspikes" if _is_polyspike(family) else what
    finding = _finding(family, what, [(peak - _BEFORE, peak + _AFTER) for peak in at])
    if (what, finding.place.side, finding.place.region) == ("sharp waves", "midline", "central"):
        return finding.changed(remark="The vertex waves of light sleep look like this.")
    return finding


def _is_polyspike(family: Family) -> bool:
    return bool(np.median(count_spikes(family.shapes.waves[:_MOST_COUNTED])) >= 2)


def _finding(family: Family, what: str, spans: list[Span]) -> Finding:
    traces, members, field = family.traces, family.members, family.field
    around = family.around(traces.electrodes, between(-100, 350))
    level = 0 if field.is_shared else np.median(around, axis=0)
    amplitude = np.median(np.ptp(around[field.pole] - level, axis=1)) * traces.unit
    return Finding(
        code="review-discharges",
        what=what,
        place=field.place,
        spans=tuple((traces.seconds(start), traces.seconds(stop)) for start, stop in spans),
        clearest_s=traces.seconds(members.at[members.size.argmax()]),
        amplitude_uv=round(float(amplitude), 1),
    )
