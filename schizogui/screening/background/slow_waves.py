"""What to call slow waves, and whether they are only drift."""

import numpy as np

from ...base.arrays import Array
from .epochs import DELTA, Band, Epochs

# A rhythm holds this share of the slow power within 1 Hz.
_RHYTHMIC = 0.72
_SLOW = (1.0, 7.5)


def name_of(epochs: Epochs, spectrum: Array, band: Band) -> tuple[str, float | None]:
    """Such as 'irregular delta', and the frequency if they are rhythmic."""
    name = "delta" if band == DELTA else "theta"
    freqs, power = epochs.freqs[epochs.bins(_SLOW)], spectrum[epochs.bins(_SLOW)]
    at = int((power[:-1] + power[1:]).argmax())
    hz = float(np.average(freqs[at : at + 2], weights=power[at : at + 2]))
    if power[at : at + 2].sum() >= _RHYTHMIC * power.sum() and band[0] <= hz <= band[1]:
        return f"rhythmic {name}", round(hz, 1)
    return f"irregular {name}", None


def is_drift(epochs: Epochs, spectra: Array, band: Band) -> Array:
    """Sweat and sway lie under 1 Hz, and only spill into the band."""
    return np.asarray(epochs.in_band(spectra, (0, 1)) > epochs.in_band(spectra, (1, band[1])))
