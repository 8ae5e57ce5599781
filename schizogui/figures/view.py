"""How an analysis is shown. A module in `views` with the analysis module's name defines `VIEWS`."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType

from ..analyses.registry import analyses
from ..analyses.result import Result
from .charts.spec import Chart, Figure

Choices = Mapping[str, str]
# The control that a click on an electrode sets, in every view at once.
CHANNEL = "channel"


@dataclass(frozen=True)
class Control:
    name: str
    label: str
    options: Sequence[str]
    default: str = ""
    is_slider: bool = False
    # An option as it is shown.
    spelled: Callable[[str], str] = str

    def settled(self, choices: Choices) -> str:
        wanted = (choices.get(self.name), self.default, self.options[0])
        return next(choice for choice in wanted if choice in self.options) or ""


@dataclass(frozen=True)
class Motion:
    """A chart that plays over the recording's time."""

    span_s: Callable[[Result], tuple[float, float]]
    frame: Callable[[Result, Choices, float], Chart]


@dataclass(frozen=True)
class View:
    title: str
    how_to_read: str
    draw: Callable[[Result, Choices], Sequence[Figure]]
    controls: Callable[[Result], Sequence[Control]] = lambda _: ()
    motion: Motion | None = None

    def settled(self, result: Result, choices: Choices) -> dict[str, str]:
        """A valid choice for every control."""
        return {**choices} | {c.name: c.settled(choices) for c in self.controls(result)}


def view_module(analysis: str) -> ModuleType:
    name = analyses()[analysis].compute.__module__.rpartition(".")[2]
    return importlib.import_module(f"{__package__}.views.{name}")


def views_of(analysis: str) -> list[View]:
    return list(view_module(analysis).VIEWS)
