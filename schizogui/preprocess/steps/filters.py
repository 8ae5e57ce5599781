"""Set the passband. The filters run last, around whatever has been rejected."""

from typing import Self

from pydantic import model_validator

from ...base.frozen import Frozen, option
from ...base.signature import Contrast
from ...base.text import listed
from ...measures.signal.filters import usable_lowpass
from ..cleaning import Cleaning
from ..declaration import Step

# Within these, a filter leaves 1-30 Hz as it is.
_HIGHEST_HIGHPASS_HZ, _LOWEST_LOWPASS_HZ = 0.5, 40.0


class FilterSettings(Frozen):
    highpass_hz: float | None = option(0.5, "High-pass (Hz)", "Removes drift.", ge=0.01, le=20)
    lowpass_hz: float | None = option(70.0, "Low-pass (Hz)", "Removes fast noise.", ge=10, le=2000)
    filter_order: int = option(
        5, "Filter order", "Of the Butterworth filters, which run both ways.", ge=1, le=10
    )

    @model_validator(mode="after")
    def _band_is_open(self) -> Self:
        if self.highpass_hz and self.lowpass_hz and self.highpass_hz >= self.lowpass_hz:
            raise ValueError("The high-pass must lie below the low-pass")
        return self


def apply(cleaning: Cleaning, settings: FilterSettings) -> None:
    lowpass_hz = usable_lowpass(settings.lowpass_hz, cleaning.raw.sfreq)
    cleaning.passband = settings.highpass_hz, lowpass_hz


def describe(settings: FilterSettings) -> str:
    edges = {"high-pass": settings.highpass_hz, "low-pass": settings.lowpass_hz}
    filters = listed(f"{kind} at {hz:g} Hz" for kind, hz in edges.items() if hz)
    return (
        f"Zero-phase Butterworth filters of order {settings.filter_order} were applied "
        f"({filters}), where the rate allowed."
    )


def contrast(ours: FilterSettings, theirs: FilterSettings) -> Contrast | None:
    differs = _edges_that_matter(ours) != _edges_that_matter(theirs)
    return Contrast("was filtered differently within 1–30 Hz", True) if differs else None


def _edges_that_matter(settings: FilterSettings) -> tuple[float, float]:
    return (
        max(settings.highpass_hz or 0, _HIGHEST_HIGHPASS_HZ),
        min(settings.lowpass_hz or _LOWEST_LOWPASS_HZ, _LOWEST_LOWPASS_HZ),
    )


STEP = Step(
    name="filters",
    title="the filters",
    order=20,
    version=2,
    settings=FilterSettings,
    is_on=lambda settings: bool(settings.highpass_hz or settings.lowpass_hz),
    apply=apply,
    describe=describe,
    contrast=contrast,
)
