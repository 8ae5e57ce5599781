"""Analyse a recording here, and set its features against those that a Windows study holds.

python installer/windows/compare_with_linux.py STUDY RECORDING
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import schizogui
from schizogui.analyses.registry import analyses
from schizogui.analyses.result import Key
from schizogui.study.store.result_files import read_result
from schizogui.study.store.snapshot import Snapshot

# Ranks and thresholds can turn on a last digit, so a few features may differ by more.
_CLOSE, _MOST_APART = 1e-4, 0.01


def features_of(study: Path, name: str) -> dict[Key, float]:
    """The first result of each analysis: a later recording may have changed the common length."""
    snapshot = Snapshot.load(study)
    (subject,) = (subject for subject in snapshot.subjects.values() if subject.name == name)
    of_model = {
        snapshot.path_of(subject, step, snapshot.model_pipeline)
        for step in snapshot.model_pipeline.steps
    }
    features: dict[Key, float] = {}
    for analysis in analyses():
        stored = set((study / "results" / subject.id).glob(f"{analysis}-*")) - of_model
        first = min(stored, key=lambda path: path.stat().st_mtime)
        features |= read_result(first.read_bytes()).features
    return features


def main(study: Path, recording: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        schizogui.analyze(recording, Path(folder, "study"), analyses=["all"])
        here = features_of(Path(folder, "study"), recording.stem)
    there = features_of(study, recording.stem)
    if here.keys() != there.keys():
        sys.exit("The two have different features.")
    ours, theirs = np.array([(here[key], there[key]) for key in here]).T
    apart = ~np.isclose(theirs, ours, rtol=_CLOSE, atol=_CLOSE / 100, equal_nan=True)
    largest = np.nanmax(np.abs(theirs - ours) / np.maximum(np.abs(ours), 1))
    print(f"{apart.sum()} of {len(ours):,} features differ by {_CLOSE:g}; at most {largest:.1g}.")
    sys.exit(int(apart.mean() > _MOST_APART))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
