"""What is up for review in one recording, given its screen and what the user has said."""

from dataclasses import dataclass, field

from ...analyses.result import Result
from ...base.flags import Flag, caution, note
from ...screening.findings import Code, Finding, Screen, Seconds
from ...screening.words import ASK_FOR_REVIEW, sentence_of, title_of
from .subject import Subject

_EARLIER = "It was not screened, as an earlier version analysed it and it could not be read again."


@dataclass(frozen=True)
class Review:
    # None where it has not been screened. `why_not` is empty while that is still to come.
    screen: Screen | None = None
    why_not: str = ""
    open: list[Finding] = field(default_factory=list)
    # Each with the user's reason, which may be empty.
    dismissed: list[tuple[Finding, str]] = field(default_factory=list)
    # A fault of the file that leaves its background unjudged. It follows the word "as".
    doubt: str = ""

    @classmethod
    def of(cls, subject: Subject, result: Result | None, cleaning: Result | None) -> "Review":
        if result is None:
            return cls(why_not=_EARLIER if subject.is_earlier else "")
        if not result.facts:
            return cls(why_not=result.flags[0].text)
        screen, age = Screen.parse(result.facts), subject.clinical.get("age")
        doubt, unjudged = _doubt(subject, cleaning)
        findings = [
            finding
            for finding in screen.findings
            if not (isinstance(age, float) and age < finding.least_age)
            if finding.code not in unjudged
        ]
        reasons = subject.dismissed
        return cls(
            screen,
            open=[finding for finding in findings if finding.key not in reasons],
            dismissed=[(found, reasons[found.key]) for found in findings if found.key in reasons],
            doubt=doubt,
        )

    @property
    def is_pending(self) -> bool:
        return not (self.screen or self.why_not)

    @property
    def spans(self) -> list[Seconds]:
        """Of the open findings that come and go."""
        return [span for finding in self.open if not finding.is_lasting for span in finding.spans]

    @property
    def flags(self) -> list[Flag]:
        flags = [caution(found.code, sentence_of(found), ASK_FOR_REVIEW) for found in self.open]
        flags += [
            note("review-dismissed", f"{title_of(finding)} was put up for review, and dismissed.")
            for finding, _ in self.dismissed
        ]
        return flags + ([note("not-screened", self.why_not)] if self.why_not else [])


def _doubt(subject: Subject, cleaning: Result | None) -> tuple[str, tuple[Code, ...]]:
    """A fault that would itself be taken for a finding, and the findings that it explains."""
    if subject.summary and any(flag.code == "rate-in-doubt" for flag in subject.summary.flags):
        return "the file's rate is probably wrong", ("review-slow-background",)
    if cleaning and "labels_are_wrong" in cleaning.facts:
        return "the electrodes' labels are wrong", ("review-slow-background", "review-asymmetry")
    if cleaning and "swapped" in cleaning.facts:
        return "electrodes seem to be swapped", ("review-asymmetry",)
    return "", ()
