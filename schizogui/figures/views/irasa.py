"""IRASA's spectra, slopes and band shares."""

import numpy as np

from ...analyses.methods.irasa import BANDS, NAME
from ...analyses.names import place_name
from ...analyses.places import SCALP_NETWORKS
from ...analyses.result import GLOBAL, Key, Result
from ...base.arrays import Array
from ..charts.scales import between, log10, log_axis
from ..charts.spec import Axis, Chart, Colour, Figure, Layer, Line, Table
from ..units import value_text
from ..view import CHANNEL, Choices, Control, View
from .shared import ByGroup, feature_map, group_spectra, place_control, rows_of

_PARTS = ("fractal", "oscillatory", "mixed")
_DENSITY = "Power (1/Hz)"
_SLOPE_COLOURS: dict[str, Colour] = {"beta_lo": "purple", "beta_hi": "ink"}


def _spectra(result: Result, choices: Choices) -> list[Figure]:
    place, arrays = choices[CHANNEL], result.arrays
    rows, x = rows_of(result, place), np.log10(arrays["freqs"])
    mixed, fractal = (log10(arrays[part][rows]).mean(axis=0) for part in ("mixed", "fractal"))
    layers: list[Layer] = [
        Line(x, mixed, "muted", "Mixed", width=1.1),
        Line(x, fractal, label="Fractal", width=2),
    ]
    knee = np.log10(result.facts["knee_hz"])
    slopes = [name for name in _SLOPE_COLOURS if name in arrays]
    for name in slopes:
        beta, intercept = arrays[name][:, rows].mean(axis=1)
        ends = np.array([x[0], knee] if name == "beta_lo" else [knee, x[-1]])
        label = f"{name.replace('beta', 'β')} = {beta:.2f}"
        layers.append(Line(ends, intercept - beta * ends, _SLOPE_COLOURS[name], label, True))
    frequency = log_axis("Frequency (Hz)", x)
    above = (arrays["mixed"] - arrays["fractal"])[rows].mean(axis=0)
    excess: list[Layer] = [between(x, 0 * above, above, "green")]
    excess.append(Line(x, above, "green", "Oscillatory"))
    title, power = f"Spectrum, {place_name(place)}", log_axis(_DENSITY, np.append(mixed, fractal))
    of_noise = "Pure noise also leaves about 16% of its power here."
    return [
        Chart(title, frequency, power, layers, caption=_bimodality(result, rows)),
        Chart("Mixed minus fractal", frequency, Axis(_DENSITY), excess, caption=of_noise),
        *(feature_map(result, Key(NAME, name), choices) for name in slopes),
    ]


def _bimodality(result: Result, rows: list[int]) -> str:
    keys = [Key(NAME, "bimodality_p", "", result.facts["names"][row]) for row in rows]
    p_values = [result.features[key] for key in keys if key in result.features]
    if len(p_values) == 1:
        return f"Two slopes against one: p = {p_values[0]:.3f}."
    better = sum(p < 0.05 for p in p_values)
    text = f"Two slopes fit better than one at {better} of {len(rows)} channels."
    return text if p_values else ""


def _bands(result: Result, choices: Choices) -> list[Figure]:
    keys = [Key(NAME, choices["part"], band) for band in BANDS]
    keys = [key for key in keys if key in result.features]
    places = [place for place in (*SCALP_NETWORKS, GLOBAL) if place in result.facts["places"]]
    columns = [*keys, Key(NAME, "beta_lo"), Key(NAME, "beta_hi")]
    rows = [
        [place_name(place), *(_text(result, key._replace(location=place)) for key in columns)]
        for place in places
    ]
    note = " (pure noise leaves about 16% in all)" if choices["part"] == "oscillatory" else ""
    headings = ["Network", *(key.band for key in keys), "β_lo", "β_hi"]
    table = Table(f"{choices['part'].capitalize()} shares{note} and slopes", headings, rows)
    return [*(feature_map(result, key, choices) for key in keys), table]


def _text(result: Result, key: Key) -> str:
    value = result.features.get(key, np.nan)
    return f"{value:.2f}" if np.isfinite(value) and not key.band else value_text(key, value)


def group_figures(results: ByGroup, key: Key) -> list[Figure]:
    def chart(part: str) -> Chart:
        def spectrum_of(result: Result) -> Array:
            return np.asarray(result.arrays[part][rows_of(result, key.location)].mean(axis=0))

        title = f"{part.capitalize()} spectra, {place_name(key.location)}"
        return group_spectra(title, _DENSITY, results, spectrum_of)

    return [chart("mixed"), chart("fractal")]


VIEWS = [
    View(
        "Spectra",
        "The fractal line is the spectrum's scale-free background, and peaks above it are rhythms. "
        "A larger β means that power falls more steeply with frequency.",
        _spectra,
        lambda result: [place_control(list(result.facts["places"]))],
    ),
    View(
        "Band shares",
        "Each band's share of all power from 1 to 30 Hz. The networks are groups of electrodes, "
        "named after the cortex beneath them.",
        _bands,
        lambda _: [Control("part", "Part", _PARTS)],
    ),
]
