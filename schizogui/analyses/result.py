"""What cleaning or an analysis yields."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..base.flags import Flag, no_result, sentences
from ..base.signature import Signature

GLOBAL = "global"


class Key(NamedTuple):
    """Names one number of one subject. Parts that do not apply are empty."""

    analysis: str
    feature: str
    band: str = ""
    location: str = GLOBAL
    estimator: str = ""
    reference: str = ""
    threshold: str = ""
    # The second channel, for a feature of a pair.
    partner: str = ""


@dataclass
class Result:
    features: dict[Key, float] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)
    # Plain values that JSON can hold.
    facts: dict[str, Any] = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)
    # Half the 95% interval of each headline measure, from the recording's own parts.
    margins: dict[Key, float] = field(default_factory=dict)
    signature: Signature | None = None

    @classmethod
    def none_because(cls, error: NotApplicable) -> "Result":
        return cls(flags=[no_result(error.code, error.text, error.remedy)])

    @property
    def skipped(self) -> str:
        """Why the step does not apply to this recording, if it does not."""
        return " ".join(sentences(flag for flag in self.flags if flag.severity == "no result"))

    def add(self, key: Key, values: Iterable[float], locations: Iterable[str]) -> None:
        for value, location in zip(values, locations, strict=True):
            self.features[key._replace(location=location)] = float(value)

    def add_with_means(self, key: Key, values: Array, places: Mapping[str, Any]) -> None:
        """One feature for each place, as the mean over that place's rows."""
        self.add(key, (np.mean(values[rows]) for rows in places.values()), places)
