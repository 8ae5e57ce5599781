"""What is up for review in one recording, given its screen and what the user has said."""

from dataclasses import dataclass, field

from ...analyses.result import Result
from ...base.flags import Flag, caution, note
from ...screening.findings import Finding, Screen
from ...screening.words import ASK_FOR_REVIEW, sentence_of, title_of
from .subject import Subject

_EARLIER = "It was not screened, as an earlier version analysed it and its file is not at hand."


@dataclass(frozen=True)
class Review:
    # None where it has not been screened. `why_not` is empty while that is still to come.
    screen: Screen | None = None
    why_not: str = ""
    open: list[Finding] = field(default_factory=list)
    # Each with the user's reason, which may be empty.
    dismissed: list[tuple[Finding, str]] = field(default_factory=list)

    @classmethod
    def of(cls, subject: Subject, result: Result | None) -> "Review":
        if result is None:
            return cls(why_not=_EARLIER if subject.is_earlier else "")
        if not result.facts:
            return cls(why_not=result.flags[0].text)
        screen, age = Screen.parse(result.facts), subject.clinical.get("age")
        findings = [
            finding
            for finding in screen.findings
            if not (isinstance(age, float) and age < finding.least_age)
        ]
        reasons = subject.dismissed
        return cls(
            screen,
            open=[finding for finding in findings if finding.key not in reasons],
            dismissed=[(found, reasons[found.key]) for found in findings if found.key in reasons],
        )

    @property
    def is_pending(self) -> bool:
        return not (self.screen or self.why_not)

    @property
    def flags(self) -> list[Flag]:
        flags = [caution(found.code, sentence_of(found), ASK_FOR_REVIEW) for found in self.open]
        flags += [
            note("review-dismissed", f"{title_of(finding)} was put up for review, and dismissed.")
            for finding, _ in self.dismissed
        ]
        return flags + ([note("not-screened", self.why_not)] if self.why_not else [])
