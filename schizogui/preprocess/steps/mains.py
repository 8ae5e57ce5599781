"""Remove the hum of the mains."""

from typing import Literal

from ...base.arrays import longest_span
from ...base.frozen import Frozen, option
from ...measures.signal.filters import notch
from ...measures.spectral.spectra import mains_prominence, welch
from ..cleaning import Cleaning
from ..declaration import Step
from ..raw_signal import RawSignal

_PROMINENCE_DB = 6


class MainsSettings(Frozen):
    mains: Literal["auto", "50", "60", "off"] = option(
        "auto", "Line noise", "The mains frequency to remove; auto looks for a peak at 50 or 60 Hz."
    )


def apply(cleaning: Cleaning, settings: MainsSettings) -> None:
    raw = cleaning.raw
    raw.mains_hz = _detected_hz(raw) if settings.mains == "auto" else float(settings.mains)
    if raw.mains_hz is None:
        return
    raw.keep_as_recorded()
    for start, stop in raw.timeline.pieces:
        raw.data[:, start:stop] = notch(raw.data[:, start:stop], raw.sfreq, raw.mains_hz)


def _detected_hz(raw: RawSignal) -> float | None:
    longest = raw.data[:, longest_span(raw.timeline.pieces)]
    spectrum = welch(longest[:, : round(120 * raw.sfreq)], raw.sfreq)
    heights = {hz: mains_prominence(*spectrum, hz) for hz in (50, 60)}
    highest = max(heights, key=lambda hz: heights[hz])
    return highest if heights[highest] > _PROMINENCE_DB else None


def describe(settings: MainsSettings) -> str:
    where = "detected at 50 or 60" if settings.mains == "auto" else f"at {settings.mains}"
    return f"Line noise {where} Hz was removed with notch filters."


STEP = Step(
    name="mains",
    title="the removal of line noise",
    order=10,
    version=2,
    settings=MainsSettings,
    is_on=lambda settings: settings.mains != "off",
    apply=apply,
    describe=describe,
    contrast=lambda ours, theirs: None,
)
