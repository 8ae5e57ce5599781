"""What stands out in one recording, in a few plain sentences, and a table of its measures."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ..analyses.methods.rhythms import BANDS
from ..analyses.names import band_name
from ..analyses.registry import feature_of, headline_keys, is_noisy
from ..analyses.result import GLOBAL, Key
from ..base.text import capitalised, counted, listed
from ..stats.reference_group import ReferenceGroup
from ..study.normative.controls import OWN_NAME
from ..study.normative.deviations import USUAL_Z, Deviations
from ..study.normative.profile import Profile
from .band_differences import BandDifference, band_differences
from .charts.spec import Table
from .summary_figures import plain_name
from .units import interval_text, range_text, value_text

_MOST_FINDINGS = 3
_OF_THE_BANDS = ("log_theta_alpha", "log_slow_fast", "power_asymmetry")
# When low, and when high.
_IN_PLAIN_WORDS = {
    "beta_lo": tuple(f"There is {how} slow background activity" for how in ("less", "more")),
    "beta_hi": tuple(f"There is {how} fast background activity" for how in ("more", "less")),
    "log_theta_alpha": tuple(f"There is {how} theta for its alpha" for how in ("less", "more")),
    "log_slow_fast": ("The EEG is faster", "The EEG is slower"),
}


def measure_name(key: Key) -> str:
    if key.feature == "log_power":
        return f"relative {plain_name(key)}"
    if key.feature == "power_asymmetry":
        return f"left minus right {band_name(key.band)} power"
    if feature_of(key).is_absolute:
        return f"absolute {plain_name(key._replace(feature='log_power'))}"
    return plain_name(key)


def reference_text(group: ReferenceGroup) -> str:
    sites = [site for site in group.sites if site]
    if group.name == OWN_NAME:
        who = f"{group.size} controls of this study, never including this person"
    else:
        where = f" from {listed(sites, 4)}" if sites else ""
        who = f"{group.size} healthy people{where} ({group.name})"
    ages = "Their ages are unknown."
    if group.age_range:
        whose = (
            "They are"
            if group.n_with_age == group.size
            else f"The {group.n_with_age} of known age are"
        )
        ages = f"{whose} {group.age_range[0]:.0f} to {group.age_range[1]:.0f} years old."
    return f"Compared with {who}. {ages} This is no clinical norm."


class Differences(NamedTuple):
    sentences: list[str]
    # The channels that they speak of.
    electrodes: list[str]


def differences_in_words(
    profile: Profile,
    deviations: Deviations,
    xy: Mapping[str, tuple[float, float]],
    has_remarks: bool,
) -> Differences:
    """`has_remarks` says that the reader has already been told of something unusual."""
    quality = profile.row.quality
    if deviations.group is None:
        why = " ".join(map(str, deviations.flags))
        return Differences([f"It cannot be said whether anything stands out. {why}"], [])
    if quality and quality.verdict == "poor":
        text = "The recording is too poor for its measures to be compared with anyone's."
        return Differences([text], [])
    bands = band_differences(deviations, xy)
    others = _other_measures(deviations, bands)
    said = [_band_sentence(profile, deviations, band) for band in bands]
    said += [_measure_sentence(profile, deviations, keys) for keys in others]
    if not said:
        nothing = "No further measure" if has_remarks else "No measure"
        return Differences([f"{nothing} differs clearly from those of healthy people."], [])
    electrodes = [name for band in bands if band.key.location != GLOBAL for name in band.electrodes]
    electrodes += [key.location for keys in others for key in keys]
    causes = "Drowsiness, medication and muscle tension also change these measures."
    return Differences([*said[:_MOST_FINDINGS], causes], electrodes)


def _band_sentence(profile: Profile, deviations: Deviations, band: BandDifference) -> str:
    key, deviation = band.key, deviations.measures[band.key]
    where = "over the whole head" if key.location == GLOBAL else f"at {key.location}"
    name, how = capitalised(band_name(key.band)), "raised" if band.is_high else "reduced"
    if deviation.z * (1 if band.is_high else -1) <= USUAL_Z:
        # A share that is large already cannot rise by much, however far the others fall.
        return f"{name} is {how} against the other bands {band.place or where}."
    share = value_text(key, deviation.value, profile.margins.get(key, math.nan))
    return (
        f"{name} is {how} {band.place or where}: {share} of the power"
        f"{f' {where}' if band.place else ''}, where "
        f"{range_text(key, deviation.low, deviation.high)} is usual."
    )


def _other_measures(deviations: Deviations, bands: list[BandDifference]) -> list[list[Key]]:
    """By measure and direction, those that stand out and do not follow from a band's change."""
    covered = {name for band in bands for name in band.electrodes}
    is_slower = any(band.is_high and band.key.band in ("delta", "theta") for band in bands)
    places: dict[tuple[Key, bool], list[Key]] = {}
    for key in deviations.standing_out():
        is_of_bands = key.feature in _OF_THE_BANDS or feature_of(key).is_absolute
        is_told = (
            key.feature == "log_power"
            or (bands and is_of_bands)
            or (is_slower and key.feature in ("beta_lo", "alpha_peak"))
            or not covered.isdisjoint((key.location, key.partner))
        )
        if not is_told:
            whole = key._replace(location=GLOBAL, partner="")
            places.setdefault((whole, deviations.measures[key].z > 0), []).append(key)
    return list(places.values())


def _measure_sentence(profile: Profile, deviations: Deviations, keys: list[Key]) -> str:
    first, deviation = keys[0], deviations.measures[keys[0]]
    names = [
        f"{key.location} against {key.partner}" if key.partner else key.location for key in keys
    ]
    where = "" if first.location == GLOBAL else f" at {listed(names, 4)}"
    if plain := _IN_PLAIN_WORDS.get(first.feature):
        return f"{plain[deviation.z > 0]} than usual{where}."
    value = value_text(first, deviation.value, profile.margins.get(first, math.nan))
    most = f" at {names[0]}" if where and keys[1:] else ""
    usual = range_text(first, deviation.low, deviation.high)
    return (
        f"{capitalised(measure_name(first))} is unusually {'high' if deviation.z > 0 else 'low'}"
        f"{where}: {value}{most}, where {usual} is usual."
    )


def count_sentence(deviations: Deviations) -> str:
    """How many measures lie outside the usual range, against what chance gives."""
    steady = [deviation for key, deviation in deviations.measures.items() if not is_noisy(key)]
    outside = sum(abs(deviation.z) > USUAL_Z for deviation in steady)
    return (
        f"Of {counted(len(steady), 'measure')} at all places, {outside or 'none'} "
        f"{'lie' if outside > 1 else 'lies'} outside the usual range. A healthy person averages "
        f"{len(steady) / 20:.0f}."
    )


def measures_table(profile: Profile, deviations: Deviations) -> Table:
    rows = []
    for key in headline_keys(list(profile.values)):
        value, margin = profile.values[key], profile.margins.get(key, math.nan)
        deviation = deviations.measures.get(key)
        usual = (
            (range_text(key, deviation.low, deviation.high), z_text(deviation.z))
            if deviation
            else ("–", "–")
        )
        name = capitalised(measure_name(key))
        rows.append(
            (name, value_text(key, value, margin), interval_text(key, value, margin), *usual)
        )
    headings = ("Measure", "Value", "Good to (95%)", "Usual range (95%)", "z")
    return Table("Over the whole head", headings, rows)


MEASURES_NOTE = (
    "“Good to” comes from how much parts of this one recording differ; another day would differ "
    "more. 19 healthy people in 20 lie in the usual range, where z is between −2 and 2. Measures "
    "that depend on the equipment are compared only with your own controls. Those marked noisy say "
    "little about one person."
)


def z_table(deviations: Deviations) -> Table:
    """Relative power at each electrode."""
    by_place: dict[str, dict[str, float]] = {}
    for key, deviation in deviations.measures.items():
        if key.feature == "log_power" and key.location != GLOBAL:
            by_place.setdefault(key.location, {})[key.band] = deviation.z
    rows = [
        [place, *(z_text(by_band.get(band, math.nan)) for band in BANDS)]
        for place, by_band in by_place.items()
    ]
    headings = ["Electrode", *(capitalised(band_name(band)) for band in BANDS)]
    return Table("z of relative power at each electrode", headings, rows)


def z_text(z: float) -> str:
    return "–" if math.isnan(z) else f"{z:+z.1f}".replace("-", "−")
