"""The sets of features that training may choose among."""

from ..analyses.registry import feature_of, is_main_variant
from ..analyses.result import GLOBAL, Key
from ..analyses.settings import Settings
from .recipe import Recipe

ABSOLUTE = "absolute power"
_WHOLE_HEAD, _BY_PLACE = "whole-head measures", "measures by place"
_PAIRS, _GRAPHS = "band covariances", "graph indices"
_HIGHEST_HZ = 30


def feature_sets(
    keys: list[Key], recipe: Recipe, settings: Settings, absolute: bool = False
) -> dict[str, list[int]]:
    """The columns of each set that has any. `absolute` says that gains can be believed."""
    usable = [n for n, key in enumerate(keys) if _is_allowed(key, recipe, settings)]
    main = [n for n in usable if feature_of(keys[n]).family != "secondary"]
    if recipe.features == "all":
        sets = {"all features": main}
    elif recipe.features == "racz-2020":
        sets = {"the 21 dynamic features": [n for n in main if keys[n].threshold == "area"]}
    else:
        names = (_WHOLE_HEAD, _BY_PLACE, _PAIRS, _GRAPHS)
        sets = {name: [n for n in main if _set_of(keys[n]) == name] for name in names}
        sets[ABSOLUTE] = [n for n in usable if absolute and feature_of(keys[n]).is_absolute]
    return {name: columns for name, columns in sets.items() if columns}


def _set_of(key: Key) -> str | None:
    family = feature_of(key).family
    if family == "pairs":
        return _PAIRS
    if key.location != GLOBAL:
        return _BY_PLACE if family == "main" else None
    return _WHOLE_HEAD if family == "main" and is_main_variant(key) else _GRAPHS


def _is_allowed(key: Key, recipe: Recipe, settings: Settings) -> bool:
    is_chosen = not recipe.analyses or key.analysis in recipe.analyses
    reads_too_high = recipe.below_30_hz and settings.highest_hz(key) > _HIGHEST_HZ
    return is_chosen and feature_of(key).family != "check" and not reads_too_high
