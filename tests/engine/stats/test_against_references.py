import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.diagnostic import lilliefors
from statsmodels.stats.meta_analysis import effectsize_smd
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.power import TTestIndPower

from schizogui.stats import adjusted, decoding
from schizogui.stats.anova import anova
from schizogui.stats.correction import adjusted_p
from schizogui.stats.permutation import Design, max_t_p
from schizogui.stats.two_groups import against_zero, two_groups


@pytest.mark.parametrize("method", ["holm", "fdr_bh", "bonferroni"])
def test_corrections_equal_statsmodels_with_ties(rng, method):
    p_values = (rng.uniform(size=40) ** 5).round(3)
    np.testing.assert_allclose(
        adjusted_p(p_values, method.removesuffix("_bh")), multipletests(p_values, method=method)[1]
    )


def test_raczs_rule_column_by_column(rng):
    first = np.hstack([rng.normal(size=(20, 40)), rng.exponential(size=(20, 20)).round(1)])
    second = rng.normal(0.5, np.linspace(1, 3, 60), (25, 60))
    found = two_groups(first, second, "racz")
    assert set(found["test"]) == {"Student's t", "Welch's t", "Mann-Whitney U"}
    for n, (a, b) in enumerate(zip(first.T, second.T, strict=True)):
        tail = stats.f.sf(a.var(ddof=1) / b.var(ddof=1), 19, 24)
        normal = min(lilliefors(a)[1], lilliefors(b)[1]) >= 0.05
        test = (
            stats.ttest_ind(a, b, equal_var=0.025 <= tail <= 0.975)
            if normal
            else stats.mannwhitneyu(a, b)
        )
        g, variance = effectsize_smd(b.mean(), b.std(ddof=1), 25, a.mean(), a.std(ddof=1), 20)
        assert (found["p"][n], found["effect"][n]) == pytest.approx((test.pvalue, g))
        assert found["effect_high"][n] == pytest.approx(g + 1.96 * variance**0.5, abs=0.01)
        assert found["power"][n] == pytest.approx(
            TTestIndPower().power(g, 20, 0.05, 1.25), abs=1e-6
        )


def test_against_zero(rng):
    values = np.column_stack(
        [stats.norm.ppf(np.linspace(0.02, 0.98, 30)) + 0.4, rng.exponential(size=30) ** 3 - 0.2]
    )
    expected = [stats.ttest_1samp(values[:, 0], 0).pvalue, stats.wilcoxon(values[:, 1]).pvalue]
    np.testing.assert_allclose(against_zero(values, "racz")["p"], expected)


def test_quades_own_example():
    y = [16, 60, 82, 126, 137, 44, 67, 87, 100, 142, 17, 28, 105, 149, 160]
    x1 = [26, 10, 42, 49, 55, 21, 28, 5, 12, 58, 1, 19, 41, 48, 35]
    x2 = [12, 21, 24, 29, 34, 17, 2, 40, 38, 36, 8, 1, 9, 28, 16]
    found = adjusted.quade(np.array(y), np.column_stack([x1, x2]), np.repeat([0, 1, 2], 5))
    assert found == pytest.approx((4.730965, 0.030554), abs=1e-6)


def test_ancova_and_correlations(rng):
    x, y = rng.normal(size=(2, 30, 1))
    group = np.arange(30) < 12
    y += x + group[:, None]
    fitted = smf.ols("y ~ x + g", pd.DataFrame({"x": x[:, 0], "y": y[:, 0], "g": group * 1})).fit()
    found = adjusted.ancova(y, x, group)
    assert (found["statistic"][0], found["p"][0]) == pytest.approx(
        (fitted.tvalues["g"] ** 2, fitted.pvalues["g"])
    )
    for method, test in (("pearson", stats.pearsonr), ("spearman", stats.spearmanr)):
        found = adjusted.correlation(y, x[:, 0], method)
        assert (found["effect"][0], found["p"][0]) == pytest.approx(tuple(test(x[:, 0], y[:, 0])))


def long_form(values, second):
    subject, band, place = np.indices(values.shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "y": values.ravel(),
            "subject": subject,
            "group": second[subject],
            "band": band,
            "place": place,
        }
    )


def test_anova_as_published_is_the_full_factorial(rng):
    values, second = rng.normal(size=(13, 3, 4)), np.arange(13) < 5
    fitted = smf.ols(
        "y ~ C(group, Sum) * C(band, Sum) * C(place, Sum)", long_form(values, second)
    ).fit()
    expected = anova_lm(fitted, typ=3)
    for term in anova(values, second, ["band", "place"], independent=True):
        row = expected.loc[":".join(f"C({name}, Sum)" for name in term.name.split(" × "))]
        assert (term.f, term.p) == pytest.approx((row["F"], row["PR(>F)"]))


def test_anova_by_subject(rng):
    values, second = rng.normal(size=(14, 2, 3)), np.arange(14) < 7
    terms = {term.name: term for term in anova(values, second, ["band", "place"])}
    for name, own in (
        ("group", values.mean(axis=(1, 2))),
        ("group × band", (values[:, 0] - values[:, 1]).mean(axis=1)),
    ):
        assert terms[name].p == pytest.approx(stats.ttest_ind(own[second], own[~second]).pvalue)
    # With the groups' means made equal, a plain repeated-measures ANOVA differs only in its df.
    values[second] += values[~second].mean(axis=0) - values[second].mean(axis=0)
    plain = AnovaRM(long_form(values, second), "y", "subject", ["band", "place"]).fit().anova_table
    terms = {term.name: term for term in anova(values, second, ["band", "place"])}
    assert terms["band × place"].f == pytest.approx(plain.loc["band:place", "F Value"] * 12 / 13)
    assert 1 <= terms["place"].df[0] < 2


def test_max_t_equals_scipys_permutation_test(rng):
    values, second = rng.normal(size=(24, 6)), np.arange(24) < 10
    values[second, 0] += 1

    def largest(rows_a, rows_b):
        return -stats.ttest_ind(values[rows_a], values[rows_b], equal_var=False).pvalue.min()

    rows = np.flatnonzero(second), np.flatnonzero(~second)
    expected = stats.permutation_test(
        rows, largest, n_resamples=3000, alternative="greater", rng=rng
    ).pvalue
    assert max_t_p(values, Design.of_groups(second, np.zeros(24)), 20_000).min() == pytest.approx(
        expected, abs=0.02
    )


def test_decoding_equals_scikit_learn_and_finds_a_planted_place(rng):
    labels = np.arange(47) < 21
    values = rng.standard_t(3, (47, 60)) + np.outer(labels, np.append(np.linspace(0, 1.5, 59), 9))
    found = decoding.decode(values, labels, 200)
    folds = PredefinedSplit(decoding.stratified_folds(labels, 10, np.random.default_rng(0)))
    model = make_pipeline(StandardScaler(), LogisticRegression(tol=1e-8))
    expected = [
        (cross_val_predict(model, own[:, None], labels, cv=folds) == labels).mean()
        for own in values.T
    ]
    np.testing.assert_allclose(found.accuracy, expected)
    np.testing.assert_array_equal(found.p < 0.05, found.accuracy > found.threshold)
    assert found.p[-1] < 0.01


def test_decoding_keeps_its_error_rate(rng):
    labels = np.arange(30) < 15
    assert (
        np.mean(
            [
                decoding.decode(rng.normal(size=(30, 20)), labels, 100).p.min() < 0.05
                for _ in range(100)
            ]
        )
        < 0.1
    )
