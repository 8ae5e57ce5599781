"""Two visits of one person, drawn to the same scales."""

import math
from dataclasses import dataclass

import numpy as np

from ..analyses.methods.rhythms import BANDS
from ..analyses.result import Key, Result
from ..base.text import capitalised
from .charts.gallery import heads_in_a_row
from .charts.head import scalp
from .charts.scales import colour_bar, log10, log_axis
from .charts.spec import Axis, Chart, Line
from .units import in_units, value_text
from .views.shared import band_label

_SITES = ("F3", "T7", "P3", "O1", "F4", "T8", "P4", "O2")
_FEWEST_SITES, _SECONDS = 6, 4
_BAND_EDGES_HZ = (1, 4, 8, 13, 20, 30)


@dataclass(frozen=True)
class VisitResults:
    name: str
    cleaning: Result
    # None where it was not run, or was skipped.
    rhythms: Result | None


def traces(visits: list[VisitResults]) -> list[Chart]:
    """The same channels at the same sensitivity. None where they have no channel in common."""
    samples = []
    for visit in visits:
        if "sample_after" not in visit.cleaning.arrays:
            return []
        facts = visit.cleaning.facts
        data = visit.cleaning.arrays["sample_after"][:, : round(_SECONDS * facts["sfreq"])]
        names = [facts["names"][row] for row in facts["sample_rows"]]
        samples.append(dict(zip(names, data - data.mean(axis=1, keepdims=True), strict=True)))
    common = [name for name in samples[0] if all(name in sample for sample in samples)]
    shown = [site for site in _SITES if site in common]
    if len(shown) < _FEWEST_SITES:
        shown = common[:: max(1, math.ceil(len(common) / len(_SITES)))]
    if not shown:
        return []
    size = max(np.median([sample[name].std() for name in shown]) for sample in samples)
    spacing = float(f"{6 * size or 1:.1g}")
    y = Axis("", (-len(shown) - 0.2, 1.2), [(-n, name) for n, name in enumerate(shown)])
    charts = []
    for visit, sample in zip(visits, samples, strict=True):
        facts = visit.cleaning.facts
        time = facts["sample_s"] + np.arange(len(sample[shown[0]])) / facts["sfreq"]
        rows = [-sample[name] / spacing - n for n, name in enumerate(shown)]
        lines = [Line(time, row, "ink", width=0.6) for row in rows]
        x = Axis("Time (s)", (time[0], time[0] + _SECONDS))
        caption = f"Rows are {spacing:g} {facts['unit']} apart; negative is up."
        charts.append(Chart(capitalised(visit.name), x, y, lines, caption=caption))
    return charts


def spectra(visits: list[VisitResults]) -> list[Chart]:
    """One chart, in which the earlier visit is dashed."""
    lines = []
    for n, visit in enumerate(visits):
        if visit.rhythms is None:
            return []
        freqs, shares = visit.rhythms.arrays["freqs"], visit.rhythms.arrays["shares"]
        logs = log10(100 * np.nan_to_num(shares).mean(axis=0) / (freqs[1] - freqs[0]))
        label = capitalised(visit.name)
        lines.append(Line(freqs, logs, "ink" if n else "accent", label, dashed=not n))
    x = Axis("Frequency (Hz)", (1, 30), [(hz, str(hz)) for hz in _BAND_EDGES_HZ])
    y = log_axis("% of power per Hz", np.concatenate([line.y for line in lines]))
    return [Chart("Spectrum, whole head", x, y, lines)]


def band_maps(visits: list[VisitResults]) -> list[Chart]:
    """A row of heads for each visit. None without positions."""
    wholes = [Key("rhythms", "log_power", band) for band in BANDS]
    analysed = [(visit.name, visit.rhythms) for visit in visits if visit.rhythms]
    if len(analysed) < len(visits):
        return []

    def percent(rhythms: Result, whole: Key) -> list[float]:
        keys = (whole._replace(location=name) for name in rhythms.facts["names"])
        return [in_units(whole, rhythms.features.get(key, math.nan)) for key in keys]

    shares = np.concatenate([percent(rhythms, key) for _, rhythms in analysed for key in wholes])
    bar, rows = colour_bar([0, 10 * math.ceil(np.nan_to_num(shares).max() / 10)], "%"), []
    for name, rhythms in analysed:
        names, xy, heads = rhythms.facts["names"], rhythms.facts["xy"], {}
        for key in wholes:
            label = band_label(key.band, BANDS[key.band], value_text(key, rhythms.features[key]))
            heads[label] = scalp("", names, xy, percent(rhythms, key), "%", bar=bar)
        rows.append(heads_in_a_row(f"{capitalised(name)}: each band's share of the power", heads))
    charts = [row for row in rows if isinstance(row, Chart)]
    return charts if len(charts) == len(rows) else []
