"""The sets of features that training may choose among."""

from collections.abc import Callable

from ..analyses.registry import analyses, feature_of, is_headline
from ..analyses.result import GLOBAL, Key
from .recipe import Recipe

ABSOLUTE = "absolute power"
_FAMILIES: dict[str, Callable[[Key], bool]] = {
    "whole-head measures": is_headline,
    "measures by place": lambda key: key.location != GLOBAL and not (key.partner or key.reference),
    "band covariances": lambda key: bool(key.partner),
    "graph indices": lambda key: key.location == GLOBAL and not is_headline(key),
}


def feature_sets(keys: list[Key], recipe: Recipe, absolute: bool = False) -> dict[str, list[int]]:
    """The columns of each set that has any. `absolute` says that gains can be believed."""
    usable = [n for n, key in enumerate(keys) if _is_allowed(key, recipe)]
    main = [n for n in usable if not feature_of(keys[n]).is_secondary]
    if recipe.features == "all":
        sets = {"all features": main}
    elif recipe.features == "racz-2020":
        sets = {"the 21 dynamic features": [n for n in main if keys[n].threshold == "area"]}
    else:
        sets = {name: [n for n in main if belongs(keys[n])] for name, belongs in _FAMILIES.items()}
        sets[ABSOLUTE] = [n for n in usable if absolute and feature_of(keys[n]).is_absolute]
    return {name: columns for name, columns in sets.items() if columns}


def _is_allowed(key: Key, recipe: Recipe) -> bool:
    if feature_of(key).unit == "p":
        return False
    chosen = not recipe.analyses or key.analysis in recipe.analyses
    return chosen and not (recipe.below_30_hz and reads_above_30_hz(key))


def reads_above_30_hz(key: Key) -> bool:
    top = analyses()[key.analysis].bands.get(key.band, (0, 0))[1]
    # IRASA's resampling reads half as far again as the band that it reports.
    resampled = key.feature in ("fractal", "oscillatory")
    return (
        top * (1.5 if resampled else 1) > 30 or key.feature == "beta_hi" or key.estimator == "DTF"
    )
