"""A fit is slow, and holds for any filter, reference or choice of components. Reuse it."""

import hashlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.frozen import digest
from ..cleaning import Cleaning
from .decomposition import Decomposition


def fitted_once(
    cleaning: Cleaning, stage: str, fit: Callable[[], Decomposition | None]
) -> Decomposition | None:
    key = _key(cleaning)
    known = cleaning.known.get(stage)
    if not (found := known if known and known.key == key else fit()):
        return None
    cleaning.decompositions[stage] = replace(found, key=key)
    signature = {name: method.model_dump() for name, method in cleaning.methods.items()}
    cleaning.facts.setdefault("fits", {})[stage] = {
        "key": key,
        "has_converged": found.has_converged,
        "refits_converged": [refit.has_converged for refit in found.refits],
        "signature": signature,
    }
    return cleaning.decompositions[stage]


def _key(cleaning: Cleaning) -> str:
    """The channels' kinds count, as an EOG or ECG channel decides labels."""
    raw, summed = cleaning.raw, hashlib.sha256()
    usable = cleaning.usable(cleaning.besides_blinks)
    for array in (raw.data[cleaning.good], usable, *raw.monitors.values()):
        summed.update(array.astype(np.float32).tobytes())
    versions = {name: method.version for name, method in cleaning.methods.items()}
    # The filters come after the fit, so turning them off keeps it.
    versions.pop("filters", None)
    how = (versions, cleaning.settings.few_components)
    return digest(summed.hexdigest(), cleaning.good_channels, list(raw.monitors), *how)[:16]
