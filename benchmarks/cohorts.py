"""Whole studies."""

import statistics
import time
from dataclasses import replace

import numpy as np

import schizogui
from schizogui.electrodes.sites import layout_positions
from tests.support import eeg, write_edf

from .measuring import peak_memory, shared_folder, show, timed


def analysed(*arguments, **options):
    def run():
        assert not schizogui.analyze(*arguments, **options).failed

    return timed(run)


def training(given):
    study = given.inside / "study"
    analysed(shared_folder(given, "Training") / "cohorts/moscow", study)
    seconds = timed(lambda: schizogui.train(study, given.inside / "m.json"))
    show("Logistic regression, 64 subjects, 100 permutations", f"{seconds:.0f} s")


def report(given):
    from schizogui.report.subject_report import write_subject_report
    from schizogui.study.store.snapshot import Snapshot

    path, study = (
        shared_folder(given, "A report") / "formats/edf/Subject00_1.edf",
        given.inside / "s",
    )
    times = []
    for analyses in (None, ["all"]):
        analysed(path, study, analyses=analyses)
        (subject_id,) = Snapshot.load(study).subjects
        times.append(
            timed(lambda id_=subject_id: write_subject_report(study, id_, given.inside / "a.pdf"))
        )
    show(
        "A subject's PDF from stored results",
        f"{times[0]:.1f} s, imports included; {times[1]:.1f} s with all six analyses",
    )


def throughput(given):
    moscow = shared_folder(given, "Throughput") / "cohorts/moscow"
    one, two = (analysed(moscow, given.inside / str(jobs), jobs=jobs) for jobs in (1, 2))
    show(
        "Default pipeline on Moscow, two workers against one",
        f"{two:.0f} s against {one:.0f} s; {one / two:.2f} times the throughput",
    )


def thousand(given):
    from .window import Stalls, opened, spin

    for n in range(1000):
        write_edf(given.inside / f"data/{n:04}.edf", eeg(n))
    window, found = opened(), []
    workspace = window.workspace

    def shown(subject_id):
        spin(0.5)
        began = time.perf_counter()
        workspace.select(subject_id)
        spin(0.01, until=lambda: window.panel("Load").traces.feed.chunk)
        return time.perf_counter() - began

    for count in (100, 1000):
        workspace.adopt(None)
        workspace.ensure_study()
        workspace.use_settings(
            workspace.snapshot.settings.updated(
                {"cleaning": {"ica": False}, "analyses": ["rhythms"]}
            )
        )
        spin(1)
        began, stalls = time.perf_counter(), Stalls()
        window.intake.add(sorted((given.inside / "data").iterdir())[:count])
        spin(
            until=lambda wanted=count: (
                len(workspace.snapshot.subjects) == wanted and workspace.run.is_busy
            )
        )
        spin(until=lambda: not workspace.run.is_busy)
        each, stall = (time.perf_counter() - began) / count, stalls.longest
        switch = statistics.median(map(shown, list(workspace.snapshot.subjects)[:: -count // 10]))
        found.append(
            f"{count:,}: {1000 * each:.0f} ms a subject, longest stall {1000 * stall:.0f} ms, "
            f"another subject in {1000 * switch:.0f} ms"
        )
    show("Study size, with a light pipeline so that overheads show", "; ".join(found))
    window.close()


def dense_cap(given):
    rng, cap = np.random.default_rng(0), list(layout_positions("biosemi256"))
    data = rng.standard_normal((256, 19)) @ eeg(0, 300, 500) + rng.standard_normal((256, 150_000))
    path = write_edf(given.inside / "a.edf", data, cap, 500)
    del data
    with peak_memory() as peak:
        seconds = analysed(path, given.inside / "study", analyses=["all"])
    show(
        "256 channels, 5 min at 500 Hz, every analysis",
        f"{seconds:.0f} s and {peak[0] / 1000:.1f} GB over both workers",
    )


def candidates(given):
    """The automatic default was fixed before these were run, and stays whatever they score."""
    from schizogui.classify.metrics import estimates
    from schizogui.classify.recipe import Recipe
    from schizogui.classify.training import pose_problem
    from schizogui.classify.validation import by_person, out_of_fold
    from schizogui.study.store.snapshot import Snapshot

    for cohort in ("moscow", "semmelweis"):
        study = given.inside / cohort
        analysed(shared_folder(given, "Training's candidates") / "cohorts" / cohort, study)
        snapshot = Snapshot.load(study)
        problems = {
            features: pose_problem(snapshot.table(), snapshot.pair(), Recipe(features=features))[0]
            for features in ("auto", "mean", "best-family")
        }
        whole = problems["auto"]
        problems |= {
            name: replace(whole, sets={name: feature_set})
            for name, feature_set in whole.sets.items()
        }
        for name, problem in problems.items():
            runs = np.array([out_of_fold(problem, seed, 2)[0][:, 0] for seed in range(5)])
            show(f"AUC in {cohort}, {name}", estimates(*by_person(problem, runs))["auc"].text())


def forest(given):
    study = given.inside / "study"
    analysed(shared_folder(given, "The forest") / "cohorts/moscow", study, preset="racz-2020")
    seconds = timed(lambda: schizogui.train(study, given.inside / "m.json", preset="racz-2020"))
    show("Racz 2020's forest, 64 subjects, 100 permutations", f"{seconds:.0f} s")


def halves(given):
    """How often a follow-up would mark a change between the two halves of one recording."""
    cohorts = shared_folder(given, "Margins") / "cohorts"
    files = [
        sorted(path for path in (cohorts / name).rglob("*") if path.suffix in (".edf", ".eea"))
        for name in ("kyiv", "moscow", "tehran")
    ]
    for first, which in enumerate(("that set the limits", "that did not")):
        marked = [_marked_between_halves(path) for paths in files for path in paths[first::2]]
        people = f"{sum(map(any, marked))} of {len(marked)} people"
        measures = f"{np.mean(np.concatenate(marked)):.1%} of measures"
        show(f"Halves with a marked change, in the recordings {which}", f"{people}; {measures}")


def _marked_between_halves(path):
    from schizogui.analyses.registry import feature_of, headline_keys, is_noisy
    from schizogui.io.reading import read_recording
    from schizogui.study.normative.visits import least_marked_change
    from tests.support import cleaning_of, in_memory, run_analysis

    recording = read_recording(path)
    header, rows = recording.header, recording.header.rows("eeg")
    names = [header.channels[row].name for row in rows]
    parts = np.array_split(recording.read(0, header.n_samples)[rows], 2, axis=1)
    cleaned = [cleaning_of(in_memory(part, names, header.sfreq), ica=True).clean for part in parts]
    marked = []
    for analysis in ("rhythms", "irasa"):
        first, second = both = [run_analysis(analysis, clean) for clean in cleaned]
        for key in headline_keys(list(first.features)):
            if not (feature_of(key).is_absolute or is_noisy(key)):
                change = abs(first.features[key] - second.features.get(key, np.nan))
                margins = (half.margins.get(key, np.nan) for half in both)
                marked.append(change > least_marked_change(key, *margins))
    return marked
