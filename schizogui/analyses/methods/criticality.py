"""Self-similarity and multifractality by wavelet p-leaders (Alamian et al. 2022)."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from ...base.arrays import Array, Span
from ...base.errors import InputError, NotApplicable
from ...base.flags import Flag, caution, note
from ...base.frozen import Frozen, option
from ...base.text import duration
from ...preprocess import segments
from ...preprocess.bursts import DRIFT_HZ, find_drift
from ...preprocess.clean import Clean
from ...sources.inverse import InverseSettings
from ..declaration import Analysis, Feature, Needs, Variant
from ..imaging import describe_inverse, imaging_for
from ..places import layout_of, time_used
from ..result import GLOBAL, Key, Result

if TYPE_CHECKING:
    from ...measures.fractal.leaders import Cumulants, Kept

NAME = "criticality"
_HIGHPASS_HZ = 0.1
_FEWEST_LEADERS, _ENOUGH_LEADERS = 8, 30
_SOURCES_AT_ONCE = 256
_SHORTEST_RUN_S = 3
_GAP_S = (0.5, 8.0)


class CriticalitySettings(Frozen):
    low_hz: float = option(0.4, "Slowest scale (Hz)", "The fit's lower end.", ge=0.05, le=20)
    high_hz: float = option(3.5, "Fastest scale (Hz)", "The fit's upper end.", ge=0.5, le=100)
    p: Literal["2", "4", "infinity"] = option("2", "p", "The norm of the leaders.")
    gamma: float = option(
        1.0, "Integration", "Smooths the signal so that leaders exist; taken off c1.", ge=0, le=3
    )
    length_s: float = option(300.0, "Length (s)", "The paper's is 5 min.", ge=20, le=1800)
    resamples: int = option(100, "Resamples", "Of the block bootstrap.", ge=20, le=1000)
    sources: bool = option(True, "On the cortex too", "Adds every source and region.")
    inverse: InverseSettings = option(
        InverseSettings(method="minimum-norm", n_sources=8196, snr=1), "Sources", "Their estimate."
    )
    parcellation: Literal["aparc", "aparc.a2009s"] = option(
        "aparc", "Regions", "Desikan-Killiany, or Destrieux with a FreeSurfer subject."
    )

    @model_validator(mode="after")
    def _spans_two_octaves(self) -> Self:
        if self.high_hz < 3.5 * self.low_hz:
            raise ValueError("The scales must span about two octaves or more")
        return self


def compute(clean: Clean, settings: CriticalitySettings) -> Result:
    from ...measures.fractal import leaders

    highpass = clean.highpass_hz and min(clean.highpass_hz, _HIGHPASS_HZ)
    is_own = highpass != clean.highpass_hz
    data = clean.with_highpass(highpass) if is_own and highpass else clean.unreferenced
    drift = find_drift(data, clean.sfreq, ~clean.rejected)
    segment = segments.pooled(clean, settings.length_s, _SHORTEST_RUN_S, avoid=drift)
    data, usable = _with_gaps_bridged(data, segment.spans, clean.sfreq)
    data /= data.std()
    result = Result(flags=list(segment.flags))
    if drifting_s := drift[segment.samples].sum() / clean.sfreq:
        text = (
            f"Large drift below {DRIFT_HZ:g} Hz fills {duration(drifting_s)} of it, and may raise "
            "both c1 and c2."
        )
        result.flags.append(caution("drift", text))
    clear = {scale: leaders.clear_leaders(usable, scale) for scale in range(1, 20)}
    counts = {scale: int(mask.sum()) for scale, mask in clear.items()}
    kept = None if usable.all() else clear
    scales = _scales(counts, clean, settings, highpass or 0, result.flags)
    shown = np.array([scale for scale, count in counts.items() if count >= 4])
    details = leaders.wavelet_details(data, shown[-1], settings.gamma)
    weights = leaders.bootstrap_weights(data.shape[1], scales, settings.resamples, kept)
    sensors, p = [clean.reference_operator() @ detail for detail in details], float(settings.p)
    found = leaders.log_cumulants(sensors, scales, p, settings.gamma, weights, kept)
    _add_level(result, "sensors", found, {name: [row] for row, name in enumerate(clean.names)})
    result.arrays |= {
        "diagram": leaders.log_scale_diagram(sensors, shown, scales, p, kept),
        "diagram_hz": leaders.scale_hz(shown, clean.sfreq),
        "fitted": np.isin(shown, scales),
    }
    result.facts |= layout_of(clean) | time_used(clean, segment.spans) | {"gamma": settings.gamma}
    if settings.sources:
        _add_sources(result, clean, settings, details[: scales[-1]], scales, weights, kept)
    return result


def _with_gaps_bridged(data: Array, spans: list[Span], sfreq: float) -> tuple[Array, Array]:
    """A short gap keeps its true length, so that the leaders beyond it stay as they were."""
    from ...measures.fractal.leaders import bridged

    distances = [start - stop for (_, stop), (start, _) in pairwise(spans)]
    gaps = np.clip(distances, round(_GAP_S[0] * sfreq), round(_GAP_S[1] * sfreq)).astype(int)
    return bridged([data[:, start:stop] for start, stop in spans], gaps.tolist())


def _scales(
    counts: dict[int, int],
    clean: Clean,
    settings: CriticalitySettings,
    highpass: float,
    flags: list[Flag],
) -> Array:
    """`counts` are each scale's leaders."""
    from ...measures.fractal.leaders import scale_hz

    finest, coarsest = (
        round(np.log2(0.75 * clean.sfreq / hz)) for hz in (settings.high_hz, settings.low_hz)
    )
    wanted = range(max(1, finest), coarsest + 1)
    scales = np.array([scale for scale in wanted if counts[scale] >= _FEWEST_LEADERS])
    if len(scales) < 3:
        raise NotApplicable(
            "Its clean runs are too short for three scales in that range.",
            "too-short",
            "Choose faster scales.",
        )
    slowest, count = float(scale_hz(scales[-1], clean.sfreq)), counts[scales[-1]]
    if len(scales) < len(wanted):
        text = (
            f"Its clean runs allow scales down to {slowest:.2g} Hz only, which changes c1 and c2."
        )
        flags.append(caution("fewer-scales", text))
    if count < _ENOUGH_LEADERS:
        text = f"The slowest scale has only {count} leaders, so c2 is very uncertain."
        flags.append(caution("few-leaders", text))
    # A scale is an octave wide: from two thirds to four thirds of its frequency.
    if highpass > slowest * 2 / 3:
        text = f"The {highpass:g} Hz high-pass reaches the slowest scale."
        flags.append(caution("high-pass-in-range", text))
    fastest = float(scale_hz(scales[0], clean.sfreq)) * 4 / 3
    flags += clean.filter_flags(np.inf, fastest, "The fastest scale")
    return scales


def source_cumulants(
    kernel: Array,
    details: list[Array],
    scales: Array,
    settings: CriticalitySettings,
    weights: list[Array],
    kept: "Kept" = None,
) -> "Cumulants":
    """The transform and the inverse are both linear, so only coefficients are projected."""
    from ...measures.fractal.leaders import Cumulants, log_cumulants

    single, blocks = [detail.astype(np.float32) for detail in details], []
    for start in range(0, len(kernel), _SOURCES_AT_ONCE):
        projected = [kernel[start : start + _SOURCES_AT_ONCE] @ detail for detail in single]
        blocks.append(
            log_cumulants(projected, scales, float(settings.p), settings.gamma, weights, kept)
        )
    return Cumulants(
        np.concatenate([block.values for block in blocks], axis=1),
        np.concatenate([block.resampled for block in blocks], axis=1),
        np.concatenate([block.regular for block in blocks]),
    )


def _add_sources(
    result: Result,
    clean: Clean,
    settings: CriticalitySettings,
    details: list[Array],
    scales: Array,
    weights: list[Array],
    kept: "Kept",
) -> None:
    try:
        head, kernel, flags = imaging_for(clean, settings.inverse)
    except NotApplicable as error:
        result.flags.append(note(error.code, f"Only sensors were analysed. {error}"))
        return
    if settings.parcellation not in head.regions:
        raise InputError("Destrieux regions come only with a FreeSurfer subject that has them.")
    if clean.kind == "eeg":
        details = [detail - detail.mean(axis=0) for detail in details]
    kernel = kernel / np.linalg.norm(kernel, axis=1, keepdims=True)
    found = source_cumulants(kernel, details, scales, settings, weights, kept)
    regions = head.regions[settings.parcellation][: len(kernel)]
    names, region_of = np.unique(regions, return_inverse=True)
    members = {str(name): np.flatnonzero(regions == name) for name in names if name}
    _add_level(result, "sources", found, members)
    result.flags[:0] = flags
    result.arrays |= {"region_of": region_of.astype(np.uint8), "sources": found.values.astype("f4")}
    result.arrays["source_intervals"] = np.quantile(found.resampled, [0.025, 0.975], 2).astype("f2")
    result.facts |= {"region_names": names.tolist(), "head": head.name}


def _add_level(
    result: Result, level: str, found: "Cumulants", places: dict[str, list[int]] | dict[str, Array]
) -> None:
    rows: dict[str, Any] = {**places, GLOBAL: slice(None)}
    for feature, values in zip(("c1", "c2"), found.values, strict=True):
        result.add_with_means(Key(NAME, feature, estimator=level), values, rows)
    result.facts[f"{level}_intervals"] = {
        place: np.quantile(found.resampled[:, place_rows].mean(axis=1), [0.025, 0.975], axis=1).T
        for place, place_rows in rows.items()
    }
    for feature, (low, high) in zip(
        ("c1", "c2"), result.facts[f"{level}_intervals"][GLOBAL], strict=True
    ):
        result.margins[Key(NAME, feature, estimator=level)] = float(high - low) / 2
    if rough := (~found.regular).sum():
        text = f"{rough} {level} are too rough for this p."
        result.flags.append(caution("too-rough", text, "Raise the integration."))
    if (share := (found.values[1] > 0).mean()) > 0:
        text = (
            f"c2 is positive at {share:.0%} of the {level}. No multifractal has that: read it as "
            "zero, or as a poor fit."
        )
        result.flags.append(note("positive-c2", text))


def describe(settings: CriticalitySettings) -> str:
    cortex = f" {describe_inverse(settings.inverse)} Regions are means over their sources."
    return (
        "Log-cumulants c1 and c2 of wavelet p-leaders (db3, p = "
        f"{settings.p}, integration of order "
        f"{settings.gamma:g}, taken off c1 again) were fitted over {settings.low_hz:g}–"
        f"{settings.high_hz:g} Hz in up to {settings.length_s:g} s, behind a high-pass of at most "
        f"0.1 Hz. Intervals come from {settings.resamples} circular block resamples."
        + (cortex if settings.sources else "")
    )


def _highest_hz(key: Key, settings: CriticalitySettings) -> float:
    """The fastest scale is the nearest octave, and is an octave wide."""
    return 2 * settings.high_hz


ANALYSIS = Analysis(
    name=NAME,
    title="Criticality",
    order=4,
    version=2,
    comparable_versions=(1, 2),
    settings=CriticalitySettings,
    needs=Needs(highest_hz=5),
    features={
        "c1": Feature(
            "Self-similarity c1",
            "",
            "Higher where slow fluctuations rule fast ones.",
            is_headline=True,
            highest_hz=_highest_hz,
        ),
        "c2": Feature(
            "Multifractality c2",
            "",
            "More negative where activity comes in bursts.",
            highest_hz=_highest_hz,
            noisy_with=("sensors", "sources"),
        ),
    },
    compute=compute,
    describe=describe,
    citation="Alamian et al. 2022, doi:10.3389/fncir.2022.630621",
    main_variant=Variant("sensors"),
)
