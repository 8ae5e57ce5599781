"""One frozen object that drives a run, keys its results and is printed as provenance."""

import math
from typing import Any

from pydantic import Field, SerializeAsAny, field_validator

from ..base.errors import InputError
from ..base.frozen import Frozen
from ..preprocess.registry import CleaningSettings
from ..preprocess.settings import Harmonisation
from .registry import analyses
from .result import Key

DEFAULT_ANALYSES = ("rhythms", "irasa", "connectivity")


class Settings(Frozen):
    # The preset that these started from.
    preset: str = "auto"
    cleaning: CleaningSettings = Field(default_factory=CleaningSettings)
    harmonisation: Harmonisation = Field(default_factory=Harmonisation, alias="shape")
    # The common rate to propose, where recordings allow. None keeps each as it is.
    wanted_sfreq: float | None = Field(256.0, ge=20)
    analyses: tuple[str, ...] = DEFAULT_ANALYSES
    # Every analysis's own settings, by its name.
    options: dict[str, SerializeAsAny[Frozen]] = Field(default_factory=dict, validate_default=True)

    @field_validator("analyses")
    @classmethod
    def _in_order(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        _check_known([name for name in names if name != "all"])
        return tuple(name for name in analyses() if name in names or "all" in names)

    @field_validator("options", mode="before")
    @classmethod
    def _typed(cls, given: Any) -> dict[str, Frozen]:
        if not isinstance(given, dict):
            raise ValueError("must hold each analysis's settings by its name")
        _check_known(list(given))
        typed = {}
        for name, analysis in analyses().items():
            try:
                typed[name] = analysis.settings.parse(given.get(name, {}))
            except InputError as error:
                raise ValueError(f"{name}: {error}") from None
        return typed

    def updated(self, changes: dict[str, Any]) -> "Settings":
        """A copy with nested changes, such as {"cleaning": {"ica": False}}."""
        return self.parse(_merged(self.model_dump(), changes))

    def highest_hz(self, key: Key) -> float:
        """The highest frequency that a feature reads under these settings."""
        analysis = analyses()[key.analysis]
        declared = analysis.features[key.feature].highest_hz
        hz = declared(key, self.options[key.analysis]) if callable(declared) else declared
        band = analysis.bands.get(key.band)
        return hz or (band[1] if band else self.cleaning.lowpass_hz or math.inf)


def _check_known(names: list[str]) -> None:
    if unknown := [name for name in names if name not in analyses()]:
        raise ValueError(f"There is no analysis {unknown[0]}. Choose from {', '.join(analyses())}")


def _merged(old: Any, new: Any) -> Any:
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {name: _merged(old.get(name), value) for name, value in new.items()}
    return new
