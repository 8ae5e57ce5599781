"""The few measures that are looked at first: the summary's, and the user's own."""

import re
from collections.abc import Sequence

from ..analyses.registry import feature_of, headline_keys
from ..analyses.result import GLOBAL, Key
from ..base.text import listed


def is_summary_map(key: Key) -> bool:
    """Whether the summary looks for its clusters."""
    return feature_of(key).family == "main"


def summary_keys(keys: Sequence[Key]) -> list[Key]:
    return [key for key in headline_keys(keys) if feature_of(key).family != "secondary"]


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
