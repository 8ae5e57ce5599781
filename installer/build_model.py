"""Fit the bundled model on the Moscow and Semmelweis cohorts, and measure every candidate.

    python installer/build_model.py COHORTS

COHORTS holds moscow/ and semmelweis/, each with its participants.tsv, and the tables in
band-power/. The candidates were fixed before any was run, and the primary one ships whatever the
others score.
"""

import sys
from collections.abc import Callable
from concurrent.futures import Executor
from pathlib import Path

import numpy as np
from outside_sites import four_bands, outside_aucs

from schizogui.analyses.places import SCALP_NETWORKS
from schizogui.analyses.registry import analyses, feature_of
from schizogui.analyses.result import GLOBAL, Key
from schizogui.analyses.settings import Settings
from schizogui.analyses.table import FeatureTable, Row
from schizogui.base.arrays import Array
from schizogui.classify.model import Model
from schizogui.classify.recipe import Recipe
from schizogui.classify.training import pose_problem, train
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions
from schizogui.people.finding import look_through
from schizogui.people.groups import HC, SZ
from schizogui.people.plan import Answers, Entry
from schizogui.people.planning import make_plan
from schizogui.preprocess.pipeline import clean_recording
from schizogui.preprocess.quality import judge
from schizogui.preprocess.settings import Corrections
from schizogui.study.running.cluster import workers
from schizogui.study.running.model_jobs import with_slow_tests
from schizogui.study.running.steps import summarise_file

OUTPUT = Path(__file__).parents[1] / "resources" / "bundled_model.json"
SHARED_SITES = [site for site in TEN_TWENTY if site not in ("Fp1", "Fp2", "Fz")]
# No components are removed: that reads above 30 Hz, and one cohort has had ICA already.
SETTINGS = Settings().updated(
    {
        "analyses": ["rhythms", "irasa"],
        "cleaning": {
            "only_sites": SHARED_SITES,
            "clean_whole_cap": True,
            "sensors": "eeg",
            "lowpass_hz": 30,
            "filter_order": 8,
            "mains": "off",
            "ica": False,
        },
        "shape": {"sfreq": 128, "sites": SHARED_SITES},
        "options": {"irasa": {"fmax_hz": 20, "segment_s": 30}},
    }
)
FIXED = Recipe(features="all", penalties=(0.1,), permutations=1000)


def _power_at(wanted: Callable[[str], bool]) -> Callable[[Key], bool]:
    return lambda key: (
        key.feature == "alpha_peak" or (key.feature == "log_power" and wanted(key.location))
    )


PRIMARY = "Whole-head band power and alpha peak (primary)"
CANDIDATES: dict[str, Callable[[Key], bool]] = {
    PRIMARY: _power_at(lambda place: place == GLOBAL),
    "The same, with whole-head IRASA": lambda key: key.location == GLOBAL,
    "Band power by network and alpha peak": _power_at(lambda place: place in SCALP_NETWORKS),
    "Band power by channel and alpha peak": _power_at(lambda place: place in SHARED_SITES),
    "Band covariances": lambda key: key.feature == "log_covariance",
}
DATA = (
    "Moscow: 34 adolescents with schizophrenia-spectrum symptoms and 30 healthy ones, published by "
    "N. Gorbachevskaya and S. Borisov (Borisov et al. 2005, doi:10.1007/s10747-005-0042-z). "
    "Semmelweis: 22 adults with schizophrenia and 23 healthy ones (Racz et al. 2025, "
    "doi:10.1038/s41537-025-00568-3). Each cohort's own clinicians made the diagnoses."
)
FEATURES = (
    "Relative power in six bands from 1 to 30 Hz, averaged over 16 electrodes against their "
    "average, and the alpha peak frequency. Logistic regression with C = 0.1."
)
LIMITS = (
    "Its samples are small, so every figure has a wide interval.",
    "It learned from adolescents and medicated adults. It may read medication, drowsiness or age.",
    "Its controls were healthy, so it cannot tell schizophrenia from any other disorder.",
    "In Seoul, band power did not tell schizophrenia from other psychiatric diagnoses.",
    "Two sites say little about a third. These features were named before any was tried here, but "
    "their family was already known to carry between these two sites, so even the figures across "
    "sites are optimistic.",
)


def features_of_file(who: Entry, settings: Settings) -> tuple[Row, dict[Key, float], Array]:
    """Outside a study, because opening one needs the very model that is being built."""
    cleaning = clean_recording(
        read_recording(who.path), settings.cleaning, settings.harmonisation, Corrections()
    )
    features: dict[Key, float] = {}
    for name in settings.analyses:
        features |= analyses()[name].run(cleaning.clean, settings.options[name]).features
    summary = summarise_file(who.path, ReadOptions())[0]
    about = (who.name, who.group, who.person, who.site, who.clinical)
    row = Row(
        *about,
        quality=judge(cleaning),
        fingerprint=summary.signal_fingerprint,
        equipment=summary.header.equipment,
    )
    return row, features, four_bands(cleaning.clean)


def cohort_table(cohorts: Path, executor: Executor) -> tuple[FeatureTable, Array]:
    """The model's features, and the stand-in's."""
    jobs = []
    for folder in (cohorts / "moscow", cohorts / "semmelweis"):
        for entry in make_plan(look_through([folder]), Answers()).entries:
            jobs.append(executor.submit(features_of_file, entry, SETTINGS))
    found = [job.result() for job in jobs]
    return FeatureTable.of(site_result[:2] for site_result in found), np.array(
        [site_result[2] for site_result in found]
    )


def measured(name: str, table: FeatureTable, recipe: Recipe) -> Model:
    model = train(table, (HC, SZ), SETTINGS, recipe)
    validation = model.card.validation
    within = [
        train(table.among(lambda row, at=site: row.site == at), (HC, SZ), SETTINGS, recipe)  # type: ignore[misc]
        for site in validation.across_sites
    ]
    figures = [validation.figures["auc"], *validation.across_sites.values()]
    figures += [site_model.card.validation.figures["auc"] for site_model in within]
    print(f"| {name} | {' | '.join(figure.text() for figure in figures)} |", flush=True)
    return model


def main(cohorts: Path) -> None:
    with workers() as (executor, _):
        table, bands = cohort_table(cohorts, executor)
        table = table.where(
            lambda key: SETTINGS.highest_hz(key) <= 30 and feature_of(key).family != "secondary"
        )
        print("| Features | Both | Unseen Moscow | Unseen Semmelweis | In Moscow | In Semmelweis |")
        models = {
            name: measured(name, table.where(candidate), FIXED)
            for name, candidate in CANDIDATES.items()
        }
        problem = pose_problem(table.where(CANDIDATES[PRIMARY]), (HC, SZ), FIXED)[0]
    model = with_slow_tests(models[PRIMARY], problem)
    model = model.with_permutations(
        [round(shuffled_auc, 4) for shuffled_auc in model.card.validation.permutation_aucs]
    )
    # Moscow gives no ages; its subjects were adolescents.
    ages = (10, max(row.number("age") for row in table.rows if "age" in row.clinical))
    outside = outside_aucs(cohorts / "band-power", SHARED_SITES, bands, table.in_group(SZ))
    card = model.card.changed(
        validation=model.card.validation.changed(stand_in=outside),
        name="Bundled model",
        data=DATA,
        features=FEATURES,
        limits=LIMITS,
        age_range=ages,
    )
    model.changed(card=card, settings=SETTINGS.changed(analyses=["rhythms"])).save(OUTPUT)
    print({name: figure.text() for name, figure in card.validation.figures.items()})
    print(card.validation.permutation_p, card.validation.confounds, outside)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
