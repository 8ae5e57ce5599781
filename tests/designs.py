"""Simulated cohorts of each design, with or without a planted effect."""

import numpy as np

from schizogui.analyses.methods.rhythms import BANDS
from schizogui.analyses.result import GLOBAL, Key
from schizogui.analyses.table import FeatureTable, Row
from schizogui.electrodes.sites import TEN_TWENTY, map_position, standard_positions
from schizogui.stats.cohort import Context
from schizogui.stats.comparison import compare
from schizogui.stats.finding import CompareSettings

XY = {site: map_position(site, standard_positions()[site]) for site in TEN_TWENTY}
KEYS = [Key("rhythms", "log_power", band, at) for band in BANDS for at in (*TEN_TWENTY, GLOBAL)]
_PLACES = np.array(list(XY.values()))
_SPREAD = np.exp(-((_PLACES[:, None] - _PLACES) ** 2).sum(axis=2) / 0.15)
_SPREAD /= np.linalg.norm(_SPREAD, axis=0)
IS_THETA = np.array([key.band == "theta" for key in KEYS])


def noise(rng, count):
    """Of SD 1 at each electrode, shared with its neighbours."""
    local = rng.standard_normal((count, len(BANDS), 19)) @ _SPREAD
    return np.dstack([local, local.mean(axis=2)]).reshape(count, -1)


def _table(values, groups, **columns):
    rows = [
        Row(f"s{n}", str(group), **{name: own[n] for name, own in columns.items()})
        for n, group in enumerate(groups)
    ]
    return FeatureTable(rows, KEYS, values)


def _planted(effect, is_patient):
    return effect * np.outer(is_patient, IS_THETA)


def unequal(rng, effect):
    """40 against 12, the small group with twice the spread."""
    is_patient = np.arange(52) >= 40
    values = (noise(rng, 52) + _planted(effect, is_patient)) * (1 + is_patient[:, None])
    return _table(values, np.where(is_patient, "SZ", "HC"))


def sites(rng, effect):
    """Two sites that differ widely, with 80% of one's people and 20% of the other's patients."""
    is_second, is_patient = np.arange(60) >= 30, np.isin(np.arange(60), [*range(6), *range(36, 60)])
    values = noise(rng, 60) * (1 + 0.5 * is_second[:, None]) + _planted(effect, is_patient)
    values += np.outer(is_second, 2 * noise(rng, 1))
    return _table(
        values, np.where(is_patient, "SZ", "HC"), site=np.where(is_second, "B", "A").tolist()
    )


def six_sites(rng, effect):
    """Six sites that differ widely, with 30% or 70% patients among their 20 people."""
    site = np.arange(120) // 20
    is_patient = np.arange(120) % 20 < np.where(site % 2, 6, 14)
    values = noise(rng, 120) + _planted(effect, is_patient) + 2 * noise(rng, 6)[site]
    return _table(values, np.where(is_patient, "SZ", "HC"), site=[f"S{n}" for n in site])


def ages(rng, effect):
    """Patients ten years older, and every measure changing with age."""
    is_patient = np.arange(50) >= 25
    age = rng.normal(30 + 10 * is_patient, 9)
    values = noise(rng, 50) + _planted(effect, is_patient) + np.outer(age / 9, noise(rng, 1))
    return _table(values, np.where(is_patient, "SZ", "HC"), clinical=[{"age": own} for own in age])


def pairs(rng, effect):
    """20 people in both groups, who differ far more from each other than from themselves."""
    is_after = np.arange(40) >= 20
    values = np.tile(3 * noise(rng, 20), (2, 1)) + noise(rng, 40) + _planted(effect, is_after)
    return _table(values, np.where(is_after, "SZ", "HC"), person=[f"p{n % 20}" for n in range(40)])


def missing(rng, effect):
    """25 against 25, of whom a fifth lack three electrodes, and some a band."""
    is_patient = np.arange(50) >= 25
    values = noise(rng, 50) + _planted(effect, is_patient)
    values[np.ix_(rng.choice(50, 10), [key.location in ("Fp1", "T7", "O2") for key in KEYS])] = (
        np.nan
    )
    values[np.ix_(rng.choice(25, 6), [key.band == "beta2" for key in KEYS])] = np.nan
    return _table(values, np.where(is_patient, "SZ", "HC"))


def three_groups(rng, effect):
    """30, 20 and 12 people, the last with twice the spread."""
    groups = np.repeat(["HC", "SZ", "BD"], [30, 20, 12])
    values = (noise(rng, 62) + _planted(effect, groups == "SZ")) * (1 + (groups == "BD")[:, None])
    return _table(values, groups)


def visits(rng, effect):
    """20 and 14 people seen twice. All change alike, unless an effect is planted."""
    is_later, is_patient = np.arange(68) >= 34, np.arange(68) % 34 >= 20
    values = (
        np.tile(3 * noise(rng, 34), (2, 1)) + noise(rng, 68) + np.outer(is_later, noise(rng, 1))
    )
    return _table(
        values + _planted(1.4 * effect, is_later & is_patient),
        np.where(is_patient, "SZ", "HC"),
        person=[f"p{n % 34}" for n in range(68)],
        visit=np.where(is_later, "post", "pre").tolist(),
    )


PERMUTED = {"correction": "permutation"}
# The cohort, the question, its settings, and the kind of finding that is counted.
TRIALS = [
    *((own, "groups", how, "") for own in (unequal, pairs, missing) for how in ({}, PERMUTED)),
    *((own, "linear", how, "") for own in (sites, ages) for how in ({}, PERMUTED)),
    *((own, "clusters", {}, "") for own in (unequal, pairs, missing, sites)),
    (ages, "clusters", {"covariates": ["age"]}, ""),
    *((own, "summary", {}, "") for own in (unequal, sites)),
    (six_sites, "sites", {}, ""),
    (three_groups, "linear", {}, "overall"),
    (three_groups, "linear", {}, ""),
    (visits, "change", {}, "group × time"),
]


def share_with_findings(trial, effect, runs, permutations=200):
    """Of seeded cohorts, the share with any finding; with an `effect`, with one in theta."""
    cohort, question, changes, kind = trial
    settings, rng, count = (
        CompareSettings(permutations=permutations, **changes),
        np.random.default_rng(0),
        0,
    )
    for _ in range(runs):
        table = cohort(rng, effect)
        groups = ("HC", "SZ", "BD")[: len({row.group for row in table.rows})]
        findings = compare(table, groups, settings, [question], Context(xy=XY)).findings
        found = [own for own in findings if own.kind == kind and own.p_corrected < 0.05]
        count += any(not effect or "theta" in own.key.band for own in found)
    return count / runs


def title_of(trial):
    cohort, question, changes, kind = trial
    return " ".join(filter(None, [cohort.__name__, question, changes.get("correction"), kind]))
