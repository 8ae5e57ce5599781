"""Choose the healthy people whom a recording is compared with."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ...analyses.registry import feature_of
from ...analyses.result import Key
from ...analyses.settings import Settings
from ...analyses.signatures import Difference, differences
from ...analyses.table import FeatureTable, with_copies_as_one_person
from ...base.errors import InputError
from ...electrodes.sites import TEN_TWENTY
from ...people.groups import HC
from ...stats.reference_group import SPECTRUM, ReferenceGroup, reference_group
from ...stats.usual_range import FEWEST_CONTROLS
from ..store.layout import reference_path
from ..store.saved_files import bundled_reference, load_reference
from ..store.snapshot import Snapshot
from ..store.subject import Subject
from .profile import Profile, depends_on_equipment, profile_of

OWN_NAME = "This study's controls"
_LEAST_SHARED_ELECTRODES = 0.7


class Controls:
    """A study's controls, read once for any number of its recordings."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._fitted: dict[tuple[str, ...], ReferenceGroup | None] = {}

    @cached_property
    def _person_of(self) -> dict[str, str]:
        """By name. Recordings with the same samples are one person's."""
        rows = [self._snapshot.identity(subject) for subject in self._snapshot.subjects.values()]
        return {row.name: row.person for row in with_copies_as_one_person(rows)}

    @cached_property
    def profiles(self) -> list[Profile]:
        """Those of sound recordings."""
        subjects = [subject for subject in self._snapshot.subjects.values() if _is_control(subject)]
        if len(subjects) < FEWEST_CONTROLS:
            return []
        profiles = [profile_of(self._snapshot, subject) for subject in subjects]
        return [
            replace(person, row=replace(person.row, person=self._person_of[person.row.name]))
            for person in profiles
            if person.values and person.row.quality and person.row.quality.verdict != "poor"
            if not person.row.faults.spoils_all
        ]

    def reference_for(self, profile: Profile) -> ReferenceGroup:
        """The study's other controls if enough, or else its saved group, or the bundled one."""
        row, person = profile.row, self._person_of[profile.row.name]
        others = [
            control
            for control in self.profiles
            if control.row.person != person and _are_alike(control, profile)
        ]
        here = [control for control in others if control.row.site == row.site]
        # Controls who are all from one other site say nothing of how far sites differ.
        anywhere = others if len({control.row.site for control in others}) > 1 else []
        for members in (here, anywhere):
            group = self._group_of(members)
            if group and not mismatch(group, profile):
                return group
        saved = self._snapshot.description.reference
        group = (
            load_reference(reference_path(self._snapshot.folder, saved))
            if saved
            else bundled_reference(row.signature)
        )
        if why := mismatch(group, profile):
            raise InputError(
                f"{why} {FEWEST_CONTROLS} controls recorded like it would make a reference."
            )
        return group

    def as_reference(self, name: str) -> ReferenceGroup:
        """Of all the controls of the commonest kind."""
        kinds: list[list[Profile]] = []
        for control in self.profiles:
            if kind := next((kind for kind in kinds if _are_alike(kind[0], control)), None):
                kind.append(control)
            else:
                kinds.append([control])
        members = max(kinds, key=len, default=[])
        if group := group_of(name, members, self._snapshot.settings):
            return group
        raise InputError(
            f"A reference needs {FEWEST_CONTROLS} people in the group {HC} who have been analysed, "
            "are not excluded, and whose recordings are not poor."
        )

    def _group_of(self, members: list[Profile]) -> ReferenceGroup | None:
        names = tuple(control.row.name for control in members)
        if names not in self._fitted:
            # All patients of a site share one group, and each control has their own.
            self._fitted = dict(list(self._fitted.items())[-8:])
            self._fitted[names] = group_of(OWN_NAME, members, self._snapshot.settings)
        return self._fitted[names]


def require_enough_controls(snapshot: Snapshot) -> None:
    """What can be told without reading a result."""
    people = {subject.person_name for subject in snapshot.subjects.values() if _is_control(subject)}
    if len(people) < FEWEST_CONTROLS:
        raise InputError(
            f"A reference needs {FEWEST_CONTROLS} people in the control group, and this study "
            f"has {len(people)}."
        )


def _is_control(subject: Subject) -> bool:
    return subject.group == HC and not subject.excluded and subject.summary is not None


def _are_alike(first: Profile, second: Profile) -> bool:
    one, other = first.row, second.row
    if (one.sensors, one.simulated) != (other.sensors, other.simulated):
        return False
    ours, theirs = one.signature, other.signature
    return ours is theirs or not (ours and theirs and differences(ours, theirs))


def group_of(name: str, members: Sequence[Profile], settings: Settings) -> ReferenceGroup | None:
    if len({control.row.person for control in members}) < FEWEST_CONTROLS:
        return None
    is_one_setup = len({(control.row.site, control.row.equipment) for control in members}) == 1
    table = FeatureTable.of((control.row, comparable_values(control)) for control in members)
    table = table.where(lambda key: is_one_setup or not depends_on_equipment(key))
    counts = Counter(site for control in members for site in control.site_of.values())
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
    if profile.row.faults.spoils(key):
        return False
    is_absolute = key.feature != SPECTRUM and feature_of(key).is_absolute
    return not is_absolute or profile.row.has_believable_gain


def changes_in(group: ReferenceGroup, profile: Profile) -> list[Difference]:
    """How the group's numbers were made unlike the recording's."""
    row = profile.row
    return differences(row.signature or group.signature, group.signature, row.sensors)


def mismatch(group: ReferenceGroup, profile: Profile) -> str:
    """Why none of a recording's measures is like the group's, or nothing."""
    row, shared = profile.row, set(group.electrodes) & set(profile.site_of.values())
    kinds = {"eeg": "EEG from single electrodes", "bipolar": "bipolar EEG"}
    sensors, wanted = (kinds.get(kind, "MEG") for kind in (row.sensors, group.sensors))
    reasons = [
        (row.sensors != group.sensors, f"is of {wanted}, and this is {sensors}"),
        (group.simulated and not row.simulated, "is of simulated recordings"),
        (
            len(shared) < _LEAST_SHARED_ELECTRODES * len(group.electrodes),
            f"has {len(group.electrodes)} electrodes, of which this has only {len(shared)}",
        ),
        *((one.misleads and not one.analysis, one.text) for one in changes_in(group, profile)),
    ]
    return next((f"The reference group {how}." for applies, how in reasons if applies), "")


def save_controls(folder: Path, path: Path, name: str = "") -> ReferenceGroup:
    snapshot = Snapshot.load(folder)
    snapshot.refuse_to_overwrite(path)
    group = Controls(snapshot).as_reference(name.strip() or path.stem)
    group.save(path)
    return group
