"""Relative band power and the alpha peak."""

import numpy as np

from ...analyses.methods.rhythms import BANDS, NAME
from ...analyses.result import Key, Result
from ..charts.scales import log10, log_axis
from ..charts.spec import Axis, Chart, Figure, Line
from ..view import CHANNEL, Choices, View
from .shared import ByGroup, feature_map, group_spectra, place_control, place_text, rows_of

_SHARE = "Share of power"


def _draw(result: Result, choices: Choices) -> list[Figure]:
    place, peak = choices[CHANNEL], result.features[Key(NAME, "alpha_peak")]
    power = log10(result.arrays["shares"][rows_of(result, place)].mean(axis=0))
    y = log_axis(_SHARE, power)
    layers = [
        Line(result.arrays["freqs"], power, label=place_text(place)),
        Line([peak] * 2, y.limits or (), "muted", f"Alpha peak, {peak:.1f} Hz", dashed=True),
    ]
    maps = [
        feature_map(result, Key(NAME, "log_power", band), choices, f"{band}, {low:g}–{high:g} Hz")
        for band, (low, high) in BANDS.items()
    ]
    return [Chart("Relative spectrum", Axis("Frequency (Hz)"), y, layers), *maps]


def group_figures(results: ByGroup, key: Key) -> list[Figure]:
    freqs = next(iter(results.values()))[0].arrays["freqs"]
    spectra = {
        group: np.array(
            [
                np.interp(
                    freqs, r.arrays["freqs"], r.arrays["shares"][rows_of(r, key.location)].mean(0)
                )
                for r in own
            ]
        )
        for group, own in results.items()
    }
    return [group_spectra("Relative spectra", freqs, spectra, _SHARE)]


VIEWS = [
    View(
        "Band power",
        "Each map shows a band's share of the power at every electrode. At rest with closed eyes, "
        "alpha usually peaks near 10 Hz at the back of the head.",
        _draw,
        lambda result: [place_control(result.facts["names"])],
    )
]
