"""The record of one test of a finished model on labelled people whom it never saw."""

from collections.abc import Iterable
from typing import NamedTuple

from ..analyses.table import Row
from ..base.frozen import Frozen
from ..base.text import listed
from ..people.groups import spoken
from .decision_thresholds import LEAST_RIGHT
from .fitted import Numbers
from .metrics import Estimate, share_of


class Setup(NamedTuple):
    """Where and with what a recording was made, as far as a study knows."""

    site: str
    equipment: str

    def fits(self, row: Row) -> bool:
        is_elsewhere = self.site and row.site and self.site.casefold() != row.site.casefold()
        return self.equipment == row.equipment and not is_elsewhere

    def __str__(self) -> str:
        return f"{self.site} ({self.equipment})" if self.site else self.equipment


def setups_of(rows: Iterable[Row]) -> list[Setup]:
    return sorted({Setup(row.site, row.equipment) for row in rows if row.equipment})


class Performance(Frozen):
    """Among some people. A figure is None where a group that it needs has no one."""

    sizes: tuple[int, int]
    auc: Estimate | None
    # Both at a probability of 50%.
    sensitivity: Estimate | None
    specificity: Estimate | None


class Reliability(Frozen):
    """How far the probabilities can be taken at their word, with the groups weighted equally."""

    # Of the outcome on the log odds: 1 is ideal, and less is overconfident.
    slope: float
    intercept: float
    brier: float
    mean_probability: float


class SiteCheck(Frozen):
    # Digests of the fitted numbers that were tested, and of the recordings.
    fit: str
    recordings: str
    date: str
    # The study's names for the model's two groups.
    groups: tuple[str, str]
    setups: tuple[Setup, ...]
    age_range: tuple[float, float] | None
    simulated: bool
    # Each group's probabilities, one a person.
    probabilities: tuple[Numbers, Numbers]
    overall: Performance
    # By site, sex and age, and then by the stratum's name.
    strata: dict[str, dict[str, Performance]]
    reliability: Reliability | None
    # AUC from age, sex, site or quality alone.
    confounds: dict[str, Estimate]
    # Of each group, how many got a firm label that was right, and that was wrong.
    right: tuple[int, int]
    wrong: tuple[int, int]
    # For groups that the model does not know: their size, and the share called the second group.
    other_groups: dict[str, tuple[int, Estimate]]
    # Recordings left out.
    n_trained_on: int
    n_unscored: int

    @property
    def where(self) -> str:
        return listed(map(str, self.setups), 3)

    @property
    def who(self) -> str:
        sizes = zip(self.overall.sizes[::-1], self.groups[::-1], strict=True)
        return listed(f"{size} {spoken(group)}" for size, group in sizes if size)

    @property
    def false_alarms(self) -> Estimate | None:
        """The share of the first group with a probability of 50% or more."""
        first = self.probabilities[0]
        n_alarms = sum(probability >= 0.5 for probability in first)
        return share_of(n_alarms, len(first)) if first else None

    @property
    def failure(self) -> str:
        """Why the model has no right to a label on such recordings, or nothing."""
        if (auc := self.overall.auc) and auc.low <= 0.5:
            return f"it was not shown to beat guessing (AUC {auc.text()})"
        right, labelled = sum(self.right), sum(self.right) + sum(self.wrong)
        if labelled and share_of(right, labelled).high < LEAST_RIGHT:
            return f"{labelled - right} of its {labelled} labels were wrong"
        return ""


def latest(checks: Iterable[SiteCheck]) -> list[SiteCheck]:
    """A test that was repeated on the same recordings counts once."""
    return list({(check.fit, check.recordings, check.groups): check for check in checks}.values())
