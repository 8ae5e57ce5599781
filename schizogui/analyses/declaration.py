"""What an analysis says about itself. Forms, tables, tooltips and reports all derive from it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from ..base.errors import NotApplicable
from ..base.frozen import Frozen
from ..base.text import counted, duration
from ..preprocess.clean import Clean
from ..preprocess.settings import MINIMUM_S
from .result import Key, Result

Options = TypeVar("Options", bound=Frozen)
Bands = Mapping[str, tuple[float, float]]


# Decides a feature's correction in statistics, and the set that it joins in a classifier.
Family = Literal[
    # A measure in its own right, of the whole head or of a place.
    "main",
    # Of a pair of electrodes.
    "pairs",
    # An index of a thresholded network.
    "graph",
    # It restates the main ones, so it is corrected apart and kept out of the groups' summary.
    "secondary",
    # A p-value that tests the method's assumptions, and says nothing of the person.
    "check",
]


class Feature(NamedTuple):
    label: str
    unit: str
    meaning: str
    family: Family = "main"
    # Its whole-head value is in Compare's summary, and gets a z score.
    is_headline: bool = False
    # The highest frequency that it reads, or a function of its key and the analysis's settings.
    # None means the top of its band, or without a band all that the cleaning lets through.
    highest_hz: float | Callable[[Key, Any], float | None] | None = None
    # It gets a z score at every electrode too.
    is_mapped: bool = False
    # It differs little enough between amplifiers to be compared with another site's controls.
    is_portable: bool = False
    # It changes with the amplifier's gain, so it compares only within one site.
    is_absolute: bool = False
    # A share of a whole that is stored as its logarithm.
    is_log_share: bool = False
    # The estimators under which two halves of one recording agree poorly; see docs/methods.md.
    noisy_with: tuple[str, ...] = ()


class Variant(NamedTuple):
    """One of the ways in which an analysis gives each feature. An empty band means any."""

    estimator: str = ""
    threshold: str = ""
    band: str = ""

    def holds(self, key: Key) -> bool:
        is_in_band = self.band in ("", key.band)
        return is_in_band and (key.estimator, key.threshold) == (self.estimator, self.threshold)


@dataclass(frozen=True)
class Needs:
    channels: int = 1
    highest_hz: float = 30.0
    # Single sensors with a position, rather than bipolar pairs or unnamed columns.
    placed: bool = False

    def check(self, clean: Clean) -> None:
        if clean.usable_s < MINIMUM_S:
            raise NotApplicable(
                f"It is too short: it has {duration(clean.usable_s)} of clean signal, "
                f"and analyses need {MINIMUM_S:g} s.",
                "too-short",
            )
        if self.placed and clean.kind == "bipolar":
            raise NotApplicable(
                "Its channels are bipolar pairs, and this needs single electrodes.",
                "bipolar",
                "Export a referential montage.",
            )
        if self.placed and clean.labels_are_wrong:
            raise NotApplicable(
                "This needs the electrodes' places, and their labels do not fit the signals.",
                "labels-do-not-fit",
                "Name the electrodes again.",
            )
        count = sum(bool(channel.xy) or not self.placed for channel in clean.channels)
        if count < self.channels:
            what = "placed channel" if self.placed else "channel"
            raise NotApplicable(
                f"It has {counted(count, what)}, and this needs {self.channels}.",
                "few-electrodes",
                "Name the electrodes or choose a cap layout, if there are more.",
            )
        clean.require_rate(self.highest_hz, "This")


@dataclass(frozen=True)
class Analysis(Generic[Options]):
    name: str
    title: str
    # Its place among the others.
    order: int
    # Raise it when the numbers change, so that stored results are made again.
    version: int
    settings: type[Options]
    needs: Needs
    features: Mapping[str, Feature]
    compute: Callable[[Clean, Options], Result]
    # The methods paragraph for given settings.
    describe: Callable[[Options], str]
    citation: str
    bands: Bands = field(default_factory=dict)
    # How a feature's location is put into words.
    place_phrase: str = "at {}"
    # The one that summaries and z scores take.
    main_variant: Variant = field(default_factory=Variant)
    # Those whose numbers are near enough to be set side by side, with a caution.
    comparable_versions: tuple[int, ...] = ()
    # Settings that only add features, and change none.
    adding_settings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not any(feature.is_headline for feature in self.features.values()):
            raise ValueError(f"{self.name} would be in no summary: it has no headline feature.")

    def run(self, clean: Clean, settings: Options) -> Result:
        self.needs.check(clean)
        result = self.compute(clean, settings)
        if clean.otherwise and result.margins:
            other = self.compute(replace(clean, unreferenced=clean.otherwise()), settings).features
            for key, margin in result.margins.items():
                result.margins[key] = math.hypot(margin, other[key] - result.features[key])
        result.flags = list(dict.fromkeys(result.flags))
        return result


AnyAnalysis = Analysis[Any]
