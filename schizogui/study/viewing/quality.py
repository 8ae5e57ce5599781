"""Each recording's quality in one row: what its numbers rest on, and every flag."""

from dataclasses import dataclass, field
from pathlib import Path

from ...analyses.cleaning import CLEANING
from ...base.flags import Flag, gravest_first
from ...preprocess.timeline import total
from ..store.snapshot import Snapshot
from ..store.subject import Subject

WORST_FIRST = ("failed", "poor", "fair", "good", "")


@dataclass(frozen=True)
class QualityRow:
    subject: Subject
    # Good, fair or poor; failed where it cannot be read; empty until it has been cleaned.
    verdict: str
    flags: list[Flag]
    part: str = ""
    used_s: float | None = None
    rejected_s: float | None = None
    channels_replaced: list[str] = field(default_factory=list)
    components_removed: int | None = None
    heart_rate_bpm: float | None = None


def quality_of(snapshot: Snapshot, subject: Subject) -> QualityRow:
    flags = gravest_first(flag for raised in snapshot.flags(subject).values() for flag in raised)
    cleaning = snapshot.brief_result(subject, CLEANING)
    if cleaning is None:
        return QualityRow(subject, "failed" if subject.problem else "", flags)
    if cleaning.skipped:
        return QualityRow(subject, "poor", flags, used_s=0.0, rejected_s=0.0, components_removed=0)
    facts = cleaning.facts
    return QualityRow(
        subject,
        facts["quality"]["verdict"],
        flags,
        part=facts.get("part", "signal"),
        used_s=round(facts["quality"]["usable_s"], 2),
        rejected_s=round(float(total(facts["rejected"]) + facts.get("dropped_s", 0)), 2),
        channels_replaced=list(facts["bad_channels"]),
        components_removed=len(facts["removed"]),
        heart_rate_bpm=facts.get("heart_rate_bpm"),
    )


def cohort_quality(snapshot: Snapshot) -> list[QualityRow]:
    return [quality_of(snapshot, subject) for subject in snapshot.subjects.values()]


def quality_in_study(folder: Path) -> list[QualityRow]:
    return cohort_quality(Snapshot.load(folder))
