"""What stands out in one recording, in a few plain sentences, and a table of its measures."""

import math

from ..analyses.methods.rhythms import BANDS
from ..analyses.names import band_name
from ..analyses.registry import feature_of, headline_keys, is_noisy
from ..analyses.result import GLOBAL, Key
from ..base.text import capitalised, counted, listed
from ..stats.reference_group import ReferenceGroup
from ..study.normative.controls import OWN_NAME
from ..study.normative.deviations import USUAL_Z, Deviations
from ..study.normative.profile import Profile
from .charts.spec import Table
from .summary_figures import plain_name
from .units import interval_text, range_text, value_text

_MOST_FINDINGS = 3
_ALPHA_PEAK = Key("rhythms", "alpha_peak")
_MEANINGS = {
    "beta_lo": "fall of background power from slow to alpha frequencies",
    "beta_hi": "fall of background power across beta frequencies",
    "log_theta_alpha": "ratio of theta to alpha power",
    "log_slow_fast": "ratio of slow to fast power",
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


def summary_sentences(profile: Profile, deviations: Deviations) -> list[str]:
    """Three to five, the answer first."""
    quality = profile.row.quality
    if deviations.group is None:
        why = " ".join(map(str, deviations.flags))
        described = [] if quality and quality.not_eeg else _described(profile, deviations)
        return [f"It cannot be said whether anything stands out. {why}", *described]
    steady = [deviation for key, deviation in deviations.measures.items() if not is_noisy(key)]
    outside = sum(abs(deviation.z) > USUAL_Z for deviation in steady)
    findings = _findings(profile, deviations)
    count = (
        f"Of {counted(len(steady), 'measure')}, {outside or 'none'} "
        f"{'lie' if outside > 1 else 'lies'} outside the usual range, where a healthy person "
        f"averages {len(steady) / 20:.0f}."
    )
    if not findings and (borderline := _borderline(deviations)):
        count = (
            f"Outside the usual range {'are' if borderline[1:] else 'is'} {listed(borderline, 3)}, "
            f"but among {len(steady)} related measures that can be chance."
        )
    if quality and quality.verdict == "poor":
        first = ["The recording is poor, so nothing in it can be put down to the person."]
    elif findings:
        first = findings[:_MOST_FINDINGS]
    else:
        first = ["Nothing stands out, allowing for how many measures were looked at."]
    said = [*first, *_described(profile, deviations)[: max(1, 3 - len(first))], count]
    if findings and len(said) < 5:
        said.append("Drowsiness, medication and muscle tension also change these measures.")
    return said


def _borderline(deviations: Deviations) -> list[str]:
    """Whole-head measures outside the usual range, the furthest first."""
    z = {
        key: deviation.z for key, deviation in deviations.measures.items() if key.location == GLOBAL
    }
    outside = [key for key in z if abs(z[key]) > USUAL_Z and not is_noisy(key)]
    outside.sort(key=lambda key: -abs(z[key]))
    return [f"{_name(key)} ({'high' if z[key] > 0 else 'low'})" for key in outside]


def _name(key: Key) -> str:
    return f"the {_MEANINGS[key.feature]}" if key.feature in _MEANINGS else measure_name(key)


def _findings(profile: Profile, deviations: Deviations) -> list[str]:
    """One sentence for each measure and direction."""
    places: dict[tuple[Key, bool], list[Key]] = {}
    for key in deviations.standing_out():
        whole = key._replace(location=GLOBAL, partner="")
        places.setdefault((whole, deviations.measures[key].z > 0), []).append(key)
    sentences = []
    for (whole, is_high), keys in places.items():
        name = capitalised(_name(whole))
        deviation = deviations.measures[keys[0]]
        value = value_text(whole, deviation.value, profile.margins.get(keys[0], math.nan))
        names = [
            f"{key.location} against {key.partner}" if key.partner else key.location for key in keys
        ]
        where = (
            ""
            if whole == _ALPHA_PEAK
            else " over the whole head"
            if whole in keys
            else f" at {listed(names, 4)}"
        )
        most = f" at {names[0]}" if len(keys) > 1 and whole not in keys else ""
        sentences.append(
            f"{name} is unusually {'high' if is_high else 'low'}{where}: {value}{most}, where "
            f"{range_text(whole, deviation.low, deviation.high)} is usual."
        )
    return sentences


def _described(profile: Profile, deviations: Deviations) -> list[str]:
    """What a reader of EEG asks first."""
    said, quality = [], profile.row.quality
    if quality and (quality.eyes_open or quality.weak_alpha):
        said.append("There is no clear alpha rhythm at the back of the head.")
    elif _ALPHA_PEAK in profile.values and _ALPHA_PEAK not in deviations.standing_out():
        peak = value_text(_ALPHA_PEAK, profile.values[_ALPHA_PEAK])
        deviation = deviations.measures.get(_ALPHA_PEAK)
        usual = (
            f", where {range_text(_ALPHA_PEAK, deviation.low, deviation.high)} is usual"
            if deviation
            else ""
        )
        said.append(f"Alpha activity centres on {peak}{usual}.")
    powers = {key: value for key, value in profile.values.items() if key.feature == "log_power"}
    if whole := [key for key in powers if key.location == GLOBAL]:
        largest = max(whole, key=powers.__getitem__)
        share = value_text(largest, powers[largest])
        band = plain_name(largest).removesuffix(" power")
        said.append(f"The strongest band is {band}, with {share} of the power.")
    return said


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
