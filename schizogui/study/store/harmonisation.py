"""The rate, length and electrodes that a study's recordings have in common, and who falls short."""

import math
from collections.abc import Iterable

from ...analyses.settings import Settings
from ...base.flags import Flag, caution
from ...base.text import duration
from ...electrodes.sites import TEN_TWENTY
from ...io.recording_summary import RecordingSummary
from ...preprocess.part import part_length_s
from ...preprocess.segments import SHORT_SHARE
from ...preprocess.settings import MINIMUM_S, Corrections, Harmonisation
from .subject import Subject

# One odd file in ten, and in a small study any one, is flagged rather than followed.
_OUTLIERS = 0.1
# With fewer, there is no telling which file is the odd one.
_FEWEST_TO_SETTLE = 3


def propose_harmonisation(
    subjects: Iterable[Subject], settings: Settings
) -> tuple[Harmonisation, bool]:
    """The common rate, length and sites, and whether too few recordings back them to keep them."""
    usable = [
        (summary, length_s)
        for subject in subjects
        if (summary := subject.summary) and not subject.excluded
        if (length_s := _length_s(summary, settings, subject.corrections)) >= MINIMUM_S
        if summary.longest_s >= MINIMUM_S and summary.header.rows(summary.header.main_kind)
    ]
    if not (usable and settings.wanted_sfreq):
        return Harmonisation(), False
    odd = _odd(len(usable))
    placed = [summary.sites for summary, _ in usable if len(summary.sites) >= 8]
    enough = max(1, len(placed) - _odd(len(placed)))
    slowest = sorted(summary.header.sfreq for summary, _ in usable)[odd]
    common = Harmonisation(
        sfreq=_rate(slowest, settings.wanted_sfreq),
        length_s=math.floor(sorted(length_s for _, length_s in usable)[odd]),
        sites=[site for site in TEN_TWENTY if sum(site in held for held in placed) >= enough],
    )
    return common, len(usable) < _FEWEST_TO_SETTLE


def _odd(count: int) -> int:
    """How many of this many recordings may fall short."""
    return max(int(_OUTLIERS * count), int(count > 1))


def _length_s(summary: RecordingSummary, settings: Settings, corrections: Corrections) -> float:
    live_s = summary.header.duration_s - summary.padding_s
    return min(part_length_s(summary.header, settings.cleaning, corrections), live_s)


def _rate(available: float, wanted: float) -> float:
    """Never above what was recorded, and a whole fraction of it where one comes close."""
    fraction = available / math.ceil(available / wanted)
    return fraction if available <= wanted or fraction >= 0.95 * wanted else wanted


def shortfalls(subject: Subject, settings: Settings) -> list[Flag]:
    summary, harmonisation, flags = subject.summary, settings.harmonisation, []
    if summary is None:
        return []
    if harmonisation.sfreq and summary.header.sfreq < harmonisation.sfreq:
        text = f"It was recorded below the common rate of {harmonisation.sfreq:g} Hz."
        flags.append(caution("below-common-rate", text))
    length_s = _length_s(summary, settings, subject.corrections)
    if harmonisation.length_s and length_s < SHORT_SHARE * harmonisation.length_s:
        text = f"It is shorter than the common {duration(harmonisation.length_s)}."
        flags.append(caution("below-common-length", text))
    lacking = set(harmonisation.sites) & set(TEN_TWENTY) - set(summary.sites)
    if lacking and not settings.cleaning.only_sites:
        flags.append(caution("lacks-common-electrodes", "It lacks some of the common electrodes."))
    return flags
