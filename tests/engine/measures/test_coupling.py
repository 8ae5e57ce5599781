import numpy as np
import pytest
from scipy import signal
from statsmodels.tsa.api import VAR

from schizogui.measures.connectivity import autoregression
from schizogui.measures.connectivity.likelihood import (
    Embedding,
    embedding_for,
    synchronization_likelihood,
)
from schizogui.measures.connectivity.periodic import periodic_autoregression
from schizogui.measures.connectivity.phase import phase_coupling, sliding_lag_index
from schizogui.measures.signal import filters
from tests import slow


def test_phase_indices_equal_their_definitions(rng):
    trials = signal.hilbert(rng.standard_normal((3, 4, 500)))
    cross = trials[:, 1] * trials[:, 3].conj()
    expected = [
        abs(np.exp(1j * np.angle(cross)).mean(axis=1)),
        abs(np.sign(np.angle(cross)).mean(axis=1)),
        abs(cross.imag.mean(axis=1)) / abs(cross.imag).mean(axis=1),
    ]
    np.testing.assert_allclose(
        phase_coupling(trials)[:, 1, 3], np.mean(expected, axis=1), atol=1e-5
    )


def test_zero_lag_mixing_raises_plv_and_not_pli(rng):
    sources = filters.analytic(rng.standard_normal((30, 2, 2500)), 250, (8, 12.5), 2)
    apart, mixed = (phase_coupling(np.array([[1, a], [a, 1]]) @ sources)[:, 0, 1] for a in (0, 0.6))
    assert mixed[0] > apart[0] + 0.5
    np.testing.assert_allclose(mixed[1:], apart[1:], atol=1e-3)


@pytest.mark.parametrize("weighted", [False, True])
def test_sliding_index_equals_each_window(rng, weighted):
    signals = signal.hilbert(rng.standard_normal((3, 300)))
    found = sliding_lag_index(signals, 100, weighted)
    for start in (0, 57, 200):
        window = phase_coupling(signals[None, :, start : start + 100])[1 + weighted]
        np.testing.assert_allclose(found[start], window[np.triu_indices(3, 1)], atol=1e-5)


def test_band_gain_is_the_filters_response():
    impulse = np.eye(1, 4000, 2000)
    response = abs(np.fft.rfft(filters.band_pass(impulse, 250, 8, 12.5, 2)[0]))
    gain = filters.band_gain(np.fft.rfftfreq(4000, 1 / 250), 250, (8, 12.5), 2)
    np.testing.assert_allclose(gain, response, atol=1e-6)


@pytest.mark.parametrize("band", [(0.5, 4), (8, 13), (30, 45)])
def test_a_band_passes_its_middle(band):
    middle = np.array([np.sqrt(band[0] * band[1])])
    assert filters.band_gain(middle, 250, band, 2)[0] > 0.95


def chain(rng, length=6000):
    """0 drives 1, and 1 drives 2 two samples later."""
    data = rng.standard_normal((3, length))
    for t in range(2, length):
        data[:, t] += 0.5 * data[:, t - 1] + 0.6 * np.array([0, data[0, t - 1], data[1, t - 2]])
    return data


def test_autoregression_equals_statsmodels(rng):
    data = chain(rng)
    data -= data.mean(axis=1, keepdims=True)
    found = autoregression.fit_autoregression(data[None], 3, np.eye(3))
    np.testing.assert_allclose(found.coefficients, VAR(data.T).fit(3, trend="n").coefs, atol=1e-8)
    assert autoregression.best_order(data[None], 8, np.eye(3)) == 2
    assert autoregression.spectral_radius(np.array([[[1.1]]])) == pytest.approx(1.1)


def test_dtf_arrows_point_the_right_way(rng):
    model = autoregression.fit_autoregression(chain(rng)[None], 4, np.eye(3))
    flow = autoregression.dtf(model.coefficients, np.arange(1.0, 30), 128)
    np.testing.assert_allclose(flow.sum(axis=1), 1)
    assert flow.mean(axis=0)[np.triu_indices(3, 1)].min() > 0.1
    assert flow.mean(axis=0)[np.tril_indices(3, -1)].max() < 0.01


def test_embedding_is_the_papers():
    assert embedding_for(250, 0.5, 4, 0.05)[:4] == (20, 25, 960, 1959)


@pytest.mark.parametrize(
    "embedding", [Embedding(3, 5, 24, 223, 0.05), Embedding(1, 6, 10, 509, 0.1)]
)
def test_likelihood_equals_the_obvious_version(rng, embedding):
    data = np.cumsum(rng.standard_normal((4, 900)), axis=1)
    data[1] += data[0]
    shared, hits = synchronization_likelihood(data, embedding)
    a, b = np.triu_indices(4, 1)
    np.testing.assert_allclose(
        shared / hits[:, None], slow.synchronization_likelihood(data, embedding)[:, a, b]
    )


def test_likelihood_rises_with_the_coupling_of_henon_maps():
    means = []
    for coupling in (0, 0.4, 0.6, 0.9):
        x, u, y, v, series = 0.1, 0.0, 0.3, 0.1, []
        for _ in range(4500):
            driven = 1.4 - (coupling * x + (1 - coupling) * y) * y + 0.3 * v
            x, u, y, v = 1.4 - x * x + 0.3 * u, x, driven, y
            series.append((x, y))
        shared, hits = synchronization_likelihood(
            np.array(series[500:]).T, Embedding(1, 10, 100, 1099, 0.05)
        )
        means.append((shared[:, 0] / hits).mean())
    assert means == sorted(means)
    assert means[0] == pytest.approx(0.05, abs=0.01)
    assert means[-1] > 0.99


def test_likelihood_over_several_runs_equals_the_slow_form(rng):
    data, cuts = rng.standard_normal((4, 1500)).cumsum(axis=1), [400, 433, 1100]
    embedding = embedding_for(128, 4, 8, 0.1)
    shared, hits = synchronization_likelihood(data, embedding, cuts)
    a, b = np.triu_indices(4, 1)
    expected = slow.synchronization_likelihood(data, embedding, cuts=cuts)[:, a, b]
    assert len(shared) == 1500 - 4 * embedding.span
    np.testing.assert_allclose(shared / hits[:, None], expected)


@pytest.mark.parametrize("n_samples", [500, 501])
def test_a_model_fitted_to_a_spectrum_is_that_of_its_signal(n_samples):
    trials = np.random.default_rng(0).normal(size=(3, 6, n_samples)).cumsum(axis=-1)
    trials -= trials.mean(axis=1, keepdims=True)
    subspace = autoregression.signal_subspace(np.hstack(trials))
    direct = autoregression.fit_autoregression(trials, 4, subspace)
    found = periodic_autoregression(np.fft.rfft(trials), n_samples, 4, subspace)
    assert found.coefficients == pytest.approx(direct.coefficients, abs=1e-9)
    assert found.aic == pytest.approx(direct.aic)
