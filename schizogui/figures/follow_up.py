"""One person over several visits: two side by side, and each measure and score over them all."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..analyses.cleaning import CLEANING
from ..analyses.methods.rhythms import BANDS
from ..analyses.registry import feature_of, headline_keys, is_noisy
from ..analyses.result import Key, Result
from ..base.flags import Flag, caution, cautions
from ..base.text import capitalised, counted, listed
from ..people.dates import date_in, spelled
from ..study.normative.profile import Profile, depends_on_equipment
from ..study.normative.visits import is_beyond_noise, profiles_by_visit
from ..study.store.snapshot import Snapshot
from ..study.store.subject import Subject
from .charts.gallery import heads_in_a_row
from .charts.head import scalp
from .charts.scales import around_zero, named_axis
from .charts.spec import Axis, Chart, Figure, Layer, Line, Points, Table
from .deviation_words import measure_name
from .side_by_side import VisitResults, band_maps, spectra, traces
from .units import in_units, unit_of, value_text
from .views.shared import band_label

DAY_TO_DAY = (
    "A change is marked only where the two halves of one recording would seldom differ as much. "
    "Day-to-day variation is larger, and was not measured here, so even a marked change need not "
    "be a change in the person. In the small charts, bars show how closely a recording fixes a "
    "measure, and an orange triangle is a marked change."
)
_NO_SCORES = ("age", "sex", "education")
_MOST_NAMED, _MOST_SCORES, _MOST_TICKS, _LONGEST_TICK = 4, 4, 3, 12


@dataclass(frozen=True)
class FollowUp:
    sentence: str
    flags: list[Flag]
    # Of the change between the two visits.
    maps: Figure | None
    # Over all visits.
    scores: list[Chart]
    measures: list[Chart]
    # The two visits side by side: traces of each and their spectra, band maps, and their values.
    signals: list[Chart]
    band_maps: list[Chart]
    values: Table
    n_visits: int

    @property
    def figures(self) -> list[Figure]:
        """All, in the order of reading."""
        two = [*self.signals, *self.band_maps, *filter(None, [self.maps])]
        return [*two, *([self.values] if self.values.rows else []), *self.scores, *self.measures]


@dataclass(frozen=True)
class _Visit:
    subject: Subject
    profile: Profile
    # Such as "visit 2 (10 Jun 2026)", and "2" for an axis.
    name: str
    tick: str


def follow_up(snapshot: Snapshot, subject: Subject) -> FollowUp | None:
    """This visit is set against the one before it, and the first against the second."""
    if not (visits := _visits(snapshot, subject)):
        return None
    at = next((n for n, visit in enumerate(visits) if visit.subject.id == subject.id), 0)
    before, after = visits[at - 1 : at + 1] if at else visits[:2]
    rows = [visit.profile.row for visit in visits]
    is_one_setup = len({(row.site, row.equipment) for row in rows}) == 1
    keys = [
        key
        for key in headline_keys(list(after.profile.values))
        if key in before.profile.values and not feature_of(key).is_absolute
        if is_one_setup or not depends_on_equipment(key)
    ]
    results = [_results(snapshot, visit) for visit in (before, after)]
    return FollowUp(
        sentence=_sentence(keys, before, after),
        flags=[*snapshot.visits[subject.id].flags, *_flags(visits, is_one_setup)],
        maps=_maps(before, after),
        scores=_scores(visits),
        measures=[_course(key, visits) for key in keys],
        signals=[*traces(results), *spectra(results)],
        band_maps=band_maps(results),
        values=_values(keys, before, after),
        n_visits=len(visits),
    )


def _visits(snapshot: Snapshot, subject: Subject) -> list[_Visit]:
    """Each goes by its name, or else by its day, or else by its recording's name."""
    found, visits = profiles_by_visit(snapshot, subject), []
    days = [snapshot.visits[recording.id].day for recording, _ in found]
    for (recording, profile), day in zip(found, days, strict=True):
        typed, when = recording.visit, spelled(day) if day else ""
        if typed:
            name = f"visit {typed}" if typed.isdecimal() else typed
            date = date_in(typed)
            is_said = date and not date.is_in_doubt and date.day_first == day
            name += f" ({when})" if when and not is_said else ""
        else:
            name = when if when and days.count(day) == 1 else recording.name
        visits.append(_Visit(recording, profile, name, (typed or name)[:_LONGEST_TICK]))
    return visits


def _results(snapshot: Snapshot, visit: _Visit) -> VisitResults:
    cleaning, rhythms = (snapshot.result(visit.subject, step) for step in (CLEANING, "rhythms"))
    usable = rhythms if rhythms and not rhythms.skipped else None
    return VisitResults(visit.name, cleaning or Result(), usable)


def _sentence(keys: list[Key], before: _Visit, after: _Visit) -> str:
    old, new = before.profile, after.profile
    judged = [key for key in keys if _is_judged(key, old, new)]
    # A reader looks for the alpha peak first, and a shift in it explains changes in the bands.
    judged.sort(key=lambda key: key.feature != "alpha_peak")
    when = f"From {before.name} to {after.name}"
    if not judged:
        return f"{when}, no measure is steady enough to judge a change by."
    changes = [
        f"{measure_name(key)} {_direction(key, old, new)} from {' to '.join(_both(key, old, new))}"
        for key in judged
        if is_beyond_noise(key, old, new)
    ]
    of_all = (
        f"of {counted(len(judged), 'measure')} changed by more than is usual within a recording"
    )
    if not changes:
        return f"{when}, none {of_all}."
    return f"{when}, {len(changes)} {of_all}: {listed(changes, _MOST_NAMED)}."


def _is_judged(key: Key, *visits: Profile) -> bool:
    return not is_noisy(key) and all(visit.margins.get(key, math.nan) >= 0 for visit in visits)


def _direction(key: Key, old: Profile, new: Profile) -> str:
    return "rose" if new.values[key] > old.values[key] else "fell"


def _both(key: Key, old: Profile, new: Profile) -> list[str]:
    """Shares have the digits of the maps' labels, and an alpha peak has tenths."""
    margin = math.nan if unit_of(key) in ("Hz", "%") else old.margins.get(key, math.nan)
    return [value_text(key, visit.values[key], margin) for visit in (old, new)]


def _values(keys: list[Key], before: _Visit, after: _Visit) -> Table:
    old, new = before.profile, after.profile

    def change(key: Key) -> str:
        if not _is_judged(key, old, new):
            return "too unsteady to judge"
        return _direction(key, old, new) if is_beyond_noise(key, old, new) else "no clear change"

    rows = [(capitalised(measure_name(key)), *_both(key, old, new), change(key)) for key in keys]
    headings = ("Measure", capitalised(before.name), capitalised(after.name), "Change")
    return Table("Both visits, whole head", headings, rows)


def _flags(visits: list[_Visit], is_one_setup: bool) -> list[Flag]:
    flags = [
        flag.changed(text=f"{capitalised(visit.name)}: {flag.text}")
        for visit in visits
        for flag in cautions(visit.profile.row.flags_on(["rhythms"]))
    ]
    if not is_one_setup:
        text = "The visits differ in site or equipment, which alone changes these measures."
        flags.insert(0, caution("visits-differ", text))
    return flags


def _maps(before: _Visit, after: _Visit) -> Figure | None:
    channels = after.subject.summary.header.channels if after.subject.summary else ()
    replaced = {*before.profile.replaced, *after.profile.replaced}
    placed = [channel for channel in channels if channel.xy and channel.name not in replaced]
    names, xy = [channel.name for channel in placed], [channel.xy for channel in placed]

    def change(key: Key) -> float:
        old, new = (in_units(key, v.profile.values.get(key, math.nan)) for v in (before, after))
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
    title = f"Change in each band's share of the power, from {before.name} to {after.name}"
    return heads_in_a_row(title, heads, "In percentage points. Orange rose, and blue fell.")


def _visit_axis(visits: list[_Visit]) -> Axis:
    """Of many visits, only some are named."""
    axis = named_axis("", [visit.tick for visit in visits])
    return replace(axis, ticks=list(axis.ticks or ())[:: math.ceil(len(visits) / _MOST_TICKS)])


def _course(key: Key, visits: list[_Visit]) -> Chart:
    """Bars are each recording's margin, and an orange triangle is a marked change."""
    profiles = [visit.profile for visit in visits]
    values = np.array([profile.values.get(key, math.nan) for profile in profiles])
    margins = np.array([profile.margins.get(key, math.nan) for profile in profiles])
    x, y = np.arange(len(visits)), in_units(key, values)
    ends = np.column_stack([values - margins, values + margins, values * math.nan])
    moved = np.array([False, *(is_beyond_noise(key, *pair) for pair in pairwise(profiles))])
    moved &= not is_noisy(key)
    layers: list[Layer] = [
        Line(np.repeat(x, 3), in_units(key, ends.ravel()), "muted", width=2),
        Line(x, y),
        Points(x[~moved], y[~moved], "accent", size=8),
        Points(x[moved], y[moved], "second", size=11, shape="triangle"),
    ]
    return Chart(capitalised(measure_name(key)), _visit_axis(visits), Axis(unit_of(key)), layers)


def _scores(visits: list[_Visit]) -> list[Chart]:
    """Those that changed come first."""
    rows = [visit.profile.row for visit in visits]
    names = dict.fromkeys(name for row in rows for name in row.clinical)
    scores = {name: np.array([row.number(name) for row in rows]) for name in names}
    known = [name for name in names if np.isfinite(scores[name]).any() and name not in _NO_SCORES]
    x, charts = np.arange(len(visits)), []
    for name in sorted(known, key=lambda score: np.nanstd(scores[score]) == 0)[:_MOST_SCORES]:
        y = scores[name]
        layers: list[Layer] = [Line(x, y, "purple"), Points(x, y, "purple", size=8)]
        charts.append(Chart(name.replace("_", " "), _visit_axis(visits), Axis(""), layers))
    return charts
