"""A spectrum split into its background and its rhythms, for a reader who knows no IRASA."""

from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from .charts.scales import between, log_axis
from .charts.spec import Area, Axis, Chart, Line

_BAND_EDGES_HZ = (1, 4, 8, 13, 20, 30)


def split_spectrum(
    title: str, freqs: Array, mixed: Array, fractal: Array, usual: Array | None = None
) -> Chart:
    """The spectra, and the `usual` limits (2, frequencies), are log10 % of power per Hz."""
    layers: list[Area | Line] = []
    if usual is not None:
        layers.append(between(freqs, usual[0], usual[1], "muted", "Usual range"))
    rhythms = between(freqs, fractal, np.maximum(mixed, fractal), "green", "Rhythms")
    layers += [
        replace(rhythms, opacity=0.45),
        Line(freqs, fractal, "accent", "Background", dashed=True),
        Line(freqs, mixed, "ink", "This person", width=1.8),
    ]
    y = log_axis("% of power per Hz", np.concatenate([layer.y for layer in layers]))
    x = Axis("Frequency (Hz)", (1, np.ceil(freqs[-1])), [(hz, str(hz)) for hz in _BAND_EDGES_HZ])
    return Chart(title, x, y, layers)
