"""One person's recordings over time."""

import math

from ...analyses.result import Key
from ...people.path_entities import visit_order
from ..store.snapshot import Snapshot
from ..store.subject import Subject
from .profile import Profile, profile_of


def recordings_by_visit(snapshot: Snapshot, subject: Subject) -> dict[str, list[Subject]]:
    """In order of time. Excluded ones are left out, and so are those by another version."""
    visits: dict[str, list[Subject]] = {}
    for other in snapshot.subjects.values():
        is_alike = other.summary is not None and not snapshot.are_unlike(subject, other)
        is_wanted = other.id == subject.id or (is_alike and not other.excluded)
        if other.person_name == subject.person_name and other.visit and is_wanted:
            visits.setdefault(other.visit, []).append(other)
    return {visit: visits[visit] for visit in sorted(visits, key=visit_order)}


def profiles_by_visit(snapshot: Snapshot, subject: Subject) -> list[Profile]:
    """One a visit: this recording for its own, and else the one with most clean signal."""
    by_visit, chosen = recordings_by_visit(snapshot, subject), []
    sensors = snapshot.row(subject).sensors
    for recordings in by_visit.values() if len(by_visit) > 1 else ():
        compared = [subject] if subject.visit == recordings[0].visit else recordings
        profiles = [profile_of(snapshot, recording) for recording in compared]
        usable = [one for one in profiles if _clean_s(one) and one.row.sensors == sensors]
        chosen += sorted(usable, key=_clean_s)[-1:]
    return chosen if len(chosen) > 1 else []


def _clean_s(profile: Profile) -> float:
    quality = profile.row.quality
    return quality.usable_s if quality and profile.values and not quality.not_eeg else 0.0


def is_beyond_noise(key: Key, before: Profile, after: Profile) -> bool:
    """False where either recording lacks the measure or its margin."""
    change = after.values.get(key, math.nan) - before.values.get(key, math.nan)
    return abs(change) > math.hypot(
        *(visit.margins.get(key, math.nan) for visit in (before, after))
    )
