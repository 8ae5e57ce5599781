"""The screen: its false alarms on real recordings, and its sensitivity to simulated abnormalities.

Its limits were set on the first, third and so on of each cohort's sorted files. Some rules for the
background and for brief runs were added with the others in view.
"""

import importlib
import time

import numpy as np

from schizogui.io.reading import read_recording
from schizogui.screening.screen import screen
from schizogui.screening.words import sentence_of
from tests.abnormal.recordings import MONTAGES, Signal

from .measuring import show
from .real_artefacts import COHORTS, files_of

_MODULES = ("discharges", "rhythmic_runs", "background")


def screen_alarms(given):
    for cohort in COHORTS:
        paths, held_out = files_of(given, cohort, held_out=False), files_of(given, cohort)
        found = {path: screen(read_recording(path)).findings for path in paths}
        raised = [path for path in paths if found[path]]
        unseen = f"{len(set(raised) & set(held_out))} of the {len(held_out)} held out"
        show(cohort, f"{len(raised)} of {len(paths)} are up for review, and {unseen}")
        for path in raised:
            show(path.stem, " ".join(map(sentence_of, found[path])))
        signals = [Signal.of_file(path) for path in held_out]
        for name, stored in list(MONTAGES.items())[1:]:
            count = sum(bool(stored(signal).screened().findings) for signal in signals)
            show(f"{cohort}, held out, {name}", f"{count} of {len(signals)}")


def screen_sensitivity(given):
    """Added to held-out recordings in which the screen finds nothing of that kind."""
    cohorts = (files_of(given, cohort)[::2] for cohort in COHORTS[1:])
    signals = [Signal.of_file(path) for paths in cohorts for path in paths]
    before = [{finding.code for finding in signal.screened().findings} for signal in signals]
    for module in _MODULES:
        for kind in importlib.import_module(f"tests.abnormal.{module}").ABNORMALITIES:
            quiet = [s for s, codes in zip(signals, before, strict=True) if kind.code not in codes]
            cells = [f"{size:g}: {_count(kind, size, quiet)}" for size in kind.sizes]
            cells += [
                f"{name}, {kind.sizes[0]:g}: {_count(kind, kind.sizes[0], quiet, name)}"
                for name in list(MONTAGES)[1:]
            ]
            show(f"{kind.title}, of {len(quiet)}", "; ".join(cells))


def _count(kind, size, signals, montage="as recorded"):
    changed = (kind.add(signal, size, np.random.default_rng(n)) for n, signal in enumerate(signals))
    return sum(
        any(
            finding.code == kind.code and kind.side in ("", finding.place.side)
            for finding in MONTAGES[montage](signal).screened().findings
        )
        for signal in changed
    )


def screen_cost(given):
    Signal.simulated().screened()
    recording = Signal.simulated(seconds=900).recording()
    start = time.process_time()
    screen(recording)
    show("Screening 15 minutes of 19 channels", f"{time.process_time() - start:.2f} s")
