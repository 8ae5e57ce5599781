from dataclasses import replace

import mne
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import sparse, stats
from statsmodels.stats.meta_analysis import combine_effects
from statsmodels.stats.multivariate import test_mvmean as hotelling
from statsmodels.stats.oneway import anova_oneway
from statsmodels.stats.power import TTestIndPower

from schizogui.analyses.result import Key
from schizogui.analyses.table import FeatureTable, Row
from schizogui.base.errors import InputError
from schizogui.electrodes.neighbours import neighbours
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.people.visit_order import visit_order
from schizogui.preprocess.quality import Quality
from schizogui.sources.template import neighbouring_sources, template
from schizogui.stats.clusters import find_clusters
from schizogui.stats.cohort import Context
from schizogui.stats.comparison import compare
from schizogui.stats.finding import CompareSettings
from schizogui.stats.permutation import Design, shuffled_t
from schizogui.stats.sites import random_effects
from tests import designs
from tests.support import table_of

PAIR, GROUPS = ("HC", "SZ"), ["HC"] * 20 + ["SZ"] * 20


def compared(table, question, groups=PAIR, context=None, **settings):
    context = context or Context(xy=designs.XY)
    return compare(table, groups, CompareSettings(**settings), [question], context)


def texts(comparison, code):
    return " ".join(flag.text for flag in comparison.flags if flag.code == code)


@pytest.mark.parametrize("trial", designs.TRIALS, ids=designs.title_of)
def test_false_findings_are_rare_and_a_planted_effect_is_found(trial):
    # At a true 5%, ten or more of 70 happens once in 400 times.
    assert designs.share_with_findings(trial, 0, 70, permutations=100) < 10 / 70
    assert designs.share_with_findings(trial, 1.6, 5, permutations=100) == 1


def test_a_linear_model_equals_statsmodels(rng):
    frame = pd.DataFrame(
        {
            "group": np.repeat(["HC", "SZ", "BD"], [24, 16, 10]),
            "age": rng.normal(40, 9, 50),
            "site": rng.choice(list("ABC"), 50),
            "hand": rng.choice(["left", "right"], 50),
        }
    )
    frame["y"] = rng.normal(
        frame.age / 9 + (frame.site == "B") + (frame.group == "SZ"), 1 + frame.index / 25
    )
    frame.loc[3, "y"] = np.nan
    table = table_of(
        frame[["y"]].to_numpy(),
        frame.group,
        site=frame.site,
        clinical=frame[["age", "hand"]].to_dict("records"),
    )
    found = compared(table, "linear", (*PAIR, "BD"), covariates=["site", "Age", "hand"]).findings
    by_term = {finding.term: finding for finding in found}
    formula = "y ~ 0 + C(group, levels=['HC', 'SZ', 'BD']) + site + age + hand"
    fitted = smf.ols(formula, frame).fit(cov_type="HC2", use_t=True)
    contrasts = np.pad([[-1, 1, 0], [-1, 0, 1], [0, -1, 1]], ((0, 0), (0, 4)))
    for term, contrast in zip(("SZ − HC", "BD − HC", "BD − SZ"), contrasts, strict=True):
        expected = fitted.t_test(contrast)
        assert by_term[term].statistic == pytest.approx(expected.tvalue.item())
        assert by_term[term].p == pytest.approx(
            2 * stats.t.sf(abs(expected.tvalue.item()), by_term[term].df)
        )
        assert 8 < by_term[term].df < fitted.df_resid
    assert by_term["all groups"].statistic == pytest.approx(fitted.f_test(contrasts[:2]).fvalue)
    assert by_term["all groups"].n == (23, 16, 10)


def test_without_covariates_it_is_welchs_test(rng):
    groups = np.repeat(["HC", "SZ", "BD"], [24, 16, 10])
    values = rng.normal(0.6 * (groups == "SZ"), 1 + (groups == "BD"))
    table = table_of(values[:, None], groups)
    welch = stats.ttest_ind(values[groups == "SZ"], values[groups == "HC"], equal_var=False)
    for question in ("groups", "linear"):
        (finding,) = compared(table, question).findings
        assert (finding.test, finding.p) == ("Welch's t", pytest.approx(welch.pvalue))
        power = TTestIndPower().power(finding.detectable, 24, 0.05, 16 / 24)
        assert power == pytest.approx(0.8, abs=1e-4)
    findings = compared(table, "linear", (*PAIR, "BD")).findings
    (overall,) = (finding for finding in findings if finding.kind == "overall")
    assert overall.p == pytest.approx(anova_oneway(values, groups).pvalue, rel=0.1)


def test_the_t_that_is_shuffled_equals_statsmodels_and_welchs(rng):
    second, covariates = np.arange(30) < 11, rng.normal(size=(30, 2))
    values = rng.normal(size=(30, 2)) + covariates
    values[[2, 20], 1] = np.nan
    t, df = next(shuffled_t(values, Design.of_groups(second, np.arange(30) % 2, covariates), 3))
    for n in range(2):
        frame = pd.DataFrame(
            {"y": values[:, n], "g": 1 * second, "a": covariates[:, 0], "b": covariates[:, 1]}
        )
        assert t[0, n] == pytest.approx(
            smf.ols("y ~ g + a + b", frame).fit("pinv", "HC2").tvalues["g"]
        )
    t, df = next(shuffled_t(values[:, :1], Design.of_groups(second, np.zeros(30)), 3))
    welch = stats.ttest_ind(values[second, 0], values[~second, 0], equal_var=False)
    assert (t[0, 0], df[0, 0]) == pytest.approx((welch.statistic, welch.df))


def welchs_p_as_students_t(first, second):
    welch = stats.ttest_ind(first, second, equal_var=False)
    return np.sign(welch.statistic) * stats.t.isf(welch.pvalue / 2, len(first) + len(second) - 2)


@pytest.mark.parametrize("is_paired", [False, True])
def test_clusters_equal_mnes(rng, is_paired):
    values = designs.noise(rng, 40).reshape(40, 6, 20)[..., :19]
    second = np.arange(40) >= 22
    values[second | is_paired, 1:3, 12:] += 0.3 if is_paired else 0.75
    pairs = neighbours(np.array(list(designs.XY.values())))
    scalp = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(19, 19))
    adjacency = mne.stats.combine_adjacency(6, scalp + scalp.T)
    design = Design.of_pairs(40) if is_paired else Design.of_groups(second, np.zeros(40))
    how = {"threshold": stats.t.isf(0.025, design.df), "adjacency": adjacency, "out_type": "mask"}
    how |= {"n_permutations": 1500, "rng": 0, "verbose": "error"}
    if is_paired:
        t, masks, p, _ = mne.stats.permutation_cluster_1samp_test(values, **how)
    else:
        # For two groups MNE keeps only each shuffle's most positive cluster, so it runs both ways.
        (t, masks, _, upward), (*_, downward) = (
            mne.stats.permutation_cluster_test(
                [sign * values[second], sign * values[~second]],
                stat_fun=welchs_p_as_students_t,
                **how,
            )
            for sign in (1, -1)
        )
        p = [np.mean(np.maximum(upward, downward) >= abs(t[mask].sum()) - 1e-9) for mask in masks]
    edges = np.argwhere(np.triu(adjacency.toarray(), 1))
    found = find_clusters(values.reshape(40, -1), design, edges, 5000)
    welch = mne.stats.ttest_ind_no_p(values[second], values[~second], equal_var=False)
    np.testing.assert_allclose(found.t, (t if is_paired else welch).ravel())
    assert len(masks) == len(found.masses) > 1
    for mask, expected in zip(masks, p, strict=True):
        n = found.cluster_of[mask.argmax()]
        np.testing.assert_array_equal(found.cluster_of == n, mask.ravel())
        assert found.p[n] == pytest.approx(
            expected, abs=0.01 + 4 * np.sqrt(expected * (1 - expected) / 1500)
        )


def test_neighbours_are_next_to_each_other():
    pairs = {
        frozenset(TEN_TWENTY[n] for n in pair)
        for pair in neighbours(np.array(list(designs.XY.values())))
    }
    assert {
        frozenset(own.split("-")) for own in ("Cz-C3", "Cz-Pz", "O1-O2", "Fp1-F7", "T7-P7")
    } <= pairs
    assert not {frozenset(own.split("-")) for own in ("C3-C4", "Fz-Pz", "T7-Cz")} & pairs
    assert len(neighbours(np.repeat([[0, 0], [0, 1], [1, 0.0]], 2, axis=0))) == 15
    sources = neighbouring_sources(8196)
    assert 5.5 < 2 * len(sources) / 8196 < 6
    assert not np.ptp(template()["is_right"][sources].astype(int), axis=1).any()


def test_a_cortical_patch_is_found_by_clusters_and_at_each_source(rng):
    regions = template()["region_names"][template()["regions"][:8196]]
    names, is_patch = np.unique(regions), np.isin(regions, ["cuneus-lh", "pericalcarine-lh"])
    score = rng.normal(size=40)
    values = rng.normal(size=(40, 8196))
    values[20:] += np.outer(6 + 2 * score[20:], is_patch)
    means = np.column_stack([values[:, regions == name].mean(axis=1) for name in names])
    places = [*names.tolist(), *(f"source {n}" for n in range(8196))]
    keys = [Key("criticality", "c1", "", place, "sources") for place in places]
    rows = [Row(f"s{n}", group, clinical={"sans": score[n]}) for n, group in enumerate(GROUPS)]
    table, context = FeatureTable(rows, keys, np.hstack([means, values])), Context(regions=regions)
    clusters = compared(table, "clusters", context=context, permutations=100).findings
    found = {own.map.level: own for own in clusters if own.p_corrected < 0.05}
    assert {"cuneus-lh", "pericalcarine-lh"} <= set(found["regions"].places)
    assert found["sources"].members[0, is_patch].mean() > 0.9
    maps = {
        own.term: own.members[0]
        for own in compared(table, "sources", context=context, permutations=100).findings
    }
    for term in ("", "sans in SZ"):
        assert maps[term][is_patch].mean() > 0.7 > 0.005 > maps[term][~is_patch].mean()
    assert not maps["sans in HC"].any()


def test_the_same_people_get_a_paired_test_and_the_others_are_named(rng):
    table = designs.pairs(rng, 1)
    table = table.among(lambda row: row.name != "s25")
    order = rng.permutation(39)
    shuffled = FeatureTable([table.rows[n] for n in order], table.keys, table.values[order])
    before, after = np.delete(table.values[:20, 0], 5), table.values[20:, 0]
    for question in ("groups", "linear"):
        comparison = compared(shuffled, question)
        (finding,) = (own for own in comparison.findings if own.key == table.keys[0])
        assert (finding.test, finding.n) == ("Paired t", (19, 19))
        assert (finding.statistic, finding.p) == pytest.approx(stats.ttest_rel(after, before)[:2])
        assert "p5" in texts(comparison, "left-out")
    assert "same people" in compared(shuffled, "anova").skipped["anova"]


def test_three_conditions_of_the_same_people(rng):
    values = rng.normal(size=(36, 1))
    table = table_of(
        values, np.repeat(list("abc"), 12), person=[f"p{n % 12:02}" for n in range(36)]
    )
    by_term = {own.term: own.p for own in compared(table, "linear", tuple("abc")).findings}
    a, b, c = values.reshape(3, 12)
    assert by_term["c − b"] == pytest.approx(stats.ttest_rel(c, b).pvalue)
    assert by_term["all groups"] == pytest.approx(hotelling(np.column_stack([b - a, c - a])).pvalue)


def test_change_is_tested_on_each_persons_difference(rng):
    table = designs.visits(rng, 1)
    change = table.values[34:, 0] - table.values[:34, 0]
    findings = compared(table, "change").findings
    by_term = {own.term: own for own in findings if own.key == table.keys[0]}
    within, between = by_term["post − pre in SZ"], by_term["group × time, post − pre"]
    assert (within.statistic, within.p) == pytest.approx(stats.ttest_1samp(change[20:], 0)[:2])
    assert between.p == pytest.approx(
        stats.ttest_ind(change[20:], change[:20], equal_var=False).pvalue
    )
    visits = ["baseline", "day 3", "week2", "Month 1", "week 12", "follow-up"]
    assert sorted(rng.permutation(visits).tolist(), key=visit_order) == visits


@pytest.mark.parametrize("own_days", [False, True])
def test_change_between_dates_runs_forwards(rng, own_days):
    table = designs.visits(rng, 1)
    people = sorted({row.person for row in table.rows})

    def dated(row):
        shift = people.index(row.person) % 3 if own_days else 0
        return f"{26 + shift}.03.2026" if row.visit == "pre" else f"{10 + shift}.06.2026"

    by_date = replace(table, rows=[replace(row, visit=dated(row)) for row in table.rows])
    expected, found = (compared(own, "change").findings for own in (table, by_date))
    assert [own.statistic for own in found] == pytest.approx([own.statistic for own in expected])
    span = "2nd visit − 1st visit" if own_days else "10.06.2026 − 26.03.2026"
    assert all(span in own.term for own in found)


@pytest.mark.parametrize("effects", [[0.9, 0.1, 0.4, -0.3], [0.4, 0.1, 0.9, 0.5]])
def test_pooling_equals_statsmodels(effects):
    effects, variances = np.array(effects), np.array([0.05, 0.08, 0.04, 0.1])
    expected = combine_effects(effects, variances, method_re="dl")
    found = random_effects(
        np.append(effects, np.nan)[:, None], np.append(variances, np.nan)[:, None]
    )
    assert found[:, 0] == pytest.approx(
        (
            expected.mean_effect_re,
            max(expected.sd_eff_w_re, expected.sd_eff_w_re_hksj),
            expected.tau2,
            expected.i2,
            expected.test_homogeneity().pvalue,
        )
    )


@pytest.mark.parametrize(
    ("covariates", "cause"),
    [
        (["weight"], "weight cannot be used: nobody.*age"),
        (
            ["site", "age"],
            "site cannot be used: it has the same value.*missing age \\(20\\): s0, s2",
        ),
        (["ward"], "ward cannot be used: it goes wholly with the groups"),
        (["code"], "code cannot be used: the model would have"),
        (["age", "months"], "months cannot be used: it says nothing"),
        (["dose"], "only 0 of HC"),
    ],
)
@pytest.mark.parametrize("question", ["linear", "quade", "clusters"])
def test_a_covariate_that_cannot_be_used_is_refused_by_name(rng, covariates, cause, question):
    clinical = [{"ward": group, "code": f"c{n}"} for n, group in enumerate(GROUPS)]
    for n in range(1, 40, 2):
        clinical[n] |= {"age": n + 20.0, "months": 12 * n + 240.0} | ({"dose": n} if n > 20 else {})
    table = table_of(rng.normal(size=(40, 1)), GROUPS, clinical=clinical, site=list("AB" * 20))
    with pytest.raises(InputError, match=cause):
        compared(table, question, covariates=covariates)
    assert "s0, s2, s4" in texts(compared(table, question, covariates=["age"]), "covariate-missing")


def test_a_corrected_p_is_never_below_its_own(rng):
    for test in ("welch", "racz"):
        for values in rng.exponential(size=(10, 40, 1)) ** 3:
            (found,) = compared(
                table_of(values, GROUPS), "groups", correction="permutation", test=test
            ).findings
            assert found.p_corrected >= found.p


def test_primary_measures_and_pairs_of_electrodes_are_families_apart(rng):
    table = designs.missing(rng, 0)
    pair = Key("rhythms", "log_covariance", "theta", "O1", partner="O2")
    table = FeatureTable(
        table.rows, [*table.keys, pair], np.hstack([table.values, rng.normal(size=(50, 1))])
    )
    comparison = compared(table, "groups", primary=["log_power:theta", "theta:O1", "gamma", "O1"])
    first = {(own.key.location, own.family) for own in comparison.findings[:2]}
    assert first == {(at, "2 tests of primary measures") for at in ("global", "O1")}
    families = {own.family for own in comparison.findings[2:]}
    assert families == {"118 tests of Rhythms", "1 test of Rhythms, pairs of electrodes"}
    assert "no measure gamma" in texts(comparison, "primary-unknown")
    assert "O1 may be rhythms:log_power:delta:O1" in texts(comparison, "primary-unknown")


def test_raczs_preset_has_his_rule_and_his_adjusted_power():
    # His 14 against 14, with the effect that he reports at C3: 1.0994, and a power of 0.3620.
    scores = stats.zscore(stats.norm.ppf(np.linspace(0.04, 0.96, 14)), ddof=1)
    values = np.tile(np.append(scores, scores + 1.0994)[:, None], 19)
    keys = [Key("irasa", "mixed", "delta", site) for site in TEN_TWENTY]
    table = FeatureTable([Row(f"s{n}", PAIR[n >= 14]) for n in range(28)], keys, values)
    his, usual = (
        compared(table, "groups", context=Context(own)).findings[0] for own in ("racz-2021", "auto")
    )
    assert (his.test, usual.test) == ("Student's t", "Welch's t")
    assert his.power == pytest.approx(0.362, abs=0.003)
    assert usual.power > 0.7


def test_each_band_gets_its_anova_and_post_hoc_tests_are_bonferronis(rng):
    table = designs.missing(rng, 1.5)
    findings = compared(table, "anova").findings
    in_theta = [own for own in findings if own.key.band == "theta"]
    assert {"group", "place", "group × place"} <= {own.term for own in in_theta}
    cells = [own for own in in_theta if own.term == "post hoc of group × place"]
    assert len(cells) >= 16
    assert [own.p_corrected for own in cells] == pytest.approx(
        [min(1, len(cells) * own.p) for own in cells]
    )


def test_groups_that_lost_unequal_shares_to_cleaning_are_warned_of(rng):
    quality = Quality(
        verdict="good", reasons=(), usable_s=60, bad_channels=0, variance_removed=0, eyes_open=False
    )
    shares = rng.uniform(0, 0.05, 40) + 0.05 * (np.arange(40) > 19)
    table = table_of(
        rng.normal(size=(40, 1)), GROUPS, quality=[quality] * 40, rejected_share=shares
    )
    comparison = compared(table, "groups")
    assert "time rejected" in texts(comparison, "cleaning-differs")
    assert comparison.codes == {"rhythms": "cleaning-differs"}


@pytest.mark.parametrize("question", ["linear", "quade"])
@pytest.mark.parametrize("correction", ["fdr", "permutation"])
def test_a_feature_that_the_site_fixes_is_not_tested(rng, question, correction):
    table = designs.sites(rng, 0)
    table.values[:, 0] = [0.3 if row.site == "A" else 0.2997 for row in table.rows]
    found = compared(table, question, covariates=["site"], correction=correction).findings
    fixed = next(finding for finding in found if finding.key == table.keys[0])
    assert (np.isnan(fixed.p), fixed.why) == (True, "The covariates alone fix its value.")
    design = Design.of_groups(table.in_group("SZ"), np.zeros(60), np.arange(60) >= 30)
    assert not next(shuffled_t(table.values[:, :1], design, 20))[0].any()


@pytest.mark.parametrize("few", [3, 5])
def test_a_handful_against_many_is_not_found_to_differ_by_chance(rng, few):
    rows = [Row(f"s{n}", "SZ" if n < few else "HC") for n in range(few + 20)]
    keys = [Key("rhythms", "log_power", "theta", f"E{n}") for n in range(300)]
    found_any = 0
    for _ in range(40):
        values = rng.standard_normal((len(rows), len(keys)))
        found = compared(FeatureTable(rows, keys, values), "groups").findings
        found_any += found[0].p_corrected < 0.05
    assert found_any <= 4
    welch = stats.ttest_ind(values[:few], values[few:], equal_var=False).pvalue
    assert sorted(finding.p for finding in found) == pytest.approx(np.sort(welch))
    assert "small group" in found[0].correction


@pytest.mark.parametrize("faster", [0, 15])
def test_groups_that_differ_in_heart_rate_are_warned_of(rng, faster):
    rates = np.tile(rng.normal(70, 8, 20), 2) + faster * (np.arange(40) > 19)
    rates[::5] = np.nan
    comparison = compared(
        table_of(rng.normal(size=(40, 1)), GROUPS, heart_rate_bpm=rates), "groups"
    )
    assert ("heart rate" in texts(comparison, "heart-rate-differs")) == bool(faster)
