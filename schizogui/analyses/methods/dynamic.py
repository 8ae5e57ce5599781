"""A network at every sample, and how it fluctuates (Racz et al. 2020)."""

from typing import Literal, NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.frozen import Frozen, option
from ...measures.margins import margin_of_series
from ...preprocess import segments
from ...preprocess.clean import Clean
from ...preprocess.timeline import samples_of
from ..declaration import Analysis, Feature, Needs, Variant
from ..places import layout_of, time_used
from ..result import GLOBAL, Key, Result

NAME = "dynamic"
BANDS = {
    "delta": (0.5, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma": (30.0, 45.0),
}
COSTS = np.arange(15, 55, 5) / 100
MEASURES = {"D": "density", "C": "clustering", "E": "efficiency"}
INDICES = {
    "static": ("Static {}", "", "The {} of the time-averaged network."),
    "mean": ("Mean {}", "", "The network's {}, averaged over time."),
    "variance": ("Variance of {}", "", "How much the {} varies over time."),
    "efm": ("Excursions of {}", "", "How long and how far the {} strays from its median."),
    "hmax": ("Persistence (hmax) of {}", "", "Above 0.5 where the {} has a long memory."),
    "fwhm": ("Multifractality (FWHM) of {}", "", "How much the scaling of the {} varies in time."),
    "mpe": ("Entropy (mPE) of {}", "bits", "How unpredictable the {} is from step to step."),
}
FRAME_HZ = 16
_FILTER_ORDER = 5
_ENTROPY_DIMENSION, _ENTROPY_LAG_S = 7, 0.012
_WINDOW_CYCLES = 4
# Beyond the length of one state.
_SHORTEST_RUN_S = 2


class _Pooling(NamedTuple):
    """How a series was put together from several clean runs."""

    cuts: list[int]
    # The steps over which two states share samples.
    memory: int
    # The intended number of steps over the actual one. A sum over time is scaled up by it.
    shortfall: float


class DynamicSettings(Frozen):
    estimator: Literal["SL", "PLI", "wPLI"] = option(
        "SL", "Estimator", "Synchronization likelihood, or a phase lag index in a sliding window."
    )
    band: Literal["delta", "theta", "alpha", "beta", "gamma"] = option(
        "delta", "Band", "The paper uses delta, 0.5–4 Hz."
    )
    length_s: float = option(
        131.072, "Length (s)", "The paper's 2^15 steps at 250 Hz.", ge=20, le=1800
    )
    pref: float = option(0.05, "Reference probability", "SL's level of chance.", ge=0.01, le=0.2)
    surrogate_tests: bool = option(
        False, "Test multifractality", "Runs four surrogate tests on every series. Slow."
    )


def compute(clean: Clean, settings: DynamicSettings) -> Result:
    from ...measures.connectivity.graph_series import graph_series
    from ...measures.connectivity.likelihood import embedding_for
    from ...measures.signal.filters import band_pass

    band = BANDS[settings.band]
    clean.require_rate(band[1], f"The {settings.band} band")
    nodes, flags = clean.nodes()
    embedding = embedding_for(clean.sfreq, *band, settings.pref)
    is_sl = settings.estimator == "SL"
    span = embedding.span if is_sl else round(_WINDOW_CYCLES * clean.sfreq / band[0]) - 1
    span_s = span / clean.sfreq
    segment = segments.pooled(clean, settings.length_s + span_s, round(span_s) + _SHORTEST_RUN_S)
    runs = [
        band_pass(clean.data(slice(*span))[list(nodes.values())], clean.sfreq, *band, _FILTER_ORDER)
        for span in segment.spans
    ]
    weights, scale = _networks(runs, settings, clean.sfreq, span)
    weights[:, clean.bridged_pairs(nodes.values())[np.triu_indices(len(nodes), 1)]] = 0
    series = graph_series(weights, scale, len(nodes), COSTS)
    mean = np.einsum("tp,t->p", weights, scale) / len(scale)
    static = graph_series(mean[None], np.ones(1), len(nodes), COSTS)[..., 0]
    result = Result(flags=flags + segment.flags + clean.filter_flags(*band, "The band"))
    firsts = [(start, stop - span) for start, stop in segment.spans]
    pooling = _Pooling(segments.cuts_of(firsts), span, (segment.intended - span) / len(scale))
    _add_indices(result, series, static, settings, clean.sfreq, pooling)
    step = max(1, round(clean.sfreq / FRAME_HZ))
    result.arrays["series"] = series[..., ::step].astype(np.float32)
    result.arrays["frames"] = (weights[::step] * scale[::step, None]).astype(np.float16)
    # A state is drawn at the middle of the samples that it spans.
    result.arrays["times"] = clean.timeline.times(samples_of(firsts)[::step]) + span_s / 2
    result.facts |= layout_of(clean, nodes) | time_used(clean, segment.spans)
    result.facts |= {"estimator": settings.estimator, "band": settings.band, "steps": len(scale)}
    return result


def _networks(
    runs: list[Array], settings: DynamicSettings, sfreq: float, span: int
) -> tuple[Array, Array]:
    """Weights as (steps, pairs), and the factor that each step's weights take."""
    from scipy.signal import hilbert

    from ...measures.connectivity.likelihood import embedding_for, synchronization_likelihood
    from ...measures.connectivity.phase import sliding_lag_index

    if settings.estimator == "SL":
        embedding = embedding_for(sfreq, *BANDS[settings.band], settings.pref)
        cuts = segments.cuts_of([(0, run.shape[1]) for run in runs])
        shared, hits = synchronization_likelihood(np.hstack(runs), embedding, cuts)
        return shared, 1 / np.maximum(hits, 1)
    weighted = settings.estimator == "wPLI"
    weights = np.vstack([sliding_lag_index(hilbert(run), span + 1, weighted) for run in runs])
    return weights, np.ones(len(weights))


def _add_indices(
    result: Result,
    series: Array,
    static: Array,
    settings: DynamicSettings,
    sfreq: float,
    pooling: _Pooling,
) -> None:
    from ...measures.fractal.fluctuation import fmf_ssc, true_multifractality
    from ...measures.fractal.irregularity import (
        excursions_from_median,
        modified_permutation_entropy,
    )

    lag, cuts = max(1, round(_ENTROPY_LAG_S * sfreq)), pooling.cuts
    scalings = [[fmf_ssc(values, cuts, pooling.memory) for values in of_cost] for of_cost in series]
    for m, measure in enumerate(MEASURES):
        indices = {
            "static": static[m],
            "mean": series[m].mean(axis=1),
            "variance": series[m].var(axis=1, ddof=1),
            "efm": [pooling.shortfall * excursions_from_median(values) for values in series[m]],
            "hmax": [scaling.hmax for scaling in scalings[m]],
            "fwhm": [scaling.fwhm for scaling in scalings[m]],
            "mpe": [
                modified_permutation_entropy(v, _ENTROPY_DIMENSION, lag, cuts) for v in series[m]
            ],
        }
        for index, values in indices.items():
            key = Key(NAME, f"{measure}_{index}", settings.band, estimator=settings.estimator)
            for cost, value in zip(COSTS, values, strict=True):
                result.features[key._replace(threshold=f"{cost:.2f}")] = float(value)
            result.features[key._replace(threshold="area")] = float(np.trapezoid(values, COSTS))
        mean = Key(NAME, f"{measure}_mean", settings.band, GLOBAL, settings.estimator, "", "area")
        result.margins[mean] = margin_of_series(np.trapezoid(series[m], COSTS, axis=0))
    result.arrays["scales"] = scalings[0][0].scales
    for part in ("log_fluctuation", "focus", "hurst", "holder", "dimension"):
        result.arrays[part] = np.array([[getattr(s, part) for s in row] for row in scalings], "f4")
    if settings.surrogate_tests:
        rng = np.random.default_rng(0)
        passed = [[true_multifractality(values, rng) for values in row] for row in series]
        result.arrays["surrogate_tests"] = np.array(passed)


def describe(settings: DynamicSettings) -> str:
    low, high = BANDS[settings.band]
    estimator = (
        f"synchronization likelihood (reference probability {settings.pref:g})"
        if settings.estimator == "SL"
        else f"{settings.estimator} in a sliding window of {_WINDOW_CYCLES / low:.2g} s"
    )
    return (
        f"A network was estimated at every sample of up to {settings.length_s:.0f} s by "
        f"{estimator} in {low:g}–{high:g} Hz. Its density, clustering and efficiency were followed "
        "at eight costs from 0.15 to 0.50, and each series was described by its mean, variance, "
        "excursions from the median, FMF-SSC multifractal spectrum and modified permutation "
        "entropy. Areas over the costs give 21 features."
    )


ANALYSIS = Analysis(
    name=NAME,
    title="Dynamic networks",
    order=3,
    version=2,
    comparable_versions=(1, 2),
    settings=DynamicSettings,
    needs=Needs(channels=4, highest_hz=4, placed=True),
    features={
        f"{letter}_{index}": Feature(
            label.format(measure),
            unit,
            meaning.format(measure),
            is_headline=(letter, index) == ("D", "mean"),
            noisy_with=() if index in ("static", "mean") else ("SL", "PLI", "wPLI"),
        )
        for letter, measure in MEASURES.items()
        for index, (label, unit, meaning) in INDICES.items()
    },
    compute=compute,
    describe=describe,
    citation="Racz et al. 2020, doi:10.3389/fnsys.2020.00049",
    bands=BANDS,
    main_variant=Variant("SL", "area"),
)
