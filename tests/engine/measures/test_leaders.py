import numpy as np
import pytest

from schizogui.measures.fractal import leaders
from tests import slow
from tests.support import circulant, fractional_noise

SCALES, LENGTH = np.arange(4, 10), 2**16


def cumulants(rows, p=2.0):
    details = leaders.wavelet_details(rows, SCALES[-1], 1)
    return leaders.log_cumulants(
        details, SCALES, p, 1, leaders.bootstrap_weights(LENGTH, SCALES, 200)
    )


def random_walk(rng, count, lambda2):
    """A multifractal random walk, for which c1 = 0.5 + λ² and c2 = −λ²."""
    covariance = lambda2 * np.log(np.maximum(2**13 / (np.arange(LENGTH + 1) + 1), 1))
    return np.cumsum(
        rng.standard_normal((count, LENGTH)) * np.exp(circulant(rng, covariance, count)), axis=1
    )


@pytest.mark.parametrize("p", [2.0, 4.0, np.inf])
@pytest.mark.parametrize("hurst", [0.3, 0.7])
def test_fractional_brownian_motion(rng, hurst, p):
    c1, c2 = cumulants(np.cumsum(fractional_noise(rng, hurst, 24, LENGTH), axis=1), p).values.mean(
        axis=1
    )
    assert c1 == pytest.approx(hurst, abs=0.025)
    assert c2 == pytest.approx(0, abs=0.008)


def test_multifractal_random_walk(rng):
    c1, c2 = cumulants(random_walk(rng, 40, 0.05)).values.mean(axis=1)
    assert c1 == pytest.approx(0.55, abs=0.02)
    assert c2 == pytest.approx(-0.05, abs=0.01)


def test_agrees_with_pymultifracs(rng):
    rows = random_walk(rng, 12, 0.03)
    difference = cumulants(rows).values - slow.pymultifracs_cumulants(rows, SCALES, 2)
    assert (abs(difference).max(axis=1) < [0.005, 0.009]).all()


def test_intervals_hold_the_truth(rng):
    found = cumulants(np.cumsum(fractional_noise(rng, 0.6, 100, LENGTH), axis=1))
    low, high = np.quantile(found.resampled, [0.025, 0.975], axis=2)
    truth = np.array([[0.6], [0]])
    assert (((low < truth) & (truth < high)).mean(axis=1) > 0.85).all()
    assert (high - low).max() < 0.15


def test_a_rough_signal_is_flagged(rng):
    details = leaders.wavelet_details(rng.standard_normal((3, LENGTH)), SCALES[-1], 0)
    assert not leaders.log_cumulants(
        details, SCALES, 2, 0, leaders.bootstrap_weights(LENGTH, SCALES, 20)
    ).regular.any()


def test_leaders_beside_bridged_gaps_give_the_known_exponent(rng):
    noise = fractional_noise(rng, 0.7, 30, 2**14)
    runs = [noise[:, start : start + 1800] for start in range(0, 2**14 - 1800, 2000)]
    data, usable = leaders.bridged(runs, [200] * (len(runs) - 1))
    scales = np.arange(3, 8)
    kept = {scale: leaders.clear_leaders(usable, scale) for scale in scales}
    weights = leaders.bootstrap_weights(data.shape[1], scales, 20, kept)
    found = leaders.log_cumulants(leaders.wavelet_details(data, 7, 1), scales, 2, 1, weights, kept)
    assert 0.5 < kept[7].mean() < 0.8
    assert found.values.mean(axis=1) == pytest.approx([-0.3, 0], abs=0.02)
