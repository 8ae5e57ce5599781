"""Choose the healthy people whom a recording is compared with."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ..analyses.registry import feature_of
from ..analyses.result import Key
from ..analyses.settings import Settings
from ..analyses.table import FeatureTable, with_copies_as_one_person
from ..base.errors import InputError
from ..electrodes.sites import TEN_TWENTY
from ..people.groups import HC
from ..preprocess.settings import REFERENCE_NAMES
from ..stats.reference_group import (
    SPECTRUM,
    ReferenceGroup,
    bundled_reference,
    load_reference,
    reference_group,
)
from ..stats.usual_range import FEWEST_CONTROLS
from .layout import reference_path
from .profile import Profile, depends_on_equipment, profile_of
from .snapshot import Snapshot
from .subject import Subject

OWN_NAME = "This study's controls"
_LEAST_SHARED_ELECTRODES = 0.7
# Within these, a filter leaves 1-30 Hz as it is.
_HIGHEST_HIGHPASS_HZ, _LOWEST_LOWPASS_HZ = 0.5, 40.0


class Controls:
    """A study's controls, read once for any number of its recordings."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._now = snapshot
        self._fitted: dict[tuple[str, ...], ReferenceGroup | None] = {}

    @cached_property
    def _person_of(self) -> dict[str, str]:
        """By name. Recordings with the same samples are one person's."""
        rows = [self._now.identity(subject) for subject in self._now.subjects.values()]
        return {row.name: row.person for row in with_copies_as_one_person(rows)}

    @cached_property
    def profiles(self) -> list[Profile]:
        """Those of sound recordings."""
        subjects = [own for own in self._now.subjects.values() if _is_control(own)]
        if len(subjects) < FEWEST_CONTROLS:
            return []
        profiles = [profile_of(self._now, subject) for subject in subjects]
        return [
            replace(own, row=replace(own.row, person=self._person_of[own.row.name]))
            for own in profiles
            if own.values and own.row.quality and own.row.quality.verdict != "poor"
        ]

    def reference_for(self, profile: Profile) -> ReferenceGroup:
        """The study's other controls if enough, or else its saved group, or the bundled one."""
        row, person = profile.row, self._person_of[profile.row.name]
        others = [
            own
            for own in self.profiles
            if own.row.person != person and _kind(own) == _kind(profile)
        ]
        here = [own for own in others if own.row.site == row.site]
        # Controls who are all from one other site say nothing of how far sites differ.
        anywhere = others if len({own.row.site for own in others}) > 1 else []
        for members in (here, anywhere):
            group = self._group_of(members)
            if group and not mismatch(group, profile, self._now.settings):
                return group
        saved = self._now.description.reference
        group = (
            load_reference(reference_path(self._now.folder, saved))
            if saved
            else bundled_reference()
        )
        if why := mismatch(group, profile, self._now.settings):
            raise InputError(
                f"{why} {FEWEST_CONTROLS} controls recorded like it would make a reference."
            )
        return group

    def as_reference(self, name: str) -> ReferenceGroup:
        """Of all the controls of the commonest kind."""
        kinds = Counter(map(_kind, self.profiles))
        commonest = max(kinds, key=kinds.__getitem__, default=None)
        members = [own for own in self.profiles if _kind(own) == commonest]
        if group := group_of(name, members, self._now.settings):
            return group
        raise InputError(
            f"A reference needs {FEWEST_CONTROLS} people in the group {HC} who have been analysed, "
            "are not excluded, and whose recordings are not poor."
        )

    def _group_of(self, members: list[Profile]) -> ReferenceGroup | None:
        names = tuple(own.row.name for own in members)
        if names not in self._fitted:
            # All patients of a site share one group, and each control has their own.
            self._fitted = dict(list(self._fitted.items())[-8:])
            self._fitted[names] = group_of(OWN_NAME, members, self._now.settings)
        return self._fitted[names]


def _is_control(subject: Subject) -> bool:
    return subject.group == HC and not subject.excluded and subject.survey is not None


def _kind(profile: Profile) -> tuple[str, bool, int]:
    return profile.row.sensors, profile.row.simulated, profile.row.methods_version


def group_of(name: str, members: Sequence[Profile], settings: Settings) -> ReferenceGroup | None:
    if len({own.row.person for own in members}) < FEWEST_CONTROLS:
        return None
    is_one_setup = len({(own.row.site, own.row.equipment) for own in members}) == 1
    table = FeatureTable.of((own.row, comparable_values(own)) for own in members)
    table = table.where(lambda key: is_one_setup or not depends_on_equipment(key))
    counts = Counter(site for own in members for site in own.site_of.values())
    electrodes = [site for site in TEN_TWENTY if 2 * counts[site] > len(members)]
    return reference_group(name, table, settings, electrodes)


def comparable_values(profile: Profile) -> dict[Key, float]:
    return profile.spectrum | {
        profile.at_site(key): value
        for key, value in profile.values.items()
        if is_comparable(key, profile)
    }


def is_comparable(key: Key, profile: Profile) -> bool:
    if key.location in profile.replaced or key.partner in profile.replaced:
        return False
    is_absolute = key.feature != SPECTRUM and feature_of(key).is_absolute
    return not is_absolute or profile.row.has_believable_gain


def mismatch(group: ReferenceGroup, profile: Profile, settings: Settings) -> str:
    """Why a recording's measures are not like the group's, or nothing."""
    row, own, theirs = profile.row, settings.cleaning, group.settings.cleaning
    shared = set(group.electrodes) & set(profile.site_of.values())
    kinds = {"eeg": "EEG from single electrodes", "bipolar": "bipolar EEG"}
    sensors, wanted = (kinds.get(kind, "MEG") for kind in (row.sensors, group.sensors))
    highpasses = {max(s.highpass_hz or 0, _HIGHEST_HIGHPASS_HZ) for s in (own, theirs)}
    lowpasses = {min(s.lowpass_hz or _LOWEST_LOWPASS_HZ, _LOWEST_LOWPASS_HZ) for s in (own, theirs)}
    differences = [
        (row.sensors != group.sensors, f"is of {wanted}, and this is {sensors}"),
        (group.simulated and not row.simulated, "is of simulated recordings"),
        (row.methods_version != group.methods_version, "is from another version of the methods"),
        (
            len(shared) < _LEAST_SHARED_ELECTRODES * len(group.electrodes),
            f"has {len(group.electrodes)} electrodes, of which this has only {len(shared)}",
        ),
        (
            row.sensors == "eeg" and own.reference != theirs.reference,
            f"has the EEG reference “{REFERENCE_NAMES[theirs.reference]}”, and this study "
            f"“{REFERENCE_NAMES[own.reference]}”",
        ),
        (
            (own.part == "eyes-open") != (theirs.part == "eyes-open"),
            "had the eyes in another state",
        ),
        (len(highpasses) > 1 or len(lowpasses) > 1, "was filtered differently within 1–30 Hz"),
        (own.wavelet_ica != theirs.wavelet_ica, "differs from this study in wavelet ICA"),
    ]
    return next((f"The reference group {how}." for differs, how in differences if differs), "")


def save_controls(folder: Path, path: Path, name: str = "") -> ReferenceGroup:
    snapshot = Snapshot.load(folder)
    snapshot.refuse_to_overwrite(path)
    group = Controls(snapshot).as_reference(name.strip() or path.stem)
    group.save(path)
    return group
