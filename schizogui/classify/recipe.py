"""What training is asked to do."""

from typing import Literal

from pydantic import PositiveFloat

from ..base.frozen import Frozen, option
from .learner import Learner, learners

FeatureSet = Literal["auto", "mean", "best-family", "all", "racz-2020"]
MEAN = "the mean over families"


class Recipe(Frozen):
    method: Literal[*learners()] = option(  # type: ignore[valid-type]
        "logistic", "Method", "; ".join(f"{name}: {x.title}" for name, x in learners().items())
    )
    analyses: tuple[str, ...] = option((), "Analyses", "Whose features to use. Empty takes all.")
    features: FeatureSet = option(
        "auto",
        "Features",
        "Auto takes the mean over families of features, unless one is clearly better inside a "
        "training fold. Racz-2020 takes that paper's 21 and leaves one pair out.",
    )
    below_30_hz: bool = option(
        True, "Stay below 30 Hz", "Leaves out what may tell amplifiers or muscle apart, not brains."
    )
    permutations: int = option(
        100, "Permutations", "Reruns with shuffled groups, for the p-value.", ge=0, le=10_000
    )
    penalties: tuple[PositiveFloat, ...] = option(
        (0.01, 0.1, 1.0),
        "Values of C",
        "A method that has a C chooses one inside each training fold.",
        min_length=1,
    )

    @property
    def learner(self) -> Learner:
        return learners()[self.method]

    @property
    def may_average(self) -> bool:
        return self.learner.is_linear and self.features in ("auto", "mean")


RACZ_2020 = Recipe(method="forest", analyses=("dynamic",), features="racz-2020", below_30_hz=False)
