"""The rate, length and electrodes that a study's recordings have in common, and who falls short."""

import math
from collections.abc import Iterable

from ..analyses.settings import Settings
from ..base.flags import Flag, caution
from ..base.text import duration
from ..electrodes.sites import TEN_TWENTY
from ..io.recording_summary import RecordingSummary
from ..preprocess.part import part_length_s
from ..preprocess.segments import SHORT_SHARE
from ..preprocess.settings import MINIMUM_S, Corrections, Harmonisation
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
        (survey, length_s)
        for subject in subjects
        if (survey := subject.survey) and not subject.excluded
        if (length_s := _length_s(survey, settings, subject.corrections)) >= MINIMUM_S
        if survey.longest_s >= MINIMUM_S and survey.header.rows(survey.header.main_kind)
    ]
    if not (usable and settings.wanted_sfreq):
        return Harmonisation(), False
    odd = _odd(len(usable))
    placed = [survey.sites for survey, _ in usable if len(survey.sites) >= 8]
    enough = max(1, len(placed) - _odd(len(placed)))
    common = Harmonisation(
        sfreq=_rate(
            sorted(survey.header.sfreq for survey, _ in usable)[odd], settings.wanted_sfreq
        ),
        length_s=math.floor(sorted(length_s for _, length_s in usable)[odd]),
        sites=[
            site
            for site in TEN_TWENTY
            if sum(site in sites_held for sites_held in placed) >= enough
        ],
    )
    return common, len(usable) < _FEWEST_TO_SETTLE


def _odd(count: int) -> int:
    """How many of this many recordings may fall short."""
    return max(int(_OUTLIERS * count), int(count > 1))


def _length_s(survey: RecordingSummary, settings: Settings, corrections: Corrections) -> float:
    live_s = survey.header.duration_s - survey.padding_s
    return min(part_length_s(survey.header, settings.cleaning, corrections), live_s)


def _rate(available: float, wanted: float) -> float:
    """Never above what was recorded, and a whole fraction of it where one comes close."""
    fraction = available / math.ceil(available / wanted)
    return fraction if available <= wanted or fraction >= 0.95 * wanted else wanted


def shortfalls(subject: Subject, settings: Settings) -> list[Flag]:
    survey, shape, flags = subject.survey, settings.shape, []
    if survey is None:
        return []
    if shape.sfreq and survey.header.sfreq < shape.sfreq:
        text = f"It was recorded below the common rate of {shape.sfreq:g} Hz."
        flags.append(caution("below-common-rate", text))
    length_s = _length_s(survey, settings, subject.corrections)
    if shape.length_s and length_s < SHORT_SHARE * shape.length_s:
        text = f"It is shorter than the common {duration(shape.length_s)}."
        flags.append(caution("below-common-length", text))
    if not settings.cleaning.only_sites and set(shape.sites) & set(TEN_TWENTY) - set(survey.sites):
        flags.append(caution("lacks-common-electrodes", "It lacks some of the common electrodes."))
    return flags
