"""Carry the user's choices of components over to another fit, by their patterns on the scalp."""

import numpy as np

from .cleaning import Cleaning

# A component is the same if its pattern correlates this well, and by this much better than any.
_ALIKE, _CLEARLY = 0.9, 0.05
_FEWEST_CHANNELS = 4


def present_keys(cleaning: Cleaning) -> dict[str, str]:
    """For each choice that still applies, the key of its component now."""
    corrections, keys = cleaning.corrections, [one.key for one in cleaning.components]
    found = {key: key for key in corrections.components if key in keys}
    names = [channel.name for channel in cleaning.good_channels]
    for key, weights in corrections.patterns.items():
        rows = [row for row, name in enumerate(names) if name in weights]
        if key in found or key not in corrections.components or len(rows) < _FEWEST_CHANNELS:
            continue
        patterns = [one.pattern[rows] for one in cleaning.components]
        with np.errstate(invalid="ignore", divide="ignore"):
            likeness = np.corrcoef([weights[names[row]] for row in rows], patterns)[0, 1:]
        likeness = np.nan_to_num(np.abs(likeness))
        second, best = np.sort(np.append(likeness, 0))[-2:]
        if best > max(_ALIKE, second + _CLEARLY) and keys[likeness.argmax()] not in found.values():
            found[key] = keys[likeness.argmax()]
    return found


def present_choices(cleaning: Cleaning) -> dict[str, bool]:
    """By the present keys. The facts are told which choice went where."""
    keys = cleaning.facts["chosen_components"] = present_keys(cleaning)
    return {now: cleaning.corrections.components[then] for then, now in keys.items()}
