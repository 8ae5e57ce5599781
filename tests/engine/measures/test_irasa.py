import numpy as np
import pytest

from schizogui.measures.signal.noise import power_law_noise
from schizogui.measures.spectral import irasa
from tests import slow

FACTORS = np.linspace(1.05, 1.5, 20)
EDGES = (1.0, 13.0, 30.0)


def test_fast_form_equals_resampling(rng):
    row = power_law_noise(rng, (1, 4096), 1.5)
    ratios = [(11, 10), (6, 5), (13, 10), (7, 5), (3, 2)]
    found = irasa.irasa(row, 250, np.array([up / down for up, down in ratios]), 30)
    mixed, fractal = (own[: len(found.freqs)] for own in slow.irasa(row[0], 250, ratios))
    inside = found.freqs >= 1
    np.testing.assert_allclose(found.mixed[0], mixed, rtol=1e-3)
    np.testing.assert_allclose(found.fractal[0, inside], fractal[inside], rtol=0.03)


@pytest.mark.parametrize("beta", [0.0, 1.0, 2.0])
def test_recovers_a_slope_under_a_rhythm(rng, beta):
    data = power_law_noise(rng, (20, 2**14), beta) + 0.5 * np.sin(
        2 * np.pi * 10 * np.arange(2**14) / 250
    )
    freqs, mixed, fractal = irasa.irasa(data, 250, FACTORS, 30)
    for low, high in ((1, 13), (13, 30)):
        assert irasa.fit_slope(freqs, fractal, low, high)[0].mean() == pytest.approx(beta, abs=0.08)
    assert freqs[(mixed - fractal).mean(axis=0).argmax()] == pytest.approx(10, abs=0.05)


def p_values(data):
    freqs, _, fractal = irasa.irasa(data, 128, FACTORS, 30)
    return irasa.bimodality_p(
        irasa.bimodality_f(freqs, fractal, EDGES), data.shape[1], 128, FACTORS, EDGES
    )


@pytest.mark.parametrize("beta", [0.5, 2.0])
def test_bimodality_keeps_its_false_positive_rate(rng, beta):
    assert 0.01 < (p_values(power_law_noise(rng, (400, 3840), beta)) < 0.05).mean() < 0.09


def test_bimodality_finds_a_knee(rng):
    spectrum = np.fft.rfft(rng.standard_normal((20, 3840)))
    spectrum /= np.maximum(np.fft.rfftfreq(3840, 1 / 128) / 13, 1) ** 1.75
    assert (p_values(np.fft.irfft(spectrum)) < 0.05).mean() >= 0.9


def test_a_mask_keeps_the_slope_and_the_power_of_known_noise(rng):
    data = power_law_noise(rng, (40, 7680), 1.5)
    mask = irasa.tapered_mask([(0, 1500), (1900, 4000), (4300, 4600), (5200, 7680)], 7680, 128)
    factors, spoiled = np.linspace(1.05, 1.5, 20), np.where(mask > 0, data, 1e6)
    whole, masked = (
        irasa.irasa(data, 128, factors, 30),
        irasa.irasa(spoiled, 128, factors, 30, mask),
    )
    slopes = [irasa.fit_slope(own.freqs, own.fractal, 2, 30)[0].mean() for own in (whole, masked)]
    assert slopes[1] == pytest.approx(slopes[0], abs=0.03)
    above = whole.freqs > 4
    assert masked.mixed[:, above].sum() == pytest.approx(whole.mixed[:, above].sum(), rel=0.03)


def test_windows_taken_together_give_the_mean_of_each_alone():
    windows = np.random.default_rng(0).normal(size=(9, 20, 625)).cumsum(axis=-1)
    factors = np.linspace(1.05, 1.5, 20)
    alone = np.mean([irasa.irasa(window, 250, factors, 30)[1:] for window in windows], axis=0)
    np.testing.assert_allclose(irasa.mean_irasa(windows, 250, factors, 30)[1:], alone, rtol=1e-4)
