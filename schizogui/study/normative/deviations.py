"""How far one recording's measures lie from healthy people's, and which of them stand out."""

from dataclasses import dataclass, field
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ...analyses.registry import is_noisy
from ...analyses.result import GLOBAL, Key
from ...analyses.settings import Settings
from ...analyses.table import FINGERPRINT_LENGTH
from ...base.errors import InputError
from ...base.flags import Flag, caution, no_result, note
from ...stats.reference_group import ReferenceGroup
from .controls import Controls, is_comparable
from .profile import Profile, depends_on_equipment

USUAL_Z = 1.96
_FALSE_ALARMS = 0.05
# So far beyond the group's ages, a person still counts as of them.
_AGE_LEEWAY = 3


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


def deviations_of(profile: Profile, controls: Controls, settings: Settings) -> Deviations:
    quality = profile.row.quality
    try:
        if quality and quality.not_eeg:
            raise InputError(quality.not_eeg)
        if not profile.values:
            raise InputError("It has no measure to compare.")
        found = against(profile, controls.reference_for(profile), settings)
        if not found.measures:
            raise InputError("The reference group has none of its measures under these settings.")
    except InputError as error:
        return Deviations(None, [no_result("no-reference", str(error))])
    return found


def against(profile: Profile, group: ReferenceGroup, settings: Settings) -> Deviations:
    row, age = profile.row, profile.row.number("age")
    is_same_site = len(group.sites) == 1 and (not row.site or group.sites[0] in ("", row.site))
    is_same_setup = is_same_site and row.equipment in group.equipment
    own_key = {
        profile.at_site(key): key
        for key in [*profile.values, *profile.spectrum]
        if is_comparable(key, profile) and (is_same_setup or not depends_on_equipment(key))
        if _same_method(key.analysis, settings, group.settings)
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
        _flags(profile, group, settings, is_same_setup),
        {key: found[key] for key in profile.values if key in found},
        {key: found[key] for key in profile.spectrum if key in found},
    )


def _same_method(analysis: str, first: Settings, second: Settings) -> bool:
    """IRASA's robustness checks only add measures."""
    one, other = (
        settings.options[analysis].model_dump(exclude={"checks"}) for settings in (first, second)
    )
    return one == other


def _flags(
    profile: Profile, group: ReferenceGroup, settings: Settings, is_same_setup: bool
) -> list[Flag]:
    flags, age = [], profile.row.number("age")
    youngest, oldest = group.age_range or (-np.inf, np.inf)
    if age < youngest - _AGE_LEEWAY or age > oldest + _AGE_LEEWAY:
        text = f"At {age:g}, this person is outside the reference's ages, which alone can differ."
        flags.append(caution("reference-age", text))
    if len(group.sites) == 1 and not is_same_setup:
        text = "The reference group is from other equipment or elsewhere, which alone can differ."
        flags.append(caution("reference-setup", text))
    if settings.cleaning.ica != group.settings.cleaning.ica:
        text = "Only one of this study and the reference group had blinks removed by ICA."
        flags.append(caution("reference-cleaning", text))
    if profile.row.fingerprint[:FINGERPRINT_LENGTH] in group.fingerprints:
        text = "This recording is one of the reference group's, so it looks a little more usual."
        flags.append(note("reference-member", text))
    return flags
