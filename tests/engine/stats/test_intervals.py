"""Intervals hold the true effect 95 times in 100. Each column is one simulated study."""

import numpy as np
import pytest

from schizogui.stats.comparison import compare
from schizogui.stats.finding import CompareSettings
from schizogui.stats.sites import POOLED
from tests.support import table_of

STUDIES = 3000


def findings_of(question, values, is_patient, **columns):
    table = table_of(values, np.where(is_patient, "SZ", "HC").tolist(), **columns)
    return compare(table, ("HC", "SZ"), CompareSettings(), [question]).findings


def coverage(findings, truth):
    return np.mean([own.effect_low < truth < own.effect_high for own in findings])


def linear_findings(rng, sizes, g, spread, is_adjusted):
    is_patient = np.repeat([False, True], sizes)
    pooled_sd = np.sqrt(np.average([1, spread**2], weights=np.subtract(sizes, 1)))
    values = rng.normal(size=(sum(sizes), STUDIES)) * np.where(is_patient, spread, 1)[:, None]
    ages = rng.normal(35 + 5 * is_patient, 9)
    values += (g * pooled_sd * is_patient + is_adjusted * ages / 9)[:, None]
    clinical = [{"age": age} if is_adjusted else {} for age in ages]
    return findings_of("linear", values, is_patient, clinical=clinical)


def pooled_findings(rng, sizes, between_sd):
    site = np.repeat(np.arange(len(sizes)), 2 * np.array(sizes))
    is_patient = np.arange(len(site)) % 2 == 1
    own_effects = between_sd * rng.normal(size=(len(sizes), STUDIES))
    values = rng.normal(size=(len(site), STUDIES)) + own_effects[site] * is_patient[:, None]
    found = findings_of("sites", values, is_patient, site=[f"S{n}" for n in site])
    return [own for own in found if own.term == POOLED]


@pytest.mark.parametrize("g", [0, 0.8, 2, -3])
@pytest.mark.parametrize(
    ("sizes", "spread", "is_adjusted"),
    [((14, 14), 1, False), ((14, 14), 1, True), ((40, 12), 2, False)],
)
def test_the_linear_models_g(rng, g, sizes, spread, is_adjusted):
    findings = linear_findings(rng, sizes, g, spread, is_adjusted)
    assert 0.93 < coverage(findings, g) < 0.97
    assert all((own.effect_low * own.effect_high > 0) == (own.p < 0.05) for own in findings)


@pytest.mark.parametrize("sizes", [(20, 20), (40, 10), (20, 20, 20), (40, 15, 8), (15,) * 6])
def test_the_pooled_effect_of_sites_that_differ(rng, sizes):
    findings = pooled_findings(rng, sizes, between_sd=0.6)
    false_share = np.mean([own.p < 0.05 for own in findings])
    assert false_share < 0.06
    assert coverage(findings, 0) == pytest.approx(1 - false_share)
