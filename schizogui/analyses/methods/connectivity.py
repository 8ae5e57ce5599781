"""Static networks and their graph indices (Olejarczyk and Jernajczyk 2017)."""

from functools import partial
from typing import Literal

import numpy as np

from ...base.arrays import Array
from ...base.errors import NotApplicable
from ...base.flags import Flag, caution
from ...base.frozen import Frozen, option
from ...measures.connectivity import graphs
from ...measures.margins import consecutive_parts, jackknife_margin
from ...preprocess import segments
from ...preprocess.clean import Clean
from ...preprocess.settings import REFERENCES, Reference
from ..coupling import BANDS, ESTIMATORS, Coupling
from ..declaration import Analysis, Feature, Needs, Variant
from ..places import layout_of, time_used
from ..result import GLOBAL, Key, Result

NAME = "connectivity"
# Percentages of the edges that are removed, weakest first.
THRESHOLDS = tuple(range(0, 100, 10))
NODE_THRESHOLD = 70
# A reference that gives no features is only drawn, from at most this many trials.
SHOWN_TRIALS = 6
_MIDLINE = 0.05
_MOST_NODES = 128
_LAGS = ("PLI", "wPLI")


class ConnectivitySettings(Frozen):
    references: tuple[Reference, ...] = option(
        (), "References", "Those to take indices under. By default, the cleaning's."
    )
    trials: int | None = option(
        None, "Trials at most", "Empty takes every clean trial. The paper takes 3.", ge=1, le=1000
    )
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
    threshold_of: Literal["possible", "significant", "strongest"] = option(
        "possible",
        "Threshold is of",
        "A threshold of 70 removes 70% of the possible edges, or of those that pass the "
        "surrogates, or every edge under 70% of the strongest. Only the first fixes the density.",
    )
    nodes: Literal["10-20", "all"] = option(
        "10-20", "Nodes", "The study's network electrodes, or every placed channel."
    )


def compute(clean: Clean, settings: ConnectivitySettings) -> Result:
    nodes, flags = _nodes(clean, settings)
    trials = segments.trials(clean, settings.trials, settings.trial_s)
    shown = segments.trials(
        clean, min(settings.trials or SHOWN_TRIALS, SHOWN_TRIALS), settings.trial_s
    )
    result = Result(flags=flags + trials.flags)
    bands = {name: band for name, band in BANDS.items() if band[1] < clean.nyquist_hz}
    result.flags += clean.filter_flags(2, max(high for _, high in bands.values()), "Gamma")
    is_eeg = clean.kind == "eeg"
    asked = (settings.references if is_eeg else ()) or (clean.reference,)
    xy = np.array([clean.channels[row].xy for row in nodes.values()])
    length, refusals = round(settings.trial_s * clean.sfreq), []
    for reference in REFERENCES if is_eeg else asked:
        try:
            operator = clean.reference_operator(reference)[list(nodes.values())]
        except NotApplicable as error:
            refusals += [error] if reference in asked else []
            continue
        spans = trials.spans if reference in asked else shown.spans
        runs = [operator @ clean.unreferenced[:, start:stop] for start, stop in spans]
        coupling = Coupling(runs, clean.sfreq, bands, settings.order, length)
        weights = coupling.weights(settings.surrogates if reference in asked else 0)
        # A product, so that a DTF that could not be fitted stays NaN.
        weights *= ~clean.bridged_pairs(nodes.values())
        result.arrays[reference] = weights.astype(np.float32)
        if reference in asked:
            result.flags += coupling.flags()
            headline = Key(NAME, "strength", "alpha", GLOBAL, "PLI", reference, str(NODE_THRESHOLD))
            is_edge = weights[ESTIMATORS.index("PLI"), list(bands).index("alpha")] > 0
            by_trial = coupling.pli_by_trial("alpha") * is_edge
            result.margins[headline] = _strength_margin(by_trial, settings.threshold_of)
            for estimator, by_band in zip(ESTIMATORS, weights, strict=True):
                for band, matrix in zip(bands, by_band, strict=True):
                    key = Key(NAME, "", band, estimator=estimator, reference=reference)
                    _add_indices(result, key, matrix, list(nodes), xy, settings.threshold_of)
    if not result.features:
        raise refusals[-1]
    result.flags += [caution(error.code, error.text, error.remedy) for error in refusals]
    result.facts = layout_of(clean, nodes) | time_used(clean, trials.spans)
    result.facts |= {
        "bands": list(bands),
        "references": [reference for reference in asked if reference in result.arrays],
        "trials": trials.intended // length,
    }
    return result


def _nodes(clean: Clean, settings: ConnectivitySettings) -> tuple[dict[str, int], list[Flag]]:
    if settings.nodes == "10-20":
        return clean.nodes()
    nodes = {channel.name: row for row, channel in enumerate(clean.channels) if channel.xy}
    if len(nodes) > _MOST_NODES:
        raise NotApplicable(
            f"Networks are limited to {_MOST_NODES} nodes.", remedy="Use the 10-20 sites."
        )
    return nodes, []


def thresholded(matrix: Array, percent: int, directed: bool, threshold_of: str) -> Array:
    if threshold_of == "strongest":
        return np.where(matrix >= percent / 100 * matrix.max(), matrix, 0)
    present = float(graphs.density(matrix)) if threshold_of == "significant" else 1.0
    return graphs.strongest(matrix, present * (1 - percent / 100), directed)


def _strength_margin(by_trial: Array, threshold_of: str) -> float:
    if len(by_trial) < 2:
        return np.nan
    strengths = []
    for part in consecutive_parts(len(by_trial)):
        matrix = np.delete(by_trial, part, axis=0).mean(axis=0)
        kept = thresholded(matrix, NODE_THRESHOLD, False, threshold_of)
        strengths.append(graphs.strength(kept, False).mean())
    return jackknife_margin(np.array(strengths))


def _add_indices(
    result: Result, key: Key, matrix: Array, names: list[str], xy: Array, threshold_of: str
) -> None:
    if np.isnan(matrix).any():
        return
    directed = key.estimator == "DTF"
    kept = np.array([thresholded(matrix, cut, directed, threshold_of) for cut in THRESHOLDS])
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
    removed = {
        "possible": "0 to 90% of the possible edges, weakest first",
        "significant": "0 to 90% of the remaining edges, weakest first",
        "strongest": "the edges under 0 to 90% of the strongest one's weight",
    }[settings.threshold_of]
    which = f"up to {settings.trials}" if settings.trials else "all"
    return (
        f"From {which} clean trials of {settings.trial_s:g} s, PLV, PLI and wPLI were "
        "taken from Hilbert phases (second-order Butterworth bands), and the squared DTF from one "
        f"autoregressive model of {order}. {tested if settings.surrogates else ''}Weighted graph "
        f"indices were computed after removing {removed}."
    )


def _highest_hz(key: Key, settings: ConnectivitySettings) -> float:
    """One autoregressive model of the whole signal gives the DTF of every band."""
    return np.inf if key.estimator == "DTF" else BANDS[key.band][1]


_index = partial(Feature, family="graph", highest_hz=_highest_hz)
ANALYSIS = Analysis(
    name=NAME,
    title="Connectivity",
    order=2,
    version=2,
    comparable_versions=(1, 2),
    settings=ConnectivitySettings,
    needs=Needs(channels=4, placed=True),
    features={
        "degree": _index("Degree", "edges", "How many edges a node has.", noisy_with=_LAGS),
        "strength": _index(
            "Strength",
            "",
            "The summed weight of a node's edges.",
            is_headline=True,
            noisy_with=_LAGS,
        ),
        "density": _index("Density", "share", "The share of possible edges that exist."),
        "clustering": _index(
            "Clustering", "", "How strongly a node's neighbours are linked.", noisy_with=_LAGS
        ),
        "path_length": _index("Path length", "", "The mean shortest path between linked pairs."),
        "reachable": _index("Reachable pairs", "share", "The share of pairs that a path joins."),
        "efficiency": _index("Efficiency", "", "The mean inverse of the shortest paths."),
        "d_fp": _index(
            "Front–back density D_FP", "", "Positive where the front is denser.", noisy_with=_LAGS
        ),
        "i_fp": _index("Front–back flow I_FP", "", "Positive where more flows to the front."),
        "d_lr": _index(
            "Left–right density D_LR", "", "Positive where the left is denser.", noisy_with=_LAGS
        ),
        "i_lr": _index("Left–right flow I_LR", "", "Positive where more flows to the left."),
    },
    compute=compute,
    describe=describe,
    citation="Olejarczyk and Jernajczyk 2017, doi:10.1371/journal.pone.0188629",
    bands=BANDS,
    main_variant=Variant("PLI", str(NODE_THRESHOLD), "alpha"),
)
