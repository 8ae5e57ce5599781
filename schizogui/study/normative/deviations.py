"""How far one recording's measures lie from healthy people's, and which of them stand out."""

from dataclasses import dataclass, field
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ...analyses.registry import is_noisy
from ...analyses.result import GLOBAL, Key
from ...analyses.signatures import Difference, in_words
from ...analyses.table import FINGERPRINT_LENGTH
from ...base.errors import InputError
from ...base.flags import Flag, caution, no_result, note, sentences
from ...stats.reference_group import ReferenceGroup
from .controls import Controls, changes_in, is_comparable
from .profile import Profile, depends_on_equipment

USUAL_Z = 1.96
_FALSE_ALARMS = 0.05
# So far beyond the group's ages, a person still counts as of them.
_AGE_LEEWAY = 3
_METHOD_CODES = ("reference-of-other-version", "reference-settings")


class Deviation(NamedTuple):
    value: float
    z: float
    # Where z is ±1.96.
    low: float
    high: float


@dataclass(frozen=True)
class Deviations:
    """Without a `group` there are none, and a flag says why."""

    group: ReferenceGroup | None
    flags: list[Flag]
    measures: dict[Key, Deviation] = field(default_factory=dict)
    spectrum: dict[Key, Deviation] = field(default_factory=dict)

    def standing_out(self) -> list[Key]:
        """Beyond chance, given how many were looked at; the whole head's first, by their size.

        The few whole-head measures and the many at electrodes each get half of the false alarms.
        """
        steady = [key for key in self.measures if not is_noisy(key)]
        found = []
        for is_whole in (True, False):
            family = [key for key in steady if (key.location == GLOBAL) == is_whole]
            limit = -NormalDist().inv_cdf(_FALSE_ALARMS / 2 / max(len(family), 1) / 2)
            passing = [key for key in family if abs(self.measures[key].z) > limit]
            found += sorted(passing, key=lambda key: -abs(self.measures[key].z))
        return found


def deviations_of(profile: Profile, controls: Controls) -> Deviations:
    quality = profile.row.quality
    if fault := profile.row.faults.spoils_all:
        return Deviations(
            None, [no_result(fault.code, f"It gets no z. {fault.text}", fault.remedy)]
        )
    try:
        if quality and quality.not_eeg:
            raise InputError(quality.not_eeg)
        if not profile.values:
            raise InputError("It has no measure to compare.")
        found = against(profile, controls.reference_for(profile))
        if not found.measures:
            why = sentences(flag for flag in found.flags if flag.code in _METHOD_CODES)
            raise InputError(" ".join(["The reference group has none of its measures.", *why]))
    except InputError as error:
        return Deviations(None, [no_result("no-reference", str(error))])
    return found


def against(profile: Profile, group: ReferenceGroup) -> Deviations:
    row, age = profile.row, profile.row.number("age")
    is_same_site = len(group.sites) == 1 and (not row.site or group.sites[0] in ("", row.site))
    is_same_setup = is_same_site and row.equipment in group.equipment
    changes = changes_in(group, profile)
    unlike = {change.analysis for change in changes if change.misleads}
    own_key = {
        profile.at_site(key): key
        for key in [*profile.values, *profile.spectrum]
        if is_comparable(key, profile) and (is_same_setup or not depends_on_equipment(key))
        if key.analysis not in unlike
    }
    known = profile.values | profile.spectrum
    values = np.array([known[own_key[key]] if key in own_key else np.nan for key in group.keys])
    # A straight line is no guide beyond the ages that it was fitted on.
    within = float(np.clip(age, *group.age_range)) if group.age_range else np.nan
    columns = (values, group.ranges.z_scores(values, within), *group.ranges.limits(within))
    found = {
        own_key[key]: Deviation(*numbers)
        for key, numbers in zip(group.keys, np.transpose(columns).tolist(), strict=True)
        if key in own_key
    }
    return Deviations(
        group,
        _flags(profile, group, is_same_setup) + _method_flags(group, changes),
        {key: found[key] for key in profile.values if key in found},
        {key: found[key] for key in profile.spectrum if key in found},
    )


def _method_flags(group: ReferenceGroup, changes: list[Difference]) -> list[Flag]:
    held, flags = {"", *(key.analysis for key in group.keys)}, []
    changes = [change for change in changes if change.analysis in held]
    if of_version := [change for change in changes if change.is_of_version]:
        has_lost = any(change.misleads for change in of_version)
        then = (
            "Its measures that would mislead have no z." if has_lost else "That shifts z a little."
        )
        text = f"{in_words('The reference group', of_version)} {then}"
        remedy = "Analyse its study again, and save the reference anew."
        flags.append(caution("reference-of-other-version", text, remedy))
    for change in changes:
        text = f"The reference group {change.text}"
        if change.analysis and not change.is_of_version:
            flags.append(note("reference-settings", f"{text}, whose measures therefore have no z."))
        elif not change.is_of_version:
            flags.append(caution("reference-cleaning", f"{text}."))
    return flags


def _flags(profile: Profile, group: ReferenceGroup, is_same_setup: bool) -> list[Flag]:
    flags, age = [], profile.row.number("age")
    youngest, oldest = group.age_range or (-np.inf, np.inf)
    if age < youngest - _AGE_LEEWAY or age > oldest + _AGE_LEEWAY:
        text = f"At {age:g}, this person is outside the reference's ages, which alone can differ."
        flags.append(caution("reference-age", text))
    if len(group.sites) == 1 and not is_same_setup:
        text = "The reference group is from other equipment or elsewhere, which alone can differ."
        flags.append(caution("reference-setup", text))
    if profile.row.fingerprint[:FINGERPRINT_LENGTH] in group.fingerprints:
        text = "This recording is one of the reference group's, so it looks a little more usual."
        flags.append(note("reference-member", text))
    return flags
