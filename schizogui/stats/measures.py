"""The few measures that are looked at first: the summary's fixed list, and the user's own."""

import re
from collections.abc import Sequence

from ..analyses.methods.rhythms import BANDS, RATIOS
from ..analyses.registry import feature_of
from ..analyses.result import GLOBAL, Key
from ..base.text import listed

_SUMMARY = (
    *(Key("rhythms", "log_power", band) for band in BANDS),
    Key("rhythms", "alpha_peak"),
    Key("irasa", "beta_lo"),
    Key("irasa", "beta_hi"),
    Key("connectivity", "strength", "alpha", estimator="PLI", threshold="70"),
    Key("dynamic", "D_mean", "delta", estimator="SL", threshold="area"),
    Key("criticality", "c1", estimator="sensors"),
    Key("fractal-dimension", "fdi"),
)
# Those whose clusters the summary shows.
_SUMMARY_MAPS = ("rhythms", "irasa", "criticality")


def is_summary_map(key: Key) -> bool:
    return key.analysis in _SUMMARY_MAPS and not (key.partner or feature_of(key).is_secondary)


def summary_keys(keys: Sequence[Key]) -> list[Key]:
    """In the list's order. A network is taken under the first reference that the study has."""
    plain = {key._replace(reference=""): key for key in reversed(keys) if key.location == GLOBAL}
    return [plain[key] for key in _SUMMARY if key in plain]


def headline_keys(keys: Sequence[Key]) -> list[Key]:
    """One person's: the summary's, then the ratios and absolute power."""
    more = [Key("rhythms", name) for name in RATIOS]
    more += [Key("rhythms", "log_absolute_power", band) for band in BANDS]
    return summary_keys(keys) + [key for key in more if key in keys]


def name_of(key: Key) -> str:
    """As `primary_keys` takes it."""
    return ":".join(filter(None, key))


def primary_keys(names: Sequence[str], keys: Sequence[Key]) -> tuple[list[Key], list[str]]:
    """The measures that the names stand for, and a sentence for each that fits none or several.

    A name holds any of a measure's parts, such as log_power:theta:O1. What it leaves out is the
    whole head, and no variant.
    """
    found, faults = [], []
    for name in names:
        words = set(re.split(r"[:/]", name.casefold()))
        fitting = [key for key in keys if words <= {part.casefold() for part in key}]
        unsaid = {key: _parts_unsaid(key, words) for key in fitting}
        fewest = min(unsaid.values(), default=0)
        best = [key for key in fitting if unsaid[key] == fewest]
        if len(best) == 1:
            found += best
        elif best:
            faults.append(f"The primary measure {name} may be {listed(map(name_of, best), 6)}.")
        else:
            faults.append(f"There is no measure {name}. Write it as in log_power:theta:O1.")
    return list(dict.fromkeys(found)), faults


def _parts_unsaid(key: Key, words: set[str]) -> int:
    return sum(part.casefold() not in words for part in key[1:] if part not in ("", GLOBAL))
