"""A fit is slow, and holds for any filter, reference or choice of components. Reuse it."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ...base.frozen import digest
from ...io.recording import Header
from ..cleaning import Cleaning
from .decomposition import Decomposition

# The steps that fit, by their stage. Those before them count through the samples that they leave.
FITTING_STEPS = {"wavelet": "wavelet-ica", "ica": "ica"}


def fit_key(fingerprint: str, versions: Mapping[str, int], header: Header) -> str:
    """The channels' kinds count, as an EOG or ECG channel decides labels."""
    fitting = {name: versions[name] for name in FITTING_STEPS.values() if name in versions}
    monitors = [len(header.rows(kind)) for kind in ("eog", "ecg")]
    return f"{fingerprint}-{digest(fitting, monitors)[:8]}"


def fitted_once(
    cleaning: Cleaning, stage: str, fit: Callable[[], Decomposition | None]
) -> Decomposition | None:
    versions = {name: method.version for name, method in cleaning.methods.items()}
    key = fit_key(_fingerprint(cleaning), versions, cleaning.recording.header)
    known = cleaning.known.get(stage)
    if not (found := known if known and known.key == key else fit()):
        return None
    cleaning.decompositions[stage] = replace(found, key=key)
    signature = {name: method.model_dump() for name, method in cleaning.methods.items()}
    cleaning.facts.setdefault("fits", {})[stage] = {"key": key, "signature": signature}
    return cleaning.decompositions[stage]


def _fingerprint(cleaning: Cleaning) -> str:
    raw, settings, summed = cleaning.raw, cleaning.settings, hashlib.sha256()
    usable = cleaning.usable(cleaning.besides_blinks)
    for array in (raw.data[cleaning.good], usable, *raw.monitors.values()):
        summed.update(array.astype(np.float32).tobytes())
    inputs = (summed.hexdigest(), cleaning.good_channels, settings.ica, settings.wavelet_ica)
    return digest(*inputs)[:16]
