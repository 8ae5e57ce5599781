"""Band power, the alpha peak, ratios and asymmetry."""

import numpy as np

from ...analyses.methods.rhythms import BANDS, MIRRORED, NAME, RATIOS
from ...analyses.names import band_name, place_name
from ...analyses.registry import describe_key
from ...analyses.result import GLOBAL, Key, Result
from ...base.arrays import Array
from ...base.text import capitalised
from ..charts.scales import log10, log_axis
from ..charts.spec import Axis, Cell, Chart, Figure, Line, Table
from ..units import value_text
from ..view import CHANNEL, Choices, View
from .shared import (
    ByGroup,
    band_title,
    feature_map,
    first_result,
    group_spectra,
    place_control,
    rows_of,
)

_SHARE = "Power (% per Hz)"
_OLDER = "This result was stored without it. Relink the recording to analyse it again."


def _percent_per_hz(result: Result, place: str) -> Array:
    freqs, shares = result.arrays["freqs"], result.arrays["shares"][rows_of(result, place)]
    return np.asarray(100 * shares.mean(axis=0) / (freqs[1] - freqs[0]))


def _draw(result: Result, choices: Choices) -> list[Figure]:
    place, peak = choices[CHANNEL], result.features[Key(NAME, "alpha_peak")]
    power = log10(_percent_per_hz(result, place))
    y = log_axis(_SHARE, power)
    layers = [
        Line(result.arrays["freqs"], power, label=place_name(place)),
        Line([peak] * 2, y.limits or (), "muted", f"Alpha peak, {peak:.1f} Hz", dashed=True),
    ]
    maps = [
        feature_map(result, Key(NAME, "log_power", band), choices, band_title(band, edges))
        for band, edges in BANDS.items()
    ]
    return [Chart("Relative spectrum", Axis("Frequency (Hz)"), y, layers), *maps]


def _lacking(why: str) -> list[Figure]:
    return [Table("Not available", ("Why",), [[why]])]


def _absolute(result: Result, choices: Choices) -> list[Figure]:
    keys = {Key(NAME, "log_absolute_power", band): edges for band, edges in BANDS.items()}
    if Key(NAME, "log_slow_fast") not in result.features:
        return _lacking(_OLDER)
    if not keys.keys() <= result.features.keys():
        return _lacking("It is given only for EEG in µV, and not for MEG or under CSD.")
    return [feature_map(result, key, choices, band_title(key.band, hz)) for key, hz in keys.items()]


def _ratios(result: Result, choices: Choices) -> list[Figure]:
    keys = [Key(NAME, name) for name in RATIOS]
    if keys[0] not in result.features:
        return _lacking(_OLDER)
    maps = []
    for key in keys:
        whole = value_text(key, result.features[key], result.margins.get(key, np.nan))
        title = f"{describe_key(key)}: {whole} over the head"
        maps.append(feature_map(result, key, choices, title))
    return maps


def _asymmetry(result: Result, _: Choices) -> list[Figure]:
    rows: list[list[Cell]] = []
    for left, right in (*MIRRORED, (GLOBAL, "")):
        keys = [Key(NAME, "power_asymmetry", band, left, partner=right) for band in BANDS]
        if keys[0] in result.features:
            cells = [f"{result.features[key]:+z.0%}".replace("-", "−") for key in keys]
            rows.append([f"{left} against {right}" if right else "Mean", *cells])
    if not rows:
        has_others = Key(NAME, "log_slow_fast") in result.features
        return _lacking("It needs mirrored EEG electrodes." if has_others else _OLDER)
    headings = ["Electrodes", *(capitalised(band_name(band)) for band in BANDS)]
    return [Table("Left minus right power, over their sum", headings, rows)]


def group_figures(results: ByGroup, key: Key) -> list[Figure]:
    freqs = first_result(results).arrays["freqs"]

    def spectrum_of(result: Result) -> Array:
        return np.interp(freqs, result.arrays["freqs"], _percent_per_hz(result, key.location))

    return [group_spectra("Relative spectra", _SHARE, results, spectrum_of)]


VIEWS = [
    View(
        "Band power",
        "Each map shows a band's share of the power at every electrode. At rest with closed eyes, "
        "alpha usually peaks near 10 Hz at the back of the head.",
        _draw,
        lambda result: [place_control(result.facts["names"])],
    ),
    View(
        "Absolute power",
        "It depends on the amplifier, the reference and the skull, so compare it only between "
        "recordings from the same equipment.",
        _absolute,
    ),
    View("Ratios", "Both rise as the EEG slows, which drowsiness and medication also do.", _ratios),
    View(
        "Asymmetry",
        "Positive means more power on the left. A loose or misplaced electrode gives the same.",
        _asymmetry,
    ),
]
