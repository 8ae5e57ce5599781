"""Self-similarity and multifractality by wavelet p-leaders (Alamian et al. 2022)."""

from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from ...base.arrays import Array
from ...base.errors import InputError, NotApplicable
from ...base.frozen import Frozen, option
from ...base.text import duration
from ...preprocess.artefacts import DRIFT_HZ, find_drift
from ...preprocess.clean import Clean
from ...sources.inverse import InverseSettings
from ..declaration import Analysis, Feature, Needs
from ..imaging import describe_inverse, imaging_for
from ..places import layout_of
from ..result import GLOBAL, Key, Result

if TYPE_CHECKING:
    from ...measures.leaders import Cumulants

NAME = "criticality"
_HIGHPASS_HZ = 0.1
_FEWEST_LEADERS, _ENOUGH_LEADERS = 8, 30
_SOURCES_AT_ONCE = 256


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
    from ...measures import leaders

    highpass = clean.settings.highpass_hz and min(clean.settings.highpass_hz, _HIGHPASS_HZ)
    is_own = highpass != clean.settings.highpass_hz
    data = clean.with_highpass(highpass) if is_own and highpass else clean.unreferenced
    drift = find_drift(data, clean.sfreq) & ~clean.rejected
    segment = clean.segment(settings.length_s, avoid=drift)
    data = data[:, segment.samples] / data[:, segment.samples].std()
    result = Result(warnings=segment.warnings)
    if drifting_s := drift[segment.samples].sum() / clean.sfreq:
        result.warnings.append(
            f"Large drift below {DRIFT_HZ:g} Hz fills {duration(drifting_s)} of it, and may raise "
            "both c1 and c2."
        )
    scales = _scales(data.shape[1], clean, settings, highpass or 0, result.warnings)
    shown = np.array([j for j in range(1, 20) if leaders.leader_count(data.shape[1], j) >= 4])
    details = leaders.wavelet_details(data, shown[-1], settings.gamma)
    weights = leaders.bootstrap_weights(data.shape[1], scales, settings.resamples)
    sensors = [clean.reference_operator() @ detail for detail in details]
    found = leaders.log_cumulants(sensors, scales, float(settings.p), settings.gamma, weights)
    _add_level(result, "sensors", found, {name: [row] for row, name in enumerate(clean.names)})
    result.arrays |= {
        "diagram": leaders.log_scale_diagram(sensors, shown, scales, float(settings.p)),
        "diagram_hz": leaders.scale_hz(shown, clean.sfreq),
        "fitted": np.isin(shown, scales),
    }
    result.facts |= layout_of(clean) | {"gamma": settings.gamma}
    if settings.sources:
        _add_sources(result, clean, settings, details[: scales[-1]], scales, weights)
    return result


def _scales(
    n_samples: int,
    clean: Clean,
    settings: CriticalitySettings,
    highpass: float,
    warnings: list[str],
) -> Array:
    from ...measures.leaders import leader_count, scale_hz

    finest, coarsest = (
        round(np.log2(0.75 * clean.sfreq / hz)) for hz in (settings.high_hz, settings.low_hz)
    )
    wanted = range(max(1, finest), coarsest + 1)
    scales = np.array([j for j in wanted if leader_count(n_samples, j) >= _FEWEST_LEADERS])
    if len(scales) < 3:
        raise NotApplicable("It is too short for three scales in that range. Choose faster scales.")
    slowest, count = float(scale_hz(scales[-1], clean.sfreq)), leader_count(n_samples, scales[-1])
    if len(scales) < len(wanted):
        warnings.append(f"Its length allows scales down to {slowest:.2g} Hz only.")
    if count < _ENOUGH_LEADERS:
        warnings.append(f"The slowest scale has only {count} leaders, so c2 is very uncertain.")
    # A scale is an octave wide: from two thirds to four thirds of its frequency.
    if highpass > slowest * 2 / 3:
        warnings.append(f"The {highpass:g} Hz high-pass reaches the slowest scale.")
    fastest = float(scale_hz(scales[0], clean.sfreq)) * 4 / 3
    warnings += clean.band_warnings(np.inf, fastest, "The fastest scale")
    return scales


def source_cumulants(
    kernel: Array,
    details: list[Array],
    scales: Array,
    settings: CriticalitySettings,
    weights: list[Array],
) -> "Cumulants":
    """The transform and the inverse are both linear, so only coefficients are projected."""
    from ...measures.leaders import Cumulants, log_cumulants

    single, blocks = [detail.astype(np.float32) for detail in details], []
    for start in range(0, len(kernel), _SOURCES_AT_ONCE):
        projected = [kernel[start : start + _SOURCES_AT_ONCE] @ detail for detail in single]
        blocks.append(log_cumulants(projected, scales, float(settings.p), settings.gamma, weights))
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
) -> None:
    try:
        head, kernel, warnings = imaging_for(clean, settings.inverse)
    except NotApplicable as error:
        result.warnings.append(f"Only sensors were analysed. {error}")
        return
    if settings.parcellation not in head.regions:
        raise InputError("Destrieux regions come only with a FreeSurfer subject that has them.")
    if clean.kind == "eeg":
        details = [detail - detail.mean(axis=0) for detail in details]
    kernel = kernel / np.linalg.norm(kernel, axis=1, keepdims=True)
    found = source_cumulants(kernel, details, scales, settings, weights)
    regions = head.regions[settings.parcellation][: len(kernel)]
    names, region_of = np.unique(regions, return_inverse=True)
    members = {str(name): np.flatnonzero(regions == name) for name in names if name}
    _add_level(result, "sources", found, members)
    result.warnings[:0] = warnings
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
        place: np.quantile(found.resampled[:, own].mean(axis=1), [0.025, 0.975], axis=1).T
        for place, own in rows.items()
    }
    if rough := (~found.regular).sum():
        result.warnings.append(f"{rough} {level} are too rough for this p. Raise the integration.")
    if (share := (found.values[1] > 0).mean()) > 0:
        result.warnings.append(
            f"c2 is positive at {share:.0%} of the {level}. No multifractal has that: read it as "
            "zero, or as a poor fit."
        )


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


ANALYSIS = Analysis(
    name=NAME,
    title="Criticality",
    order=4,
    version=1,
    settings=CriticalitySettings,
    needs=Needs(highest_hz=5),
    features={
        "c1": Feature("Self-similarity c1", "", "Higher where slow fluctuations rule fast ones."),
        "c2": Feature("Multifractality c2", "", "More negative where activity comes in bursts."),
    },
    compute=compute,
    describe=describe,
    citation="Alamian et al. 2022, doi:10.3389/fncir.2022.630621",
)
