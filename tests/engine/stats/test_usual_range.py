import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from schizogui.stats.usual_range import fit_usual_ranges

NO_AGE = np.nan


def one_site(values, ages):
    return fit_usual_ranges(values, ages, np.zeros(len(values)), range(values.shape[1]))


def test_without_ages_it_is_the_t_test_of_one_case(rng):
    values, case = rng.normal(3, 2, (16, 1)), np.array([9.0])
    expected = stats.norm.isf(stats.ttest_ind(case, values[:, 0]).pvalue / 2)
    ranges = one_site(values, np.full(16, NO_AGE))
    assert ranges.z_scores(case, 30) == pytest.approx([expected])


def test_with_ages_its_limits_are_a_regressions_prediction_interval(rng):
    ages = rng.uniform(20, 60, 25)
    values = (0.05 * ages + rng.normal(size=25))[:, None]
    line = sm.OLS(values, sm.add_constant(ages)).fit()
    expected = line.get_prediction([1, 55]).conf_int(obs=True)[0]
    ranges = one_site(values, ages)
    assert np.ravel(ranges.limits(55)) == pytest.approx(expected)
    assert ranges.z_scores(expected[1:], 55) == pytest.approx([1.96], abs=1e-3)


@pytest.mark.parametrize("knows_age", [True, False])
@pytest.mark.parametrize("site_sd", [0, 1])
def test_one_healthy_measure_in_twenty_passes_at_a_new_site(rng, site_sd, knows_age):
    sites, count = np.repeat([0, 1, 2, 3], 20), 4000
    ages = rng.uniform(18, 60, 80)
    values = rng.normal(size=(80, count)) + site_sd * rng.normal(size=(4, count))[sites]
    values += 0.05 * ages[:, None]
    ranges = fit_usual_ranges(values[:60], ages[:60], sites[:60], np.arange(count) // 20)
    z = [ranges.z_scores(values[n], ages[n] if knows_age else NO_AGE) for n in range(60, 80)]
    assert 0.03 < (np.abs(z) > 1.96).mean() < 0.065


def test_a_measure_that_few_have_or_that_never_varies_gets_no_range(rng):
    values = rng.normal(size=(20, 3))
    values[:6, 0], values[:, 1], values[0, 2] = np.nan, 1.0, np.nan
    assert np.isfinite(one_site(values, np.full(20, NO_AGE)).variance).tolist() == [0, 0, 1]
