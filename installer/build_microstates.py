"""Fit the microstate templates on the healthy volunteers of the Kyiv cohort.

    python installer/build_microstates.py COHORTS

That cohort has no patients, so no comparison or model is scored on those who shaped the templates.
"""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.signal import find_peaks

from schizogui.analyses.methods.microstates import BAND_HZ, CLASSES, FILTER_ORDER
from schizogui.base.arrays import Array
from schizogui.electrodes.sites import TEN_TWENTY, map_position, standard_positions
from schizogui.io.reading import read_recording
from schizogui.measures.signal.filters import band_pass
from schizogui.preprocess.pipeline import clean_recording
from schizogui.preprocess.registry import CleaningSettings
from schizogui.preprocess.settings import Corrections, Harmonisation

OUTPUT = Path(__file__).parents[1] / "resources" / "microstates.json"
_ROUNDS = 100


def sketches() -> Array:
    """A runs from right front to left back, B mirrors it, C from front to back; D is central."""
    x, y = np.array([map_position(site, standard_positions()[site]) for site in TEN_TWENTY]).T
    maps = np.array([y + x, y - x, y, -np.hypot(x, y - 0.2)])
    maps -= maps.mean(axis=1, keepdims=True)
    return np.asarray(maps / np.linalg.norm(maps, axis=1, keepdims=True))


def four_maps(data: Array) -> Array:
    """Modified k-means of (sites, samples), as (classes, sites).

    Many solutions explain about as much. Starting from the sketches finds the one whose classes
    mean what they do in the literature.
    """
    maps = start = sketches()
    for _ in range(_ROUNDS):
        labels = np.abs(maps @ data).argmax(axis=0)
        members = [data[:, labels == number] for number in range(len(CLASSES))]
        maps = np.array(
            [
                np.linalg.eigh(class_maps @ class_maps.T).eigenvectors[:, -1]
                for class_maps in members
            ]
        )
    return np.asarray(maps * np.sign((maps * start).sum(axis=1, keepdims=True)))


def maps_at_peaks(path: Path) -> Array:
    # Its authors have already removed artefacts by ICA.
    settings = CleaningSettings(ica=False)
    clean = clean_recording(read_recording(path), settings, Harmonisation(), Corrections()).clean
    rows, found = [clean.names.index(site) for site in TEN_TWENTY], []
    for start, stop in clean.timeline.runs(~clean.rejected, 2):
        run = band_pass(clean.data(slice(start, stop))[rows], clean.sfreq, *BAND_HZ, FILTER_ORDER)
        found.append(run[:, find_peaks(run.std(axis=0))[0]])
    return np.hstack(found)


def main(cohorts: Path) -> None:
    people = [maps_at_peaks(path) for path in sorted(cohorts.glob("kyiv/*.edf"))]
    maps = four_maps(np.vstack([four_maps(peaks) for peaks in people]).T)
    explained = [
        (np.abs(maps @ peaks).max(axis=0) ** 2).sum() / (peaks**2).sum() for peaks in people
    ]
    print(f"Explained at the peaks: {np.mean(explained):.1%}")
    print("Correlation with each sketch:", (maps * sketches()).sum(axis=1).round(2))
    saved = {"sites": TEN_TWENTY, "maps": dict(zip(CLASSES, maps.round(5).tolist(), strict=True))}
    OUTPUT.write_text(json.dumps(saved))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
