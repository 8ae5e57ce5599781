"""All four estimators of one set of trials in every band, with the surrogate test of each edge."""

import numpy as np

from ..base.arrays import Array
from .declaration import Bands

ESTIMATORS = ("PLV", "PLI", "wPLI", "DTF")
BANDS = {
    "delta": (2.0, 4.0),
    "theta": (4.5, 7.5),
    "alpha": (8.0, 12.5),
    "beta": (13.0, 30.0),
    "gamma": (30.0, 45.0),
    "broadband": (2.0, 45.0),
}
_FILTER_ORDER = 2
_HIGHEST_ORDER = 20
_ALPHA = 0.05
_DTF_STEP_HZ = 0.5


class Coupling:
    def __init__(self, trials: Array, sfreq: float, bands: Bands, order: int | None) -> None:
        from ..measures import autoregression

        self.trials, self.sfreq, self.bands = trials / trials.std(), sfreq, bands
        self.subspace = autoregression.signal_subspace(np.hstack(list(self.trials)))
        self.samples = trials.shape[0] * trials.shape[2]
        highest = min(_HIGHEST_ORDER, max(1, int(0.1 * self.samples / trials.shape[1])))
        self.order = order or autoregression.best_order(self.trials, highest, self.subspace)
        self.has_dtf = self.order * self.subspace.shape[1] < self.samples / 2

    def weights(self, surrogates: int) -> Array:
        """As (estimator, band, from, to). Edges that fail the surrogate test are 0."""
        from ..measures.filters import analytic

        signals = [analytic(self.trials, self.sfreq, b, _FILTER_ORDER) for b in self.bands.values()]
        weights = self._estimate(signals, self.trials)
        if surrogates:
            p_values = (1 + self._times_reached(weights, surrogates)) / (1 + surrogates)
            weights[(p_values > _ALPHA) & np.isfinite(weights)] = 0
        return weights

    def warnings(self) -> list[str]:
        from ..measures.autoregression import fit_autoregression, spectral_radius

        n_channels, rank = self.subspace.shape
        if not self.has_dtf:
            return ["DTF was left out: the trials are too short for this many channels and lags."]
        model = fit_autoregression(self.trials, self.order, self.subspace)
        findings = {
            f"DTF is uncertain: {n_channels} channels at order {self.order} need ten times as "
            f"many samples as their product, and there are {self.samples:,}.": (
                n_channels * self.order >= 0.1 * self.samples
            ),
            f"DTF was fitted in the {rank} dimensions that its {n_channels} channels span, so "
            "its arrows are partly set by the cleaning.": rank < n_channels - 1,
            "The autoregressive model is not stable, so DTF is unreliable.": (
                spectral_radius(model.coefficients) >= 1
            ),
        }
        return [text for text, applies in findings.items() if applies]

    def _times_reached(self, weights: Array, surrogates: int) -> Array:
        from scipy import fft

        from ..measures.filters import band_gain
        from ..measures.noise import with_random_phases
        from ..measures.phase import analytic_from_spectrum

        length, rng = self.trials.shape[2], np.random.default_rng(0)
        spectrum = fft.rfft(self.trials.astype(np.float32))
        freqs = fft.rfftfreq(length, 1 / self.sfreq)
        gains = [band_gain(freqs, self.sfreq, band, _FILTER_ORDER) for band in self.bands.values()]
        reached = np.zeros(weights.shape)
        for _ in range(surrogates):
            shuffled = with_random_phases(rng, spectrum)
            signals = [analytic_from_spectrum(shuffled, gain, length) for gain in gains]
            reached += self._estimate(signals, fft.irfft(shuffled, length)) >= weights
        return reached

    def _estimate(self, signals: list[Array], trials: Array) -> Array:
        from ..measures.autoregression import dtf, fit_autoregression
        from ..measures.phase import phase_coupling

        phases = np.array([phase_coupling(band) for band in signals]).swapaxes(0, 1)
        directed = np.full(phases.shape[1:], np.nan)
        if self.has_dtf:
            low, high = np.min(list(self.bands.values())), np.max(list(self.bands.values()))
            freqs = np.arange(low, high + 1e-9, _DTF_STEP_HZ)
            model = fit_autoregression(trials, self.order, self.subspace)
            flow = dtf(model.coefficients, freqs, self.sfreq) * (1 - np.eye(len(self.subspace)))
            for mean, (low, high) in zip(directed, self.bands.values(), strict=True):
                mean[:] = flow[(freqs >= low) & (freqs <= high)].mean(axis=0)
        return np.concatenate([phases, directed[None]])
