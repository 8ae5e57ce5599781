"""Fractal and oscillatory spectra (Racz et al. 2021, doi:10.1002/brb3.2047)."""

from typing import Self

import numpy as np
from pydantic import model_validator

from ...base.arrays import Array, Span, longest_span
from ...base.errors import NotApplicable
from ...base.frozen import Frozen, option
from ...measures.margins import consecutive_parts, margin_of_mean
from ...preprocess import segments
from ...preprocess.clean import Clean
from ...preprocess.timeline import samples_of
from ..declaration import Analysis, Feature, Needs
from ..places import layout_of, places_of, time_used
from ..result import Key, Result

NAME = "irasa"
BANDS = {"delta": (1.0, 4.0), "theta": (4.0, 8.0), "alpha": (8.0, 13.0), "beta": (13.0, 30.0)}
_TOTAL = (1.0, 30.0)
_WIDE_VARIANT, _WIDE_FACTOR = "h up to 2", 2
_DRAWN_POINTS = 240
_CHECK_WINDOWS_S = (2.5, 5.0, 10.0)
# A slope feels a gentle low-pass well below its half-power point.
_SKIRT = 1.2


class IrasaSettings(Frozen):
    segment_s: float | None = option(
        65.536, "Segment (s)", "The paper's 2^14 samples at 250 Hz. Empty takes it all.", ge=20
    )
    h_max: float = option(1.5, "Largest factor", "Of resampling; the least is 1.05.", ge=1.1, le=2)
    n_factors: int = option(20, "Factors", "How many resampling factors.", ge=3, le=100)
    knee_hz: float = option(13.0, "Knee (Hz)", "Where the two slopes part.", ge=4, le=25)
    fmax_hz: float = option(
        30.0, "Fit up to (Hz)", "IRASA reads up to this times the largest factor.", ge=13, le=30
    )
    checks: bool = option(
        False,
        "Robustness checks",
        "Adds a test of stationarity, and reruns with factors up to 2 and with short windows.",
    )

    @model_validator(mode="after")
    def _knee_is_inside(self) -> Self:
        if self.knee_hz > self.fmax_hz:
            raise ValueError("The knee must lie below the end of the fit")
        return self


def compute(clean: Clean, settings: IrasaSettings) -> Result:
    from ...measures.spectral import irasa

    top = settings.fmax_hz
    clean.require_rate(top * settings.h_max, "IRASA", "Lower the end of its fit.")
    segment = segments.masked(clean, settings.segment_s)
    usable = clean.data(segment.samples)
    if not (size := usable.std(axis=1, keepdims=True)).all():
        raise NotApplicable(
            f"{clean.names[int(size.argmin())]} is flat.",
            "flat-channels",
            "Turn on the replacement of bad channels.",
        )
    data = np.zeros((len(usable), segment.intended))
    data[:, samples_of(segment.places)] = usable / size
    mask = irasa.tapered_mask(segment.places, segment.intended, clean.sfreq)
    factors = np.linspace(1.05, settings.h_max, settings.n_factors)
    freqs, mixed, fractal = irasa.irasa(data, clean.sfreq, factors, _TOTAL[1], mask)
    result = Result(flags=list(segment.flags))
    result.flags += clean.filter_flags(1 / settings.h_max, top * settings.h_max, "IRASA", _SKIRT)
    places = places_of(clean)
    fits = _add_features(result, (freqs, mixed, fractal), places, settings, "")
    result.margins = _slope_margins(data, mask, clean.sfreq, factors, settings)
    if "beta_hi" in fits:
        edges = (1.0, settings.knee_hz, top)
        f_values = irasa.bimodality_f(freqs, fractal, edges)
        p_values = irasa.bimodality_p(f_values, data.shape[1], clean.sfreq, factors, edges)
        result.add(Key(NAME, "bimodality_p"), p_values, clean.names)
    if settings.checks:
        _add_checks(result, data, segment.places, clean, places, settings)
    drawn = np.geomspace(1, top, _DRAWN_POINTS)
    result.arrays = {"freqs": drawn, "mixed": _binned(freqs, mixed, drawn)} | fits
    result.arrays["fractal"] = _binned(freqs, fractal, drawn)
    result.facts = layout_of(clean) | {"places": places, "knee_hz": settings.knee_hz}
    result.facts |= time_used(clean, segment.spans)
    return result


def _slope_ranges(settings: IrasaSettings) -> dict[str, tuple[float, float]]:
    ranges = {"beta_lo": (1.0, settings.knee_hz), "beta_hi": (settings.knee_hz, settings.fmax_hz)}
    # Much under an octave gives no usable slope.
    return {name: (low, high) for name, (low, high) in ranges.items() if high >= 1.6 * low}


def _slope_margins(
    data: Array, mask: Array, sfreq: float, factors: Array, settings: IrasaSettings
) -> dict[Key, float]:
    from ...measures.spectral.irasa import fit_slope, irasa

    parts = [part for part in consecutive_parts(len(mask)) if mask[part].mean() > 0.5]
    spectra = [irasa(data[:, part], sfreq, factors, _TOTAL[1], mask[part]) for part in parts]
    margins = {}
    for name, edges in _slope_ranges(settings).items():
        slopes = [
            fit_slope(part_spectra.freqs, part_spectra.fractal, *edges)[0].mean()
            for part_spectra in spectra
        ]
        margins[Key(NAME, name)] = margin_of_mean(np.array(slopes))
    return margins


def _add_features(
    result: Result,
    spectra: tuple[Array, Array, Array],
    places: dict[str, list[int]],
    settings: IrasaSettings,
    variant: str,
) -> dict[str, Array]:
    """Slopes and band shares. Returns each slope's (beta, intercept) by channel."""
    from ...measures.spectral.irasa import fit_slope

    freqs, mixed, fractal = spectra
    fits = {}
    for name, (low, high) in _slope_ranges(settings).items():
        fits[name] = np.array(fit_slope(freqs, fractal, low, high))
        result.add_with_means(Key(NAME, name, estimator=variant), fits[name][0], places)
    total = mixed[:, (freqs >= _TOTAL[0]) & (freqs <= _TOTAL[1])].sum(axis=1)
    parts = {"mixed": mixed, "fractal": fractal, "oscillatory": mixed - fractal}
    for band, (low, high) in BANDS.items():
        bins = (freqs >= low) & (freqs <= high if high == _TOTAL[1] else freqs < high)
        for part, power in parts.items():
            if high <= settings.fmax_hz or part == "mixed":
                key = Key(NAME, part, band, estimator=variant)
                result.add_with_means(key, power[:, bins].sum(axis=1) / total, places)
    return fits


def _add_checks(
    result: Result,
    data: Array,
    runs: list[Span],
    clean: Clean,
    places: dict[str, list[int]],
    settings: IrasaSettings,
) -> None:
    from statsmodels.tsa.stattools import adfuller

    from ...measures.spectral.irasa import irasa, mean_irasa, tapered_mask

    longest = data[:, longest_span(runs)]
    p_values = [
        adfuller(row, maxlag=12, autolag=None, result_object=True).pvalue for row in longest
    ]
    result.add(Key(NAME, "adf_p"), p_values, clean.names)
    # Wider factors must read no higher than the main fit does.
    narrower = min(settings.fmax_hz * settings.h_max, clean.nyquist_hz) / _WIDE_FACTOR
    mask = tapered_mask(runs, data.shape[1], clean.sfreq)
    wide = irasa(data, clean.sfreq, np.linspace(1.05, _WIDE_FACTOR, 25), _TOTAL[1], mask)
    if narrower >= max(settings.knee_hz, 13):
        _add_features(result, wide, places, settings.changed(fmax_hz=narrower), _WIDE_VARIANT)
    factors = np.linspace(1.05, settings.h_max, settings.n_factors)
    for window_s in _CHECK_WINDOWS_S:
        length = round(window_s * clean.sfreq)
        step = round(clean.sfreq / 2)
        starts = [at for a, b in runs for at in range(a, b - length + 1, step)][:100]
        if not starts:
            continue
        windows = np.array([data[:, at : at + length] for at in starts])
        spectra = mean_irasa(windows, clean.sfreq, factors, _TOTAL[1])
        _add_features(result, spectra, places, settings, f"{window_s:g} s windows")


def _binned(freqs: Array, power: Array, centres: Array) -> Array:
    """Mean power around each of a few log-spaced frequencies, the same for every subject."""
    ratio = np.sqrt(centres[1] / centres[0])
    edges = np.append(centres / ratio, min(centres[-1] * ratio, freqs[-1]))
    upper = freqs + (freqs[1] - freqs[0]) / 2
    summed = np.array([np.interp(edges, upper, row) for row in np.cumsum(power, axis=1)])
    return np.asarray(np.diff(summed) / np.diff(edges) * (freqs[1] - freqs[0]), np.float32)


def _highest_hz(key: Key, settings: IrasaSettings) -> float:
    """Resampling reads beyond the range that is reported."""
    slope_tops = {"beta_lo": settings.knee_hz, "beta_hi": settings.fmax_hz}
    top = BANDS[key.band][1] if key.band else slope_tops[key.feature]
    return top * (_WIDE_FACTOR if key.estimator == _WIDE_VARIANT else settings.h_max)


def describe(settings: IrasaSettings) -> str:
    return (
        "Each standardised channel's spectrum was split into fractal and oscillatory parts by "
        f"IRASA, with {settings.n_factors} factors from 1.05 to {settings.h_max:g}. Slopes were "
        f"fitted to the fractal part from 1 to {settings.knee_hz:g} Hz and on to "
        f"{settings.fmax_hz:g} Hz, and two slopes were tested against one with simulated "
        "single-slope noise. Band power is a share of mixed power over 1–30 Hz."
    )


ANALYSIS = Analysis(
    name=NAME,
    title="IRASA spectra",
    order=1,
    version=2,
    comparable_versions=(1, 2),
    settings=IrasaSettings,
    needs=Needs(),
    features={
        "beta_lo": Feature(
            "Low slope β_lo",
            "",
            "How steeply fractal power falls below the knee.",
            is_headline=True,
            highest_hz=_highest_hz,
            is_mapped=True,
            is_portable=True,
        ),
        "beta_hi": Feature(
            "High slope β_hi",
            "",
            "How steeply fractal power falls above the knee. It depends on the amplifier.",
            is_headline=True,
            highest_hz=_highest_hz,
        ),
        "mixed": Feature("Mixed power", "share", "All power in a band, as a share of 1–30 Hz."),
        "fractal": Feature(
            "Fractal power", "share", "The band's scale-free background.", highest_hz=_highest_hz
        ),
        "oscillatory": Feature(
            "Oscillatory power",
            "share",
            "Power above the background. Pure noise leaves about 16% over all bands.",
            highest_hz=_highest_hz,
        ),
        "bimodality_p": Feature(
            "Bimodality p",
            "p",
            "Small where two slopes fit the fractal spectrum better than one.",
            "check",
        ),
        "adf_p": Feature(
            "Stationarity p",
            "p",
            "The augmented Dickey–Fuller test; small where stationary.",
            "check",
        ),
    },
    compute=compute,
    describe=describe,
    citation="Racz et al. 2021, doi:10.1002/brb3.2047",
    bands=BANDS,
    adding_settings=("checks",),
)
