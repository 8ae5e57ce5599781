"""Static networks and their graph indices (Olejarczyk and Jernajczyk 2017)."""

from typing import Literal

import numpy as np

from ...base.arrays import Array
from ...base.errors import NotApplicable
from ...base.frozen import Frozen, option
from ...measures import graphs
from ...preprocess.clean import Clean
from ...preprocess.settings import REFERENCES, Reference
from ..coupling import BANDS, ESTIMATORS, Coupling
from ..declaration import Analysis, Feature, Needs
from ..places import layout_of
from ..result import Key, Result

NAME = "connectivity"
# Percentages of the possible edges that are removed, weakest first.
THRESHOLDS = tuple(range(0, 100, 10))
NODE_THRESHOLD = 70
_MIDLINE = 0.05
_MOST_NODES = 128


class ConnectivitySettings(Frozen):
    references: tuple[Reference, ...] = option(
        (), "References", "Those to take indices under. None ticked takes the cleaning's."
    )
    trials: int = option(3, "Trials", "How many clean trials to use at most.", ge=1, le=30)
    trial_s: float = option(10.0, "Trial (s)", "The length of one.", ge=4, le=20)
    order: int | None = option(
        10, "DTF order", "Of the autoregressive model. Empty chooses by AIC.", ge=1, le=30
    )
    surrogates: int = option(
        0,
        "Surrogates",
        "Edges no stronger than in 95% of this many phase surrogates are removed. 0 keeps all.",
        ge=0,
        le=1000,
    )
    nodes: Literal["10-20", "all"] = option(
        "10-20", "Nodes", "The study's network electrodes, or every placed channel."
    )


def compute(clean: Clean, settings: ConnectivitySettings) -> Result:
    nodes, warnings = _nodes(clean, settings)
    trials = clean.trials(settings.trials, settings.trial_s)
    result = Result(warnings=warnings + [text for trial in trials for text in trial.warnings])
    if len(trials) < settings.trials:
        result.warnings.append(f"There was room for {len(trials)} of {settings.trials} trials.")
    bands = {name: band for name, band in BANDS.items() if band[1] < clean.sfreq / 2}
    result.warnings += clean.band_warnings(2, max(high for _, high in bands.values()), "Gamma")
    is_eeg = clean.kind == "eeg"
    asked = (settings.references if is_eeg else ()) or (clean.reference,)
    xy = np.array([clean.channels[row].xy for row in nodes.values()])
    for reference in REFERENCES if is_eeg else asked:
        try:
            data = [clean.data(trial.samples, reference)[list(nodes.values())] for trial in trials]
        except NotApplicable as error:
            result.warnings += [str(error)] if reference in asked else []
            continue
        coupling = Coupling(np.array(data), clean.sfreq, bands, settings.order)
        weights = coupling.weights(settings.surrogates if reference in asked else 0)
        result.arrays[reference] = weights.astype(np.float32)
        if reference in asked:
            result.warnings += coupling.warnings()
            for estimator, by_band in zip(ESTIMATORS, weights, strict=True):
                for band, matrix in zip(bands, by_band, strict=True):
                    key = Key(NAME, "", band, estimator=estimator, reference=reference)
                    _add_indices(result, key, matrix, list(nodes), xy)
    if not result.features:
        raise NotApplicable(result.warnings[-1])
    result.facts = layout_of(clean, nodes) | {
        "bands": list(bands),
        "references": [reference for reference in asked if reference in result.arrays],
        "trials_s": [trial.start_s for trial in trials],
    }
    return result


def _nodes(clean: Clean, settings: ConnectivitySettings) -> tuple[dict[str, int], list[str]]:
    if settings.nodes == "10-20":
        return clean.nodes()
    nodes = {channel.name: row for row, channel in enumerate(clean.channels) if channel.xy}
    if len(nodes) > _MOST_NODES:
        raise NotApplicable(f"Networks are limited to {_MOST_NODES} nodes. Use the 10-20 sites.")
    return nodes, []


def _add_indices(result: Result, key: Key, matrix: Array, names: list[str], xy: Array) -> None:
    if np.isnan(matrix).any():
        return
    directed = key.estimator == "DTF"
    kept = np.array([graphs.strongest(matrix, 1 - cut / 100, directed) for cut in THRESHOLDS])
    by_node = {
        "degree": graphs.degree(kept, directed),
        "strength": graphs.strength(kept, directed),
        "clustering": graphs.clustering(kept),
    }
    paths = graphs.distances(kept)
    whole = {name: values.mean(axis=1) for name, values in by_node.items()} | {
        "density": graphs.density(kept),
        "path_length": graphs.path_length(paths),
        "reachable": graphs.density(np.isfinite(paths)),
        "efficiency": graphs.efficiency(paths),
    }
    for axis, offset in (("fp", xy[:, 1]), ("lr", -xy[:, 0])):
        within, between = graphs.asymmetry(kept, offset > _MIDLINE, offset < -_MIDLINE)
        whole |= {f"d_{axis}": within} | ({f"i_{axis}": between} if directed else {})
    for feature, values in whole.items():
        for cut, value in zip(THRESHOLDS, values.tolist(), strict=True):
            result.features[key._replace(feature=feature, threshold=str(cut))] = value
    for feature, values in by_node.items():
        at_node = key._replace(feature=feature, threshold=str(NODE_THRESHOLD))
        result.add(at_node, values[THRESHOLDS.index(NODE_THRESHOLD)], names)


def describe(settings: ConnectivitySettings) -> str:
    order = f"order {settings.order}" if settings.order else "the order of least AIC"
    tested = f"Edges not above 95% of {settings.surrogates} phase surrogates were removed. "
    return (
        f"From up to {settings.trials} trials of {settings.trial_s:g} s, PLV, PLI and wPLI were "
        "taken from Hilbert phases (second-order Butterworth bands), and the squared DTF from one "
        f"autoregressive model of {order}. {tested if settings.surrogates else ''}Weighted graph "
        "indices were computed after removing 0 to 90% of the possible edges, weakest first."
    )


ANALYSIS = Analysis(
    name=NAME,
    title="Connectivity",
    order=2,
    version=1,
    settings=ConnectivitySettings,
    needs=Needs(channels=4, placed=True),
    features={
        "degree": Feature("Degree", "edges", "How many edges a node has."),
        "strength": Feature("Strength", "", "The summed weight of a node's edges."),
        "density": Feature("Density", "share", "The share of possible edges that exist."),
        "clustering": Feature("Clustering", "", "How strongly a node's neighbours are linked."),
        "path_length": Feature("Path length", "", "The mean shortest path between linked pairs."),
        "reachable": Feature("Reachable pairs", "share", "The share of pairs that a path joins."),
        "efficiency": Feature("Efficiency", "", "The mean inverse of the shortest paths."),
        "d_fp": Feature("Front–back density D_FP", "", "Positive where the front is denser."),
        "i_fp": Feature("Front–back flow I_FP", "", "Positive where more flows to the front."),
        "d_lr": Feature("Left–right density D_LR", "", "Positive where the left is denser."),
        "i_lr": Feature("Left–right flow I_LR", "", "Positive where more flows to the left."),
    },
    compute=compute,
    describe=describe,
    citation="Olejarczyk and Jernajczyk 2017, doi:10.1371/journal.pone.0188629",
    bands=BANDS,
)
