import numpy as np
import pytest

from schizogui.analyses.result import Key
from schizogui.analyses.table import FeatureTable, Row
from schizogui.base.errors import InputError
from schizogui.stats.comparison import compare
from schizogui.stats.finding import CompareSettings
from schizogui.stats.papers import CLAIMS, replicate
from tests.support import table_of

PAIR, GROUPS = ("HC", "SZ"), ["HC"] * 20 + ["SZ"] * 20


def findings(table, question="groups", **settings):
    return compare(table, PAIR, CompareSettings(**settings), [question]).findings


@pytest.mark.parametrize("correction", ["fdr", "holm", "bonferroni", "permutation"])
def test_shuffled_labels_keep_the_nominal_rate_and_a_planted_effect_is_found(rng, correction):
    values = rng.normal(size=(40, 30)) + rng.normal(size=(40, 1))
    alarms = [
        findings(
            table_of(values, rng.permutation(GROUPS)), correction=correction, permutations=200
        )[0].p_corrected
        < 0.05
        for _ in range(200)
    ]
    # Two and a half standard errors above 0.05.
    assert np.mean(alarms) < 0.09
    values[20:, 7] += 3
    best = findings(table_of(values, GROUPS), correction=correction)[0]
    assert (best.key.location, best.family) == ("E7", "30 tests of Rhythms")
    assert best.p_corrected < 0.01 < best.effect_low


def test_missing_and_constant_values(rng):
    values = rng.normal(size=(40, 4))
    values[0, 1], values[:, 2], values[2:20, 3] = np.nan, 5, np.nan
    found = {finding.key.location: finding for finding in findings(table_of(values, GROUPS))}
    assert (found["E0"].n, found["E1"].n, found["E0"].family) == (
        (20, 20),
        (19, 20),
        "2 tests of Rhythms",
    )
    assert "same value" in found["E2"].why
    assert "needs 3" in found["E3"].why


def test_a_small_group_is_explained(rng):
    with pytest.raises(InputError, match="SZ has 2 analysed subjects"):
        findings(table_of(rng.normal(size=(22, 2)), GROUPS[:22]))


def test_confounds_are_warned_of_and_adjusted_for(rng):
    ages = np.append(rng.normal(30, 8, 20), rng.normal(45, 8, 20))
    clinical = [{"age": age, "sex": "MF"[n % 2]} for n, age in enumerate(ages)]
    table = table_of((ages + rng.normal(size=40))[:, None], GROUPS, clinical=clinical, site=GROUPS)
    assert "differ in age and site" in compare(table, PAIR, CompareSettings(), []).flags[0].text
    assert (
        findings(table)[0].p
        < 0.001
        < 0.05
        < findings(table, "quade", correction="permutation")[0].p_corrected
    )
    assert {(f.term, f.effect > 0.9) for f in findings(table, "correlation")[:2]} == {
        ("age in HC", True),
        ("age in SZ", True),
    }


def test_recordings_of_one_person_count_once(rng):
    table = table_of(rng.normal(size=(40, 1)), GROUPS, fingerprint=[str(n // 2) for n in range(40)])
    assert findings(table)[0].n == (10, 10)


def test_kendalls_w_is_one_where_cost_orders_everyone_alike(rng):
    keys = [Key("dynamic", "D_mean", "delta", threshold=cost) for cost in ("0.15", "0.20", "0.25")]
    table = FeatureTable(
        [Row(str(n), g) for n, g in enumerate(GROUPS)], keys, np.sort(rng.random((40, 3)))
    )
    assert [finding.effect for finding in findings(table, "friedman")] == pytest.approx([1, 1])


def test_a_papers_contrasts_get_their_verdicts(rng):
    claims = CLAIMS["racz-2020"][:3]
    values = rng.normal(size=(40, 2)) + np.outer(np.arange(40) >= 20, [3, -3])
    table = FeatureTable(
        [Row(str(n), g) for n, g in enumerate(GROUPS)], [c.key for c in claims[:2]], values
    )
    assert [own.verdict for own in replicate(table, PAIR, "racz-2020")[:3]] == [
        "replicates",
        "opposite",
        "not testable here",
    ]
