"""What an analysis says about itself. Forms, tables, tooltips and reports all derive from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from ..base.errors import NotApplicable
from ..base.frozen import Frozen
from ..base.text import counted, duration
from ..preprocess.clean import Clean
from ..preprocess.settings import MINIMUM_S
from .result import Result

Options = TypeVar("Options", bound=Frozen)
Bands = Mapping[str, tuple[float, float]]


class Feature(NamedTuple):
    label: str
    unit: str
    meaning: str
    # It restates the analysis's main features, so it is corrected apart and kept out of summaries.
    is_secondary: bool = False
    # It changes with the amplifier's gain, so it compares only within one site.
    is_absolute: bool = False
    # A share of a whole that is stored as its logarithm.
    is_log_share: bool = False
    # The estimators under which two halves of one recording agree poorly; see docs/methods.md.
    noisy_with: tuple[str, ...] = ()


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

    def run(self, clean: Clean, settings: Options) -> Result:
        self.needs.check(clean)
        result = self.compute(clean, settings)
        result.flags = list(dict.fromkeys(result.flags))
        return result


AnyAnalysis = Analysis[Any]
