"""Test a stand-in for the bundled model in Seoul and Pittsburgh, from tables of band power.

The stand-in is the same classifier on whole-head relative power in four bands. It is fitted on
Moscow and Semmelweis alone. build_model.py calls this, and puts the figures in the model's card.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from schizogui.base.arrays import Array
from schizogui.classify.estimators import CompiledLogistic
from schizogui.classify.fitted import sigmoid
from schizogui.classify.metrics import Estimate, estimates
from schizogui.people.groups import HC
from schizogui.preprocess.clean import Clean
from schizogui.preprocess.quality import usable_spectrum

EDGES_HZ = (1, 4, 8, 13, 30)
# Each site's table, its name for the patients, and its columns for each of the four bands.
TABLES = {
    "Seoul": ("seoul.tsv", "SZ", (["1-4"], ["4-8"], ["8-12"], ["12-25", "25-30"])),
    "Pittsburgh (eyes open)": (
        "pittsburgh.tsv",
        "psychosis",
        (["1-4"], ["4-8"], ["8-13"], ["13-30"]),
    ),
}


def four_bands(clean: Clean) -> Array:
    freqs, power = usable_spectrum(clean, clean.data())
    band_of = np.digitize(freqs, EDGES_HZ) - 1
    return _whole_head(np.array([power[:, band_of == band].sum(axis=1) for band in range(4)]))


def _whole_head(power: Array) -> Array:
    """Each band's mean log share, from (..., bands, electrodes)."""
    return np.asarray(np.log10(power / power.sum(axis=-2, keepdims=True)).mean(axis=-1))


def outside_aucs(
    tables: Path, sites: list[str], learnt_from: Array, is_patient: Array
) -> dict[str, Estimate]:
    stand_in = make_pipeline(StandardScaler(), CompiledLogistic(C=0.1))
    stand_in.fit(learnt_from, is_patient)
    found = {}
    for place, (name, patients, bands) in TABLES.items():
        people = pd.read_csv(tables / name, sep="\t")
        people = people[people.group.isin([HC, patients])]
        power = [
            sum(people[[f"{part}_{site}" for site in sites]].to_numpy() for part in band)
            for band in bands
        ]
        probabilities = sigmoid(stand_in.decision_function(_whole_head(np.stack(power, axis=1))))
        found[place] = estimates((people.group == patients).to_numpy(), probabilities[None])["auc"]
    return found
