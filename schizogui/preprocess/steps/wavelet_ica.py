"""Subtract large transients, component by component."""

import numpy as np

from ...base.arrays import Array
from ...base.frozen import Frozen, option
from ...base.signature import Contrast
from ..cleaning import Cleaning, Removal
from ..declaration import Step
from ..ica.decomposition import Decomposition, decompose
from ..ica.reuse import fitted_once


class WaveletSettings(Frozen):
    wavelet_ica: bool = option(
        False, "Wavelet ICA", "Subtracts large transients first. It also removes much delta power."
    )


def apply(cleaning: Cleaning, settings: WaveletSettings) -> None:
    def fit() -> Decomposition | None:
        data, usable = cleaning.raw.data[cleaning.good], cleaning.usable(cleaning.besides_blinks)
        channels, few = cleaning.good_channels, cleaning.settings.few_components
        return decompose(cleaning.raw, data, channels, usable, label=False, few=few)

    if found := fitted_once(cleaning, "wavelet", fit):
        cleaning.removals.append(
            Removal(lambda signal, usable: signal - _artefact(signal, found, usable))
        )


def _artefact(data: Array, decomposition: Decomposition, usable: Array) -> Array:
    """HAPPE's estimate of the artefact in `data`: every component's large wavelet coefficients."""
    import pywt

    estimate = decomposition.unmixing @ data
    for source in estimate if usable.any() else ():
        padded = np.pad(source, (0, -len(source) % 32))
        levels = pywt.swt(padded, "coif5", 5, trim_approx=True)
        noise = np.median(np.abs(levels[-1][: len(source)][usable])) / 0.6745
        limit = np.sqrt(2 * np.log(len(padded))) * noise
        kept = [np.sign(level) * np.maximum(np.abs(level) - limit, 0) for level in levels]
        source[:] = pywt.iswt(kept, "coif5")[: len(source)]
    return np.asarray(decomposition.mixing @ estimate)


STEP = Step(
    name="wavelet-ica",
    title="wavelet ICA",
    order=50,
    version=3,
    comparable_versions=(2, 3),
    settings=WaveletSettings,
    is_on=lambda settings: settings.wavelet_ica,
    apply=apply,
    describe=lambda settings: "Large transients were subtracted by wavelet-thresholded ICA.",
    contrast=lambda ours, theirs: Contrast("differs from this study in wavelet ICA", True),
)
