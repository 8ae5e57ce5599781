"""Jobs that do, while the empty window waits, what the first recording would wait for."""

import importlib
import os
from pathlib import Path

import numpy as np

from ...analyses.registry import analyses
from ...analyses.settings import Settings
from ...base.files import cache_folder, write_atomic
from ...base.version import VERSION
from ...electrodes.sites import TEN_TWENTY, map_position, standard_positions
from ...io.recording import ReadOptions, Stored
from ...io.standardise import standardise
from ...measures.signal.infomax import extended_infomax
from ...preprocess.ica.iclabel import network
from ...preprocess.pipeline import clean_recording
from ...preprocess.registry import CleaningSettings
from ...preprocess.settings import Corrections, Harmonisation

_SFREQ = 128


def warm_up_reader() -> None:
    for reader in ("arrays", "delimited", "vendor"):
        importlib.import_module(f"...io.readers.{reader}", __package__)
    map_position(TEN_TWENTY[0], standard_positions()[TEN_TWENTY[0]])


def warm_up_analyser() -> None:
    from ...measures.connectivity.phase import phase_coupling

    warm_up_reader()
    for module in (
        ".steps",
        "...measures.spectral.irasa",
        "...measures.connectivity.autoregression",
    ):
        importlib.import_module(module, __package__)
    network()
    extended_infomax(np.random.default_rng(0).laplace(size=(2, 64)), 2)
    phase_coupling(np.ones((1, 2, 8), np.complex64))


def _stamp() -> Path:
    return cache_folder() / f"prepared-{VERSION}"


def is_prepared() -> bool:
    return _stamp().exists()


def prepare_once() -> None:
    """Compile every kernel. The machine code stays on the disk."""
    from ...io.datasets.example import simulate
    from ...measures.forest import grow_forest
    from ...measures.fractal.boxes import count_boxes, grid_cells, pack_activity
    from ...measures.logistic import fit_logistic

    if hasattr(os, "nice"):
        os.nice(19)
    data = simulate(0, False, 30, _SFREQ)
    units = ["uV"] * len(data)
    stored = Stored("Test", _SFREQ, data.shape[1], TEN_TWENTY, units, lambda a, b: data[:, a:b])
    recording = standardise(stored, ReadOptions())
    clean = clean_recording(
        recording, CleaningSettings(ica=False, bad_spans=False), Harmonisation(), Corrections()
    ).clean
    for name, changes in (
        ("dynamic", {"estimator": "SL"}),
        ("dynamic", {"estimator": "PLI"}),
        ("connectivity", {"surrogates": 1}),
    ):
        analyses()[name].run(clean, Settings().options[name].changed(**changes))
    activity = pack_activity(data, data.std(axis=1), _SFREQ)
    count_boxes(activity, grid_cells(data[:, :3]), np.arange(len(data)))
    values, labels = data[:4, :20].T.copy(), np.arange(20) % 2 == 0
    fit_logistic(values, labels, [1.0])
    grow_forest(values, labels, 2, 2, 0)
    write_atomic(_stamp(), b"")
