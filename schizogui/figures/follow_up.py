"""One person over several visits: each headline measure, maps of the change, and scores."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..analyses.methods.rhythms import BANDS
from ..analyses.registry import feature_of, headline_keys, is_noisy
from ..analyses.result import Key
from ..base.flags import Flag, caution, cautions
from ..base.text import capitalised, counted, listed
from ..electrodes.channel import Channel
from ..study.normative.profile import Profile, depends_on_equipment
from ..study.normative.visits import is_beyond_noise, profiles_by_visit
from ..study.store.snapshot import Snapshot
from ..study.store.subject import Subject
from .charts.gallery import heads_in_a_row
from .charts.head import scalp
from .charts.scales import around_zero, named_axis
from .charts.spec import Axis, Chart, Figure, Layer, Line, Points
from .deviation_words import measure_name
from .units import in_units, unit_of, value_text
from .views.shared import band_label

DAY_TO_DAY = (
    "Bars show how far parts of one recording differ, and an orange point has moved further than "
    "that since the visit before. Day-to-day variation is larger, and was not measured here, so "
    "such a change need not be the person's."
)
_NO_SCORES = ("age", "sex", "education")
_MOST_NAMED, _MOST_SCORES = 4, 4


@dataclass(frozen=True)
class FollowUp:
    sentence: str
    flags: list[Flag]
    maps: Figure | None
    scores: list[Chart]
    measures: list[Chart]


def follow_up(snapshot: Snapshot, subject: Subject) -> FollowUp | None:
    """The words and maps are of this visit against the one before; for the first, of the last."""
    visits = profiles_by_visit(snapshot, subject)
    if not visits:
        return None
    at = next((n for n, visit in enumerate(visits) if visit.row.name == subject.name), 0)
    before, after = visits[at - 1 : at + 1] if at else visits[-2:]
    is_one_setup = len({(visit.row.site, visit.row.equipment) for visit in visits}) == 1
    keys = [
        key
        for key in headline_keys(list(after.values))
        if key in before.values and not feature_of(key).is_absolute
        if is_one_setup or not depends_on_equipment(key)
    ]
    summary = next(s for s in snapshot.subjects.values() if s.name == after.row.name).summary
    return FollowUp(
        _sentence(keys, before, after),
        _flags(visits, is_one_setup),
        _maps(before, after, summary.header.channels if summary else ()),
        _scores(visits),
        [_course(key, visits) for key in keys],
    )


def _sentence(keys: list[Key], before: Profile, after: Profile) -> str:
    judged = [key for key in keys if not is_noisy(key) and _has_margin(key, before, after)]
    when = f"From {_visit(before)} to {_visit(after)}"
    if not judged:
        return f"{when}, no measure has a known noise to judge a change by."
    changes = [
        f"{measure_name(key)} {'rose' if after.values[key] > before.values[key] else 'fell'} from "
        f"{value_text(key, before.values[key], before.margins[key])} to "
        f"{value_text(key, after.values[key], before.margins[key])}"
        for key in judged
        if is_beyond_noise(key, before, after)
    ]
    of_all = f"of {counted(len(judged), 'measure')} changed by more than the recordings' own noise"
    if not changes:
        return f"{when}, none {of_all}."
    return f"{when}, {len(changes)} {of_all}: {listed(changes, _MOST_NAMED)}."


def _has_margin(key: Key, *visits: Profile) -> bool:
    return all(visit.margins.get(key, math.nan) >= 0 for visit in visits)


def _visit(profile: Profile) -> str:
    visit = profile.row.visit
    return f"visit {visit}" if visit[:1].isdigit() else visit


def _flags(visits: list[Profile], is_one_setup: bool) -> list[Flag]:
    flags = [
        flag.changed(text=f"{capitalised(_visit(visit))}: {flag.text}")
        for visit in visits
        for flag in cautions(visit.row.flags_on(["rhythms"]))
    ]
    if not is_one_setup:
        text = "The visits differ in site or equipment, which alone changes these measures."
        flags.insert(0, caution("visits-differ", text))
    return flags


def _maps(before: Profile, after: Profile, channels: tuple[Channel, ...]) -> Figure | None:
    replaced = {*before.replaced, *after.replaced}
    placed = [channel for channel in channels if channel.xy and channel.name not in replaced]
    names, xy = [channel.name for channel in placed], [channel.xy for channel in placed]

    def change(key: Key) -> float:
        old, new = (in_units(key, visit.values.get(key, math.nan)) for visit in (before, after))
        return new - old

    wholes = [Key("rhythms", "log_power", band) for band in BANDS]
    changes = np.array([[change(key._replace(location=name)) for name in names] for key in wholes])
    if not np.isfinite(changes).any():
        return None
    # A floor on the scale keeps a trifle from looking like much.
    bar = around_zero(max(10, math.ceil(np.nanmax(np.abs(changes)))), "points")
    heads = {}
    for key, by_place in zip(wholes, changes, strict=True):
        points = f"{change(key):+z.0f}".replace("-", "−").replace("+0", "0")
        label = band_label(key.band, BANDS[key.band], points)
        heads[label] = scalp("", names, xy, by_place, "points", bar=bar)
    title = f"Change in each band's share of the power, from {_visit(before)} to {_visit(after)}"
    return heads_in_a_row(title, heads, "In percentage points. Orange rose, and blue fell.")


def _visit_axis(visits: list[Profile]) -> Axis:
    """Of many visits, only some are named."""
    axis = named_axis("", [visit.row.visit[:12] for visit in visits])
    return replace(axis, ticks=list(axis.ticks or ())[:: math.ceil(len(visits) / 3)])


def _course(key: Key, visits: list[Profile]) -> Chart:
    values = np.array([visit.values.get(key, math.nan) for visit in visits])
    margins = np.array([visit.margins.get(key, math.nan) for visit in visits])
    x, y = np.arange(len(visits)), in_units(key, values)
    ends = np.column_stack([values - margins, values + margins, values * math.nan])
    moved = np.array([False, *(is_beyond_noise(key, *pair) for pair in pairwise(visits))])
    moved &= not is_noisy(key)
    layers: list[Layer] = [
        Line(np.repeat(x, 3), in_units(key, ends.ravel()), "muted", width=2),
        Line(x, y),
        Points(x[~moved], y[~moved], "accent", size=8),
        Points(x[moved], y[moved], "second", size=11, shape="triangle"),
    ]
    return Chart(capitalised(measure_name(key)), _visit_axis(visits), Axis(unit_of(key)), layers)


def _scores(visits: list[Profile]) -> list[Chart]:
    """Those that changed come first."""
    names = dict.fromkeys(name for visit in visits for name in visit.row.clinical)
    scores = {name: np.array([visit.row.number(name) for visit in visits]) for name in names}
    known = [name for name in names if np.isfinite(scores[name]).any() and name not in _NO_SCORES]
    x, charts = np.arange(len(visits)), []
    for name in sorted(known, key=lambda score: np.nanstd(scores[score]) == 0)[:_MOST_SCORES]:
        y = scores[name]
        layers: list[Layer] = [Line(x, y, "purple"), Points(x, y, "purple", size=8)]
        charts.append(Chart(name.replace("_", " "), _visit_axis(visits), Axis(""), layers))
    return charts
