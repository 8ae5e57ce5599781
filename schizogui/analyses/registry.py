"""All analyses, found by looking in `methods`, and words for their features."""

from collections.abc import Iterable
from functools import cache

from ..base.plugins import declared_in
from ..preprocess.settings import REFERENCE_NAMES
from .declaration import AnyAnalysis, Feature
from .names import band_name, place_name
from .result import GLOBAL, Key

NOISY = "noisy"


@cache
def analyses() -> dict[str, AnyAnalysis]:
    return declared_in(f"{__package__}.methods", "ANALYSIS")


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


def is_main_variant(key: Key) -> bool:
    return analyses()[key.analysis].main_variant.holds(key)


def headline_keys(keys: Iterable[Key]) -> list[Key]:
    """The few whole-head measures that are looked at first, with the secondary ones last.

    A network is taken under the first reference that there is.
    """
    found: dict[Key, Key] = {}
    for key in keys:
        if key.location == GLOBAL and feature_of(key).is_headline and is_main_variant(key):
            found.setdefault(key._replace(reference=""), key)

    def place(key: Key) -> tuple[bool, int, int]:
        analysis, is_secondary = analyses()[key.analysis], feature_of(key).family == "secondary"
        return is_secondary, analysis.order, list(analysis.features).index(key.feature)

    return sorted(found.values(), key=place)
