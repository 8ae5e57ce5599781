"""The figures beside live traces."""

from dataclasses import replace

import numpy as np

from ..base.text import listed
from ..live.live_quality import Contact, LiveQuality
from .charts.head import electrodes, network, scalp
from .charts.scales import colour_bar, log10, log_axis
from .charts.spec import Chart, Colour, Figure
from .spectra import split_spectrum

_STYLES: dict[Contact, Colour] = {
    "good": "green",
    "flat": "muted",
    "noisy": "second",
    "line noise": "purple",
    "bridged": "first",
    "swapped": "ink",
}
_ALPHA_SCALE = colour_bar([0, 100], "%")


def contact_text(quality: LiveQuality) -> str:
    if not quality.contacts:
        return "Listening to the electrodes…"
    named = list(zip(quality.channels, quality.contacts, strict=True))
    faults = {kind: [channel.name for channel, found in named if found == kind] for kind in _STYLES}
    del faults["good"], faults["bridged"]
    lines = [f"{kind.capitalize()}: {listed(names, 6)}." for kind, names in faults.items() if names]
    lines += [f"Bridged: {listed(names, 6)}." for names in quality.bridged]
    if quality.labels_are_wrong:
        lines.append("The labels do not fit the signals: check the connectors.")
    return " ".join(lines) or f"All {len(named)} electrodes look good."


def contact_chart(quality: LiveQuality) -> Chart:
    named = [pair for pair in zip(quality.channels, quality.contacts, strict=True) if pair[0].xy]
    groups: dict[str, tuple[Colour, list[int]]] = {
        kind: (colour, [n for n, (_, found) in enumerate(named) if found == kind])
        for kind, colour in _STYLES.items()
    }
    return electrodes(
        "Electrodes",
        [channel.name for channel, _ in named],
        [channel.xy for channel, _ in named],
        groups,
    )


def running_figures(quality: LiveQuality) -> list[Figure]:
    """Empty where the last seconds hold no clean run."""
    if quality.spectra is None:
        return []
    freqs, mixed, fractal = quality.spectra
    spectrum = split_spectrum("Spectrum", freqs, log10(mixed), log10(fractal))
    figures: list[Figure] = [replace(spectrum, y=log_axis(spectrum.y.label, [-1.3, 1.8]))]
    names = [channel.name for channel in quality.channels]
    xy = [channel.xy for channel in quality.channels]
    alpha = [quality.alpha.get(name, np.nan) for name in names]
    if not quality.labels_are_wrong:
        figures.append(scalp("Alpha's share of the power", names, xy, alpha, "%", bar=_ALPHA_SCALE))
    if quality.network is not None:
        chart = network(
            "Alpha network (noisy)",
            list(quality.nodes),
            list(quality.nodes.values()),
            quality.network,
            top=1.0,
        )
        metrics = ", ".join(f"{name} {value:.2f}" for name, value in quality.graph_metrics.items())
        figures.append(replace(chart, caption=metrics.capitalize()))
    return figures
