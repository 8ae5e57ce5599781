"""One person's recordings over time."""

import math

from ...analyses.result import Key
from ...base.grouping import grouped
from ..store.snapshot import Snapshot
from ..store.subject import Subject
from .profile import Profile, profile_of

# A follow-up judges a dozen measures, so each must clear more than its own 95% margin.
_MARGINS_TO_CLEAR = 1.75
# In stored units: about what the halves of one real recording in ten differ by. A steady recording
# has narrow margins, which alone would mark a trifle.
_LEAST_CHANGE = {
    ("rhythms", "log_power"): 0.1,
    ("rhythms", "alpha_peak"): 0.3,
    ("rhythms", "log_theta_alpha"): 0.15,
    ("rhythms", "log_slow_fast"): 0.15,
    ("irasa", "beta_lo"): 0.2,
    ("irasa", "beta_hi"): 0.2,
}
# For a measure that has no least change.
_MARGINS_ALONE = 2.0


def recordings_by_visit(snapshot: Snapshot, subject: Subject) -> list[list[Subject]]:
    """In order of time. Excluded ones are left out, and so are those by another version."""

    def is_wanted(other: Subject) -> bool:
        is_alike = other.summary is not None and not snapshot.are_unlike(subject, other)
        is_copy = not other.visit and snapshot.identity(other).session == session
        return other.id == subject.id or (is_alike and not other.excluded and not is_copy)

    session = snapshot.identity(subject).session
    own = [s for s in snapshot.subjects.values() if s.person_name == subject.person_name]
    visits = grouped(filter(is_wanted, own), lambda other: snapshot.visits[other.id].number)
    return [visits[number] for number in sorted(visits)]


def profiles_by_visit(snapshot: Snapshot, subject: Subject) -> list[tuple[Subject, Profile]]:
    """One a visit: this recording for its own, and else the one with most clean signal."""
    by_visit, chosen = recordings_by_visit(snapshot, subject), []
    sensors = snapshot.row(subject).sensors
    for recordings in by_visit if len(by_visit) > 1 else ():
        compared = [one for one in recordings if one.id == subject.id] or recordings
        profiles = [(recording, profile_of(snapshot, recording)) for recording in compared]
        usable = [(s, one) for s, one in profiles if _clean_s(one) and one.row.sensors == sensors]
        chosen += sorted(usable, key=lambda pair: _clean_s(pair[1]))[-1:]
    return chosen if len(chosen) > 1 else []


def _clean_s(profile: Profile) -> float:
    quality = profile.row.quality
    return quality.usable_s if quality and profile.values and not quality.not_eeg else 0.0


def least_marked_change(key: Key, first_margin: float, second_margin: float) -> float:
    """What the halves of one recording seldom differ by. NaN where a margin is."""
    least = _LEAST_CHANGE.get((key.analysis, key.feature), 0.0)
    noise = math.hypot(first_margin, second_margin)
    return max((_MARGINS_TO_CLEAR if least else _MARGINS_ALONE) * noise, least)


def is_beyond_noise(key: Key, before: Profile, after: Profile) -> bool:
    """False where either recording lacks the measure or its margin."""
    change = after.values.get(key, math.nan) - before.values.get(key, math.nan)
    margins = (visit.margins.get(key, math.nan) for visit in (before, after))
    return abs(change) > least_marked_change(key, *margins)
