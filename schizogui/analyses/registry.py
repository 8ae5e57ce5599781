"""All analyses, found by looking in `methods`, and words for their features."""

import importlib
import pkgutil
from functools import cache

from ..preprocess.settings import REFERENCE_NAMES
from . import methods
from .declaration import AnyAnalysis, Feature
from .names import band_name, place_name
from .result import GLOBAL, Key

NOISY = "noisy"


@cache
def analyses() -> dict[str, AnyAnalysis]:
    names = (module.name for module in pkgutil.iter_modules(methods.__path__))
    found = [importlib.import_module(f"{methods.__name__}.{name}").ANALYSIS for name in names]
    return {analysis.name: analysis for analysis in sorted(found, key=lambda a: a.order)}


def feature_of(key: Key) -> Feature:
    return analyses()[key.analysis].features[key.feature]


def is_noisy(key: Key) -> bool:
    """Whether one person's value is mostly noise in a few minutes of signal."""
    return key.estimator in feature_of(key).noisy_with


def describe_key(key: Key, with_location: bool = True) -> str:
    """Such as 'Strength, alpha, at O1 (PLI, average, 70% removed)'."""
    place = f"{key.location}–{key.partner}" if key.partner else place_name(key.location)
    parts = [feature_of(key).label, " ".join(map(band_name, key.band.split()))]
    if with_location and key.location != GLOBAL:
        parts.append(analyses()[key.analysis].place_phrase.format(place))
    details = [
        key.estimator,
        key.reference and REFERENCE_NAMES[key.reference],
        key.threshold and _threshold_text(key.threshold),
        NOISY if is_noisy(key) else "",
    ]
    text = ", ".join(filter(None, parts))
    return f"{text} ({', '.join(filter(None, details))})" if any(details) else text


def _threshold_text(threshold: str) -> str:
    if threshold == "area":
        return "over costs"
    return f"cost {threshold}" if "." in threshold else f"{threshold}% removed"


def is_headline(key: Key) -> bool:
    """The few whole-head measures that a summary shows."""
    plain = not (key.reference or key.partner) and key.threshold in ("", "area")
    is_main = key.estimator in ("", "SL", "sensors") and not feature_of(key).is_secondary
    return key.location == GLOBAL and plain and is_main
