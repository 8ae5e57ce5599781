"""All four estimators of one set of trials in every band, with the surrogate test of each edge."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array
from ..base.flags import Flag, caution, note
from .declaration import Bands

if TYPE_CHECKING:
    from ..measures.connectivity.autoregression import Autoregression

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
    """`runs` are unbroken (channels, samples). End to end they give trials of `length` samples.

    Filters and lags stay within a run, so a trial may pool several.
    """

    def __init__(
        self,
        runs: Sequence[Array] | Array,
        sfreq: float,
        bands: Bands,
        order: int | None,
        length: int | None = None,
    ) -> None:
        from ..measures.connectivity import autoregression

        size = np.hstack(list(runs)).std()
        self.runs, self.sfreq, self.bands = [run / size for run in runs], sfreq, bands
        self.length = length or runs[0].shape[1]
        self.subspace = autoregression.signal_subspace(np.hstack(self.runs))
        self.samples = sum(run.shape[1] for run in runs)
        highest = min(_HIGHEST_ORDER, max(1, int(0.1 * self.samples / len(runs[0]))))
        self.order = order or autoregression.best_order(self.runs, highest, self.subspace)
        self.has_dtf = self.order * self.subspace.shape[1] < self.samples / 2
        self._model = None
        if self.has_dtf:
            self._model = autoregression.fit_autoregression(self.runs, self.order, self.subspace)

    def weights(self, surrogates: int) -> Array:
        """As (estimator, band, from, to). Edges that fail the surrogate test are 0."""
        weights = self._estimate(map(self._analytic, self.bands.values()), self._model)
        if surrogates:
            p_values = (1 + self._times_reached(weights, surrogates)) / (1 + surrogates)
            weights[(p_values > _ALPHA) & np.isfinite(weights)] = 0
        return weights

    def pli_by_trial(self, band: str) -> Array:
        """As (trials, channels, channels)."""
        from ..measures.connectivity.phase import phase_coupling

        trials = self._analytic(self.bands[band])
        return np.array([phase_coupling(trial[None])[ESTIMATORS.index("PLI")] for trial in trials])

    def flags(self) -> list[Flag]:
        from ..measures.connectivity.autoregression import spectral_radius

        n_channels, rank = self.subspace.shape
        if self._model is None:
            text = "DTF was left out: the trials are too short for this many channels and lags."
            return [caution("dtf-uncertain", text)]
        flags = []
        if n_channels * self.order >= 0.1 * self.samples:
            text = (
                f"DTF is uncertain: {n_channels} channels at order {self.order} need ten times as "
                f"many samples as their product, and there are {self.samples:,}."
            )
            flags.append(caution("dtf-uncertain", text))
        if rank < n_channels - 1:
            text = (
                f"DTF was fitted in the {rank} dimensions that its {n_channels} channels span, so "
                "its arrows are partly set by the cleaning."
            )
            flags.append(note("dtf-rank", text))
        if spectral_radius(self._model.coefficients) >= 1:
            text = "The autoregressive model is not stable, so DTF is unreliable."
            flags.append(caution("dtf-uncertain", text))
        return flags

    def _analytic(self, band: tuple[float, float]) -> Array:
        from ..measures.signal.filters import analytic

        signals = []
        # Runs of one length are filtered together, which is much faster.
        for _, alike in groupby(self.runs, lambda run: run.shape):
            together = analytic(np.array(list(alike)), self.sfreq, band, _FILTER_ORDER)
            signals += list(together.astype(np.complex64))
        return self._as_trials(signals)

    def _as_trials(self, runs: list[Array]) -> Array:
        whole = np.hstack(runs)[:, : self.samples - self.samples % self.length]
        return np.ascontiguousarray(whole.reshape(len(whole), -1, self.length).swapaxes(0, 1))

    def _times_reached(self, weights: Array, surrogates: int) -> Array:
        from scipy import fft

        from ..measures.connectivity.periodic import periodic_autoregression
        from ..measures.connectivity.phase import analytic_from_spectrum
        from ..measures.signal.filters import band_gain
        from ..measures.signal.noise import with_random_phases

        length, rng = self.length, np.random.default_rng(0)
        spectrum = fft.rfft(self._as_trials(self.runs).astype(np.float32))
        freqs = fft.rfftfreq(length, 1 / self.sfreq)
        gains = [band_gain(freqs, self.sfreq, band, _FILTER_ORDER) for band in self.bands.values()]
        reached = np.zeros(weights.shape)
        for _ in range(surrogates):
            shuffled = with_random_phases(rng, spectrum)
            signals = (analytic_from_spectrum(shuffled, gain, length) for gain in gains)
            model = self._model and periodic_autoregression(
                shuffled, length, self.order, self.subspace
            )
            reached += self._estimate(signals, model) >= weights
        return reached

    def _estimate(self, signals: Iterable[Array], model: "Autoregression | None") -> Array:
        from ..measures.connectivity.autoregression import dtf
        from ..measures.connectivity.phase import phase_coupling

        phases = np.array([phase_coupling(band) for band in signals]).swapaxes(0, 1)
        directed = np.full(phases.shape[1:], np.nan)
        if model:
            low, high = np.min(list(self.bands.values())), np.max(list(self.bands.values()))
            freqs = np.arange(low, high + 1e-9, _DTF_STEP_HZ)
            flow = dtf(model.coefficients, freqs, self.sfreq) * (1 - np.eye(len(self.subspace)))
            for mean, (low, high) in zip(directed, self.bands.values(), strict=True):
                mean[:] = flow[(freqs >= low) & (freqs <= high)].mean(axis=0)
        return np.concatenate([phases, directed[None]])
