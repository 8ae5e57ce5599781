"""Propose the rate, length and electrodes that a study's recordings have in common."""

import math
from collections.abc import Iterable

import numpy as np

from ..io.sites import TEN_TWENTY
from ..io.survey import Survey
from ..preprocess.settings import MINIMUM_S, Shape

# One odd file in ten should be flagged, not drag the others down.
_OUTLIERS = 0.1


def propose_shape(surveys: Iterable[Survey], wanted_sfreq: float) -> Shape:
    usable = [s for s in surveys if s.longest_s >= MINIMUM_S and s.header.rows(s.header.main_kind)]
    if not usable:
        return Shape()
    sfreq, length = np.quantile(
        [(s.header.sfreq, s.longest_s) for s in usable], _OUTLIERS, axis=0, method="lower"
    )
    placed = [set(survey.sites) for survey in usable if len(survey.sites) >= 8]
    return Shape(
        sfreq=_rate(float(sfreq), wanted_sfreq),
        length_s=math.floor(length),
        sites=[
            site
            for site in TEN_TWENTY
            if placed and np.mean([site in own for own in placed]) >= 1 - _OUTLIERS
        ],
    )


def _rate(available: float, wanted: float) -> float:
    """Never above what was recorded, and a whole fraction of it where one comes close."""
    fraction = available / math.ceil(available / wanted)
    return fraction if available <= wanted or fraction >= 0.95 * wanted else wanted
