"""A model file: the classifier, its card and its pipeline."""

from collections.abc import Iterable
from typing import Self

from pydantic import Field, model_validator

from ..analyses.registry import analyses
from ..analyses.result import Key
from ..analyses.settings import Settings
from ..analyses.table import Row
from ..base.frozen import Frozen, digest
from ..base.shareable import Shareable
from .fitted import Numbers, SavedClassifier
from .metrics import Estimate
from .recipe import Recipe
from .site_check import Setup, SiteCheck, latest

SPREAD_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
FIGURES = ("auc", "balanced_accuracy", "accuracy", "sensitivity", "specificity", "ppv", "npv")


class Validation(Frozen):
    scheme: str
    figures: dict[str, Estimate]
    # Held-out probabilities of each group's people.
    held_out: tuple[Numbers, Numbers]
    permutation_aucs: Numbers = ()
    across_sites: dict[str, Estimate] = Field(default_factory=dict)
    # AUC of a simpler model of the same kind, at sites of which only tables are at hand.
    stand_in: dict[str, Estimate] = Field(default_factory=dict)
    # AUC from age, sex, site or quality alone.
    confounds: dict[str, Estimate] = Field(default_factory=dict)
    # How many folds chose each set of features.
    chosen: dict[str, int] = Field(default_factory=dict)
    # The AUC that this many people would give.
    learning_curve: tuple[tuple[int, Estimate], ...] = ()

    @property
    def permutation_p(self) -> float | None:
        reached = sum(value >= self.figures["auc"].value for value in self.permutation_aucs)
        return (1 + reached) / (1 + len(self.permutation_aucs)) if self.permutation_aucs else None

    @property
    def doubt(self) -> str:
        """Why it has not shown that it beats chance, or nothing."""
        if self.figures["auc"].low <= 0.5:
            return "The model did no better than chance in validation."
        # Too few shuffles cannot reach 0.05, so one of them must have done as well.
        if (p := self.permutation_p) and p > max(0.05, 1 / (1 + len(self.permutation_aucs))):
            return f"The model did no better than with groups shuffled within sites (p {p:.2f})."
        return ""

    @property
    def confound_warnings(self) -> list[str]:
        return [
            f"{name.capitalize()} alone tells the groups apart, so the model may rest on that."
            for name, estimate in self.confounds.items()
            if estimate.low > 0.5
        ]


class Card(Frozen):
    name: str
    data: str
    features: str
    limits: tuple[str, ...]
    # The probability is that of the second group.
    groups: tuple[str, str]
    n_subjects: int
    n_people: int
    age_range: tuple[float, float] | None
    sensors: str
    simulated: bool
    software: str
    # Of the reader. The model's signature has every method's.
    methods_version: int = 1
    # Of its training recordings, the share whose eyes looked open.
    eyes_open_share: float = 0.0
    recipe: Recipe
    validation: Validation
    # Of the recordings behind `validation`.
    setups: tuple[Setup, ...] = ()
    # Tests on other people, oldest first.
    checks: tuple[SiteCheck, ...] = ()
    # The validation of its weights, where it has since been recalibrated for a site.
    before_adapting: Validation | None = None

    @property
    def confound_warnings(self) -> list[str]:
        inherited = self.before_adapting.confound_warnings if self.before_adapting else []
        return list(dict.fromkeys([*self.validation.confound_warnings, *inherited]))


class Model(Shareable):
    NOUN, FORMAT, LARGEST_BYTES = "model", 3, 2**29
    card: Card
    settings: Settings
    keys: tuple[Key, ...] = Field(min_length=1)
    fitted: SavedClassifier
    # For each key, each group's values at `SPREAD_LEVELS`.
    spreads: tuple[tuple[Numbers, Numbers], ...]
    # The first group's percentiles of some measures. Only some saved models have them.
    reference: tuple[tuple[Key, Numbers], ...] = ()
    # Held-out probability and interval, by the fingerprint of each recording that it was fitted on.
    trained_on: dict[str, tuple[float, float, float]]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for key in (*self.keys, *(key for key, _ in self.reference)):
            analysis = analyses().get(key.analysis)
            if analysis is None or key.feature not in analysis.features:
                raise ValueError("It uses a feature that this version does not have")
        sizes = {len(levels) for pair in self.spreads for levels in pair}
        if not len(self.keys) == len(self.spreads) == len(self.fitted.mean) or sizes != {5}:
            raise ValueError("Its numbers do not fit its features")
        if set(self.card.validation.figures) != set(FIGURES):
            raise ValueError("Its card is incomplete")
        return self

    @property
    def fit_digest(self) -> str:
        """Tells its numbers from another model's, without the cost of reading a whole forest."""
        return digest(self.fitted.calibration, self.fitted.mean[:8], self.fitted.importance[:8])

    def with_card(self, **changes: object) -> "Model":
        return self.model_copy(update={"card": self.card.changed(**changes)})

    def with_permutations(self, aucs: list[float]) -> "Model":
        return self.with_card(validation=self.card.validation.changed(permutation_aucs=aucs))

    def with_checks(self, checks: Iterable[SiteCheck]) -> "Model":
        """Those that are of this model go on its card."""
        of_this_fit = [check for check in checks if check.fit == self.fit_digest]
        if not of_this_fit:
            return self
        return self.with_card(checks=latest([*self.card.checks, *of_this_fit]))

    def check_for(self, row: Row) -> SiteCheck | None:
        """Its largest test on recordings like this one. One with both groups comes first."""
        fit = self.fit_digest
        like = [
            check
            for check in reversed(self.card.checks)
            if check.fit == fit and any(setup.fits(row) for setup in check.setups)
        ]
        return max(like, key=lambda check: sorted(check.overall.sizes), default=None)
