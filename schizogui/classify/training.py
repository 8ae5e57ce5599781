"""From a feature table to a validated model."""

from collections import Counter

import numpy as np

from ..analyses.registry import is_headline
from ..analyses.result import Key
from ..analyses.settings import Settings
from ..analyses.table import FeatureTable, Row, shared_cautions
from ..base.arrays import Array
from ..base.errors import InputError
from ..base.text import counted, listed
from ..base.version import VERSION
from .fitting import Problem, fit
from .metrics import Estimate, estimates
from .model import SPREAD_LEVELS, Card, Model, Validation
from .recipe import Recipe, feature_sets
from .validation import FEWEST_PEOPLE, across_sites, by_person, out_of_fold, repeats, smaller_group

FINGERPRINT_LENGTH = 16


def pose_problem(
    table: FeatureTable, groups: tuple[str, str], recipe: Recipe
) -> tuple[Problem, FeatureTable, dict[str, list[int]]]:
    """The problem, the table's rows that are in it, and the columns of each set of features."""
    columns = feature_sets(table.keys, recipe)
    if not columns:
        needed = listed(recipe.analyses) or "an analysis"
        raise InputError(f"The study has none of the features asked for. Run {needed} first.")
    used = sorted({n for own in columns.values() for n in own})
    analysed = {
        r.name for r, v in zip(table.rows, table.values, strict=True) if np.isfinite(v[used]).any()
    }
    table = table.among(lambda row: row.group in groups and row.name in analysed)
    people = np.array([row.person or row.name for row in table.rows], str)
    labels = table.in_group(groups[1])
    if torn := set(people[labels]) & set(people[~labels]):
        names = listed(
            row.name for row, person in zip(table.rows, people, strict=True) if person in torn
        )
        raise InputError(f"{names} are one person, or one recording, but in both groups.")
    values = np.where(np.isfinite(table.values), table.values, np.nan)
    sets = {name: np.ascontiguousarray(values[:, own]) for name, own in columns.items()}
    problem = Problem(sets, labels, people, np.array([r.site for r in table.rows], str), recipe)
    if smaller_group(problem) < FEWEST_PEOPLE:
        raise InputError(
            f"Training needs {FEWEST_PEOPLE} analysed people in each of {listed(groups)}, and the "
            f"smaller group has {smaller_group(problem)}. Add subjects, or set their groups."
        )
    return problem, table, columns


def train(
    table: FeatureTable, groups: tuple[str, str], settings: Settings, recipe: Recipe
) -> Model:
    """Everything but the permutation test, which the caller spreads over workers."""
    problem, table, columns = pose_problem(table, groups, recipe)
    runs, chosen = zip(
        *(out_of_fold(problem, seed) for seed in range(repeats(problem))), strict=True
    )
    held_out = np.array(runs)
    labels, probabilities = by_person(problem, held_out[..., 0])
    mean = probabilities.mean(axis=0).round(4)
    validation = Validation(
        scheme=f"{len(runs)} × {len(chosen[0])}-fold by person".removeprefix("1 × "),
        figures=estimates(labels, probabilities),
        held_out=(sorted(mean[~labels].tolist()), sorted(mean[labels].tolist())),
        across_sites=across_sites(problem),
        confounds=_confounds(problem, table),
        chosen=Counter(name for names in chosen for name in names),
    )
    final = fit(problem, np.random.default_rng(0))
    keys = [table.keys[n] for n in columns[final.feature_set]]
    reference = reference_ranges(table.among(lambda row: row.group == groups[0]))
    needed = {key.analysis for key in keys}
    return Model(
        card=_card(
            table,
            groups,
            recipe,
            validation,
            f"{final.feature_set} ({len(keys):,})",
            sorted(needed),
        ),
        settings=settings.changed(analyses=needed),
        keys=keys,
        fitted=final.as_numbers(),
        spreads=[
            [_quantiles(column[problem.labels == side], SPREAD_LEVELS) for side in (False, True)]
            for column in problem.sets[final.feature_set].T
        ],
        reference=[entry for entry in reference if entry[0].analysis in needed],
        trained_on={
            row.fingerprint[:FINGERPRINT_LENGTH]: own.round(4).tolist()
            for row, own in zip(table.rows, held_out.mean(axis=0), strict=True)
            if row.fingerprint
        },
    )


def _quantiles(values: Array, levels: tuple[float, ...] | Array) -> list[float]:
    present = values[np.isfinite(values)]
    return [float(f"{x:.5g}") for x in np.quantile(present if present.size else [0], levels)]


def reference_ranges(controls: FeatureTable) -> list[tuple[Key, list[float]]]:
    headline = controls.where(is_headline).by_person()
    return [
        (key, _quantiles(column, np.linspace(0, 1, 21)))
        for key, column in zip(headline.keys, headline.values.T, strict=True)
        if np.isfinite(column).sum() >= FEWEST_PEOPLE
    ]


def _confounds(problem: Problem, table: FeatureTable) -> dict[str, Estimate]:
    def quality(row: Row) -> list[float]:
        own = row.quality
        return [own.usable_s, own.bad_channels, own.variance_removed] if own else [np.nan] * 3

    candidates = {
        "age": table.numbers("age")[:, None],
        "sex": table.numbers("sex")[:, None],
        "site": (problem.sites[:, None] == np.unique(problem.sites)).astype(float),
        "quality": np.array([quality(row) for row in table.rows]),
    }
    found = {}
    for name, values in candidates.items():
        if any(len(set(column[np.isfinite(column)])) > 1 for column in values.T):
            recipe = Recipe(penalties=(1.0,))
            alone = Problem({name: values}, problem.labels, problem.people, problem.sites, recipe)
            held_out = np.array([out_of_fold(alone, seed)[0][:, 0] for seed in range(5)])
            found[name] = estimates(*by_person(alone, held_out))["auc"]
    return found


def _card(
    table: FeatureTable,
    groups: tuple[str, str],
    recipe: Recipe,
    validation: Validation,
    features: str,
    analyses: list[str],
) -> Card:
    sizes = [len(own) for own in validation.held_out]
    ages = table.numbers("age")
    sites = {row.site for row in table.rows}
    simulated = any(row.simulated for row in table.rows)
    limits = {
        "It was trained on simulated data, so its figures say nothing about people.": simulated,
        "It was trained and tested at one site, and may fail at another.": len(sites) == 1,
        f"It knows only {listed(groups)}, and cannot tell either from any other condition.": True,
    }
    limits |= dict.fromkeys(validation.confound_warnings, True)
    cautions = shared_cautions(table.rows, analyses)
    method = "Logistic regression" if recipe.method == "logistic" else "Random forest"
    return Card(
        name=method + (" (simulated data)" if simulated else ""),
        data=(
            f"{sizes[1]} {groups[1]} and {sizes[0]} {groups[0]}, from "
            f"{counted(len(sites), 'site')}."
        ),
        features=features[0].upper() + features[1:] + ".",
        limits=[text for text, applies in limits.items() if applies] + [f.text for f in cautions],
        groups=groups,
        n_subjects=len(table.rows),
        n_people=sum(sizes),
        age_range=(np.nanmin(ages), np.nanmax(ages)) if np.isfinite(ages).all() else None,
        sensors=Counter(row.sensors for row in table.rows).most_common(1)[0][0],
        simulated=simulated,
        software=f"SchizoGUI {VERSION}",
        methods_version=min(row.methods_version for row in table.rows),
        eyes_open_share=np.mean(
            [bool(row.quality and row.quality.eyes_open) for row in table.rows]
        ),
        recipe=recipe,
        validation=validation,
    )
