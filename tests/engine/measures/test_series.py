import numpy as np
import pytest

from schizogui.measures.fractal.fluctuation import Q, fmf_ssc, true_multifractality
from schizogui.measures.fractal.irregularity import (
    excursions_from_median,
    modified_permutation_entropy,
)
from schizogui.measures.spectral.spectra import welch
from tests import slow
from tests.support import fractional_noise


def cascade(levels, share):
    return share ** np.bitwise_count(np.arange(2**levels)) * (1 - share) ** (
        levels - np.bitwise_count(np.arange(2**levels))
    )


def test_white_noise_gives_the_papers_figures(rng):
    noise = rng.standard_normal((20, 2**15))
    found = [fmf_ssc(row) for row in noise]
    assert np.mean([own.hmax for own in found]) == pytest.approx(0.513, abs=0.012)
    assert np.mean([own.fwhm for own in found]) == pytest.approx(0.240, abs=0.007)
    assert modified_permutation_entropy(noise[0], 7, 3) == pytest.approx(12.18, abs=0.015)


def test_a_binomial_cascade_has_its_known_exponents():
    found, q = fmf_ssc(cascade(15, 0.7)), Q[Q != 0]
    expected = (1 - np.log2(0.7**q + 0.3**q)) / q
    np.testing.assert_allclose(found.hurst[Q != 0], expected, atol=0.05)
    assert found.hmax == pytest.approx(-np.log2(0.7 * 0.3) / 2, abs=0.05)


def test_surrogates_tell_a_cascade_from_a_monofractal(rng):
    measure = np.ones(1)
    for _ in range(13):
        share = rng.choice([0.3, 0.7], len(measure))
        measure = np.column_stack([measure * share, measure * (1 - share)]).ravel()
    assert true_multifractality(measure, rng)[1:] == [True] * 3
    assert true_multifractality(fractional_noise(rng, 0.8, 1, 2**13)[0], rng)[2:] == [False] * 2


def test_a_still_stretch_does_not_break_negative_moments(rng):
    series = rng.standard_normal(4096)
    series[100:200] = 0.3
    assert fmf_ssc(series).fwhm == pytest.approx(0.27, abs=0.1)


def test_entropy_with_ties_equals_the_obvious_version(rng):
    series = rng.integers(0, 4, 3000) / 7
    assert modified_permutation_entropy(series, 7, 3) == pytest.approx(
        slow.permutation_entropy(series, 7, 3)
    )


def test_excursions_of_a_known_series():
    series = np.array([1, 1, -2, -3, -1, 4, 2, -1, -1, 5, 0.0])
    assert excursions_from_median(series) == pytest.approx(3**0.9 * 3 + 2**0.9 * 4 + 2**0.9)


def test_welchs_spectrum_holds_a_tones_power_at_its_frequency():
    freqs, power = welch(3 * np.sin(2 * np.pi * 10 * np.arange(1000) / 62.5), 62.5)
    assert freqs[power.argmax()] == 10
    assert power.sum() * freqs[1] == pytest.approx(3**2 / 2, rel=1e-3)
