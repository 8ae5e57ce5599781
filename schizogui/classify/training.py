"""From a feature table to a validated model."""

from collections import Counter

import numpy as np

from ..analyses.registry import feature_of
from ..analyses.result import Key
from ..analyses.settings import Settings
from ..analyses.signatures import signature_of
from ..analyses.table import FINGERPRINT_LENGTH, FeatureTable, Row, shared_cautions
from ..base.arrays import Array
from ..base.errors import InputError
from ..base.progress import report_progress
from ..base.text import counted, listed
from ..base.version import VERSION
from ..io.recording_summary import READER_VERSION
from ..people.groups import spoken
from .confounds import confound_aucs
from .feature_sets import ABSOLUTE, feature_sets
from .fitting import Problem, fit, inner_folds
from .metrics import estimates
from .model import SPREAD_LEVELS, Card, Model, Validation
from .recipe import MEAN, Recipe
from .site_check import setups_of
from .validation import FEWEST_PEOPLE, across_sites, by_person, out_of_fold, smaller_group

_LEAST_BELIEVABLE = 0.9


def pose_problem(
    table: FeatureTable, groups: tuple[str, str], recipe: Recipe, settings: Settings | None = None
) -> tuple[Problem, FeatureTable, dict[str, list[int]]]:
    """The problem, the table's rows that are in it, and the columns of each set of features."""
    settings = settings or Settings()
    columns = feature_sets(table.keys, recipe, settings, _gains_compare(table, groups))
    if not columns and feature_sets(table.keys, recipe.changed(below_30_hz=False), settings):
        raise InputError(
            "All the features asked for read above 30 Hz, where amplifiers and muscle differ. Set "
            "the low-pass to 30 Hz, or turn off “Stay below 30 Hz” (--above-30-hz)."
        )
    if not columns:
        needed = listed(recipe.analyses) or "an analysis"
        raise InputError(f"The study has none of the features asked for. Run {needed} first.")
    used = sorted({n for indices in columns.values() for n in indices})
    analysed = {
        r.name for r, v in zip(table.rows, table.values, strict=True) if np.isfinite(v[used]).any()
    }
    table = table.among(lambda row: row.group in groups and row.name in analysed)
    labels = table.in_group(groups[1])
    people = people_of(table.rows, labels)
    values = np.where(np.isfinite(table.values), table.values, np.nan)
    sets = {name: np.ascontiguousarray(values[:, indices]) for name, indices in columns.items()}
    if ABSOLUTE in sets:
        sets[ABSOLUTE][[not row.has_believable_gain for row in table.rows]] = np.nan
    problem = Problem(sets, labels, people, np.array([r.site for r in table.rows], str), recipe)
    if smaller_group(problem) < FEWEST_PEOPLE:
        raise InputError(
            f"Training needs {FEWEST_PEOPLE} analysed people in each of {listed(groups)}, and the "
            f"smaller group has {smaller_group(problem)}. Add subjects, or set their groups."
        )
    return problem, table, columns


def people_of(rows: list[Row], labels: Array) -> Array:
    """Each row's person. No one may be in both groups."""
    people = np.array([row.person or row.name for row in rows], str)
    if torn := set(people[labels]) & set(people[~labels]):
        names = listed(row.name for row, person in zip(rows, people, strict=True) if person in torn)
        raise InputError(f"{names} are one person, or one recording, but in both groups.")
    return people


def _gains_compare(table: FeatureTable, groups: tuple[str, str]) -> bool:
    """Absolute power would tell sites or amplifiers apart, so there must be only one."""
    rows = [row for row in table.rows if row.group in groups]
    is_one_setup = len({(row.site, row.equipment) for row in rows}) == 1
    believable = sum(row.has_believable_gain for row in rows)
    return is_one_setup and believable >= _LEAST_BELIEVABLE * len(rows)


def train(
    table: FeatureTable,
    groups: tuple[str, str],
    settings: Settings,
    recipe: Recipe,
    threads: int = 1,
) -> Model:
    """Everything but the learning curve and the permutation test, which take far longer."""
    problem, table, columns = pose_problem(table, groups, recipe, settings)
    runs, chosen = [], []
    for seed in range(recipe.learner.repeats):
        report_progress(f"round {seed + 1} of {recipe.learner.repeats}")
        run, names = out_of_fold(problem, seed, threads)
        runs.append(run)
        chosen.append(names)
    held_out = np.array(runs)
    labels, probabilities = by_person(problem, held_out[..., 0])
    mean = probabilities.mean(axis=0).round(4)
    validation = Validation(
        scheme=f"{len(runs)} × {len(chosen[0])}-fold by person".removeprefix("1 × "),
        figures=estimates(labels, probabilities),
        held_out=(sorted(mean[~labels].tolist()), sorted(mean[labels].tolist())),
        across_sites=across_sites(problem),
        confounds=confound_aucs(table.rows, problem.labels),
        chosen=Counter(name for names in chosen for name in names),
    )
    final = fit(problem, inner_folds(problem, np.random.default_rng(0)))
    keys = [table.keys[n] for name in final.members for n in columns[name]]
    families = listed(f"{name} ({len(columns[name]):,})" for name in final.members)
    features = f"{MEAN}: {families}" if final.feature_set == MEAN else families
    needed = {key.analysis for key in keys}
    signature = table.rows[0].signature or signature_of(settings, names=needed)
    used = {name: method for name, method in signature.analyses.items() if name in needed}
    return Model(
        signature=signature.changed(analyses=used),
        card=_card(table, groups, recipe, validation, features, keys),
        settings=settings.changed(analyses=needed),
        keys=keys,
        fitted=final.saved(),
        spreads=[
            [_quantiles(column[problem.labels == side], SPREAD_LEVELS) for side in (False, True)]
            for column in np.hstack([problem.sets[name] for name in final.members]).T
        ],
        trained_on={
            row.fingerprint[:FINGERPRINT_LENGTH]: probability.round(4).tolist()
            for row, probability in zip(table.rows, held_out.mean(axis=0), strict=True)
            if row.fingerprint
        },
    )


def _quantiles(values: Array, levels: tuple[float, ...] | Array) -> list[float]:
    present = values[np.isfinite(values)]
    return [float(f"{x:.5g}") for x in np.quantile(present if present.size else [0], levels)]


def _card(
    table: FeatureTable,
    groups: tuple[str, str],
    recipe: Recipe,
    validation: Validation,
    features: str,
    keys: list[Key],
) -> Card:
    sizes = [len(probabilities) for probabilities in validation.held_out]
    ages = table.numbers("age")
    sites = {row.site for row in table.rows}
    simulated = any(row.simulated for row in table.rows)
    is_absolute = any(feature_of(key).is_absolute for key in keys)
    limits = {
        "It reads absolute power, so it holds only for the same amplifier and gain.": is_absolute,
        "It was trained on simulated data, so its figures say nothing about people.": simulated,
        "It was trained and tested at one site, and may fail at another.": len(sites) == 1,
        f"It knows only {listed(groups)}, and cannot tell either from any other condition.": True,
    }
    limits |= dict.fromkeys(validation.confound_warnings, True)
    cautions = shared_cautions(table.rows, sorted({key.analysis for key in keys}))
    return Card(
        name=recipe.learner.title + (" (simulated data)" if simulated else ""),
        data=(
            f"{sizes[1]} {spoken(groups[1])} and {sizes[0]} {spoken(groups[0])}, from "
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
        methods_version=first.reader.version
        if (first := table.rows[0].signature)
        else READER_VERSION,
        eyes_open_share=np.mean(
            [bool(row.quality and row.quality.eyes_open) for row in table.rows]
        ),
        recipe=recipe,
        validation=validation,
        setups=setups_of(table.rows),
    )
