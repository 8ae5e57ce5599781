"""A linear support vector machine."""

from typing import Any

from ..fitted import as_weights
from ..learner import Learner, grid_of_penalties


def estimator(**settings: Any) -> Any:
    from sklearn.svm import SVC

    return SVC(kernel="linear", class_weight="balanced", max_iter=10**7, random_state=0, **settings)


LEARNER = Learner(
    name="svm",
    title="Support vector machine",
    estimator=estimator,
    grid=grid_of_penalties,
    save=as_weights,
    description="A linear support vector machine, with C among {penalties}.",
)
