"""Independent components: find them, label them, and take chosen ones out."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Array, Span
from ...electrodes.channel import Channel
from ...measures.connectivity.autoregression import signal_subspace
from ...measures.signal.infomax import extended_infomax
from ...measures.spectral.spectra import welch
from ..operators import FEWEST_PLACED
from ..raw_signal import RawSignal
from .iclabel import class_probabilities
from .megnet import MEGNET_CLASSES, MEGNET_COMPONENTS, megnet_probabilities

CLASSES = ("brain", "muscle", "eye", "heart", "line noise", "channel noise", "other")
ARTEFACTS = CLASSES[1:-1]
_MOST_COMPONENTS = 32
_SAMPLES_PER_WEIGHT = 20
# Components beyond these are nearly Gaussian in a short recording, so chance decides their mix.
_SECONDS_PER_COMPONENT, _ALWAYS_ALLOWED = 3.5, 8
# A short recording is the least steady, and the quickest to fit again.
_SHORT_S, _REFITS_IF_SHORT = 45, 8
# The noise that a refit is given, as a share of the signal's SD.
_REFIT_NOISE = 0.01
# Components are fitted on as many samples as this many seconds hold, and labelled on these.
_FIT_S, _LABEL_S = 120, 600
_FEWEST_COMPONENTS = 3
_MUSCLE_RISE = 2.0
_EYES_BELOW_HZ, _RHYTHMS_BELOW_HZ = 5, 30
_TYPICAL_UV = 10.0
# Rounding or faint noise in a cleaned file leaves dimensions that are weaker than this.
_SMALLEST_SHARE = 1e-4
# The band in which a monitor channel is compared, and the correlation that settles a label.
_MONITORS = {"eog": ("eye", 1, 10, 0.7), "ecg": ("heart", 8, 20, 0.5)}


@dataclass(frozen=True)
class Decomposition:
    # (components, channels) and (channels, components), both against the channels as recorded.
    unmixing: Array
    mixing: Array
    # (components, CLASSES)
    probabilities: Array
    has_converged: bool = True
    # Tells it from any other: what it was fitted on, and by which version.
    key: str = ""
    # Fits of the same data with faint noise added, which show what chance decides.
    refits: tuple["Decomposition", ...] = ()

    def labels(self) -> list[tuple[str, float]]:
        return [(CLASSES[row.argmax()], float(row.max())) for row in self.probabilities]

    def without(self, data: Array, components: list[int]) -> Array:
        return np.asarray(data - self.mixing[:, components] @ (self.unmixing[components] @ data))


def decompose(
    raw: RawSignal,
    data: Array,
    channels: tuple[Channel, ...],
    usable: Array,
    label: bool = True,
    few: bool = True,
    helmet: Array | None = None,
) -> Decomposition | None:
    """Components of the good channels' broadband `data`; None where it has too few dimensions.

    `helmet` holds the sensors' places, where the recording is fit for MEGnet.
    """
    spans = raw.timeline.runs(usable)
    recorded = raw.band(data, 1, 100, spans=spans)[:, usable]
    if recorded.shape[1] < 10 * raw.sfreq or len(data) < _FEWEST_COMPONENTS:
        return None
    is_eeg = raw.kind == "eeg"
    reference = np.eye(len(data)) - (1 / len(data) if is_eeg else 0)
    recorded = recorded[:, spread(recorded.shape[1], _LABEL_S, raw.sfreq)]
    sample = reference @ recorded
    # Samples are fitted one by one, so a thinned copy of all stands for the whole best.
    thinning = max(
        1, int(raw.sfreq // 250), round(sample.shape[1] / (_FIT_S * min(raw.sfreq, 256)))
    )
    rank = signal_subspace(sample, _SMALLEST_SHARE).shape[1]
    n_fitted = min(sample.shape[1], _FIT_S * raw.sfreq)
    count = min(rank, _MOST_COMPONENTS, int(np.sqrt(n_fitted / _SAMPLES_PER_WEIGHT)))
    seconds = sample.shape[1] / raw.sfreq
    if few:
        count = min(count, max(_ALWAYS_ALLOWED, int(seconds / _SECONDS_PER_COMPONENT)))
    # Not by `rank`: beside a strong artefact, MEG has real dimensions below that share.
    if helmet is not None and signal_subspace(sample).shape[1] >= MEGNET_COMPONENTS:
        count = MEGNET_COMPONENTS
    else:
        helmet = None
    if count < _FEWEST_COMPONENTS:
        return None
    placed = is_eeg and len(channels) >= FEWEST_PLACED and all(c.position for c in channels)
    # At one typical size, so that no label depends on the file's gain.
    sample *= _TYPICAL_UV / sample.std()

    def fit(sample: Array) -> Decomposition:
        unmixing, has_converged = extended_infomax(sample[:, ::thinning], count)
        probabilities = np.tile(np.eye(len(CLASSES))[-1], (count, 1))
        if label and placed:
            positions = np.array([channel.position for channel in channels])
            # The size of a source is free. This is the one that MNE gives ICLabel.
            patterns, sources = np.linalg.pinv(unmixing), unmixing @ sample * _TYPICAL_UV
            probabilities = class_probabilities(patterns, sources, positions, raw.sfreq)
        elif label and helmet is not None:
            probabilities = _by_megnet(unmixing, sample, helmet, raw.sfreq)
        unmixing = unmixing @ reference
        unmixing /= (unmixing @ recorded).std(axis=1, keepdims=True)
        sources = unmixing @ recorded
        # Regression on the recorded channels takes a component out of the reference electrode too.
        mixing = np.linalg.lstsq(sources @ sources.T, sources @ recorded.T)[0].T
        if label:
            _label_by_spectrum(probabilities, sources, raw.sfreq)
            _label_by_monitors(probabilities, raw, unmixing @ data, spans, usable)
        return Decomposition(unmixing, mixing, probabilities, has_converged)

    def refit(seed: int) -> Decomposition:
        noise = np.random.default_rng(seed).standard_normal(sample.shape)
        return fit(sample + _REFIT_NOISE * _TYPICAL_UV * reference @ noise)

    n_refits = 0 if not label else _REFITS_IF_SHORT if seconds < _SHORT_S else 1
    return replace(fit(sample), refits=tuple(refit(n + 1) for n in range(n_refits)))


def spread(n_samples: int, most_s: int, sfreq: float) -> Array | slice:
    """Up to `most_s` of the samples, in 10 s runs from all over them."""
    if n_samples <= most_s * sfreq:
        return slice(None)
    run = round(10 * sfreq)
    starts = np.linspace(0, n_samples - run, most_s // 10).astype(int)
    return np.asarray((starts[:, None] + np.arange(run)).ravel())


def _by_megnet(unmixing: Array, sample: Array, helmet: Array, sfreq: float) -> Array:
    """As (components, CLASSES). It can be sure of an eye in a frontal rhythm, but eyes are slow."""
    sources, classes = unmixing @ sample, np.eye(len(CLASSES))
    found = megnet_probabilities(np.linalg.pinv(unmixing), sources, helmet, sfreq)
    probabilities = found @ classes[[CLASSES.index(name) for name in MEGNET_CLASSES]]
    freqs, power = welch(sources, sfreq)
    slow = power[:, freqs < _EYES_BELOW_HZ].sum(axis=1)
    fast = power[:, (freqs >= _EYES_BELOW_HZ) & (freqs < _RHYTHMS_BELOW_HZ)].sum(axis=1)
    is_eye = probabilities.argmax(axis=1) == CLASSES.index("eye")
    probabilities[is_eye & (fast > slow)] = classes[CLASSES.index("other")]
    return np.asarray(probabilities)


def _label_by_spectrum(probabilities: Array, sources: Array, sfreq: float) -> None:
    """No brain source has more power at 25-45 Hz than at 7-20 Hz.

    A steep rise settles the label alone. Any rise does where ICLabel leans to muscle, as its
    certainty for one and the same muscle swings widely with the samples that it is shown.
    """
    if sfreq <= 90:
        return
    freqs, power = welch(sources, sfreq)
    slow = np.median(power[:, (freqs >= 7) & (freqs < 20)], axis=1)
    fast = np.median(power[:, (freqs >= 25) & (freqs < 45)], axis=1)
    muscle = CLASSES.index("muscle")
    leans_to_muscle = probabilities.argmax(axis=1) == muscle
    is_muscle = (fast > _MUSCLE_RISE * slow) | (leans_to_muscle & (fast > slow))
    probabilities[is_muscle] = np.eye(len(CLASSES))[muscle]


def _label_by_monitors(
    probabilities: Array, raw: RawSignal, sources: Array, spans: list[Span], usable: Array
) -> None:
    for kind, monitors in raw.monitors.items():
        name, low, high, enough = _MONITORS[kind]
        both = raw.band(np.vstack([sources, monitors]), low, high, spans=spans)[:, usable]
        with np.errstate(invalid="ignore", divide="ignore"):
            correlation = np.nan_to_num(np.corrcoef(both)[: len(sources), len(sources) :])
        # An EOG electrode also picks up brain, so a component known to be brain stays.
        matched = (np.abs(correlation).max(axis=1) >= enough) & (probabilities[:, 0] < 0.8)
        probabilities[matched] = np.eye(len(CLASSES))[CLASSES.index(name)]
