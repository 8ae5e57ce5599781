"""One recording at a glance. The window's Overview and page one of its PDF both show this."""

import importlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..analyses.cleaning import CLEANING
from ..analyses.methods.rhythms import BANDS
from ..analyses.result import Key, Result
from ..base.errors import InputError
from ..base.flags import Flag, cautions
from ..base.text import duration
from ..study.normative.controls import Controls
from ..study.normative.deviations import USUAL_Z, Deviations, deviations_of
from ..study.normative.profile import percent_spectra, profile_of
from ..study.running.warm_up import warm_up_reader
from ..study.store.snapshot import Snapshot
from ..study.store.subject import Subject
from .charts.gallery import heads_in_a_row
from .charts.head import scalp
from .charts.scales import around_zero, bar, colour_bar
from .charts.spec import Axis, Chart, Figure, Table
from .cleaning_figures import typical_traces
from .deviation_words import measures_table, reference_text, summary_sentences, z_table
from .follow_up import FollowUp, follow_up
from .part_figures import minutes_used
from .spectra import split_spectrum
from .units import in_units, value_text
from .views.connectivity import alpha_network
from .views.shared import band_label

_Z_REACH = 3.0
_LARGEST_PERCENT = 60.0


@dataclass(frozen=True)
class Overview:
    verdict: str
    quality: str
    minutes: str
    sentences: list[str]
    reference: str
    flags: list[Flag]
    # Traces, spectrum and network, as far as there are any.
    charts: list[Chart]
    bands: Chart | None
    measures: Table
    # Those of the other analyses that the table draws on.
    measure_flags: list[Flag]
    by_electrode: Table
    follow_up: FollowUp | None


def warm_up_overview() -> None:
    """For a worker, while the empty window waits."""
    importlib.import_module("scipy.stats")
    warm_up_reader()


def overview_in_study(folder: Path, subject_id: str) -> Overview:
    snapshot = Snapshot.load(folder)
    return overview_of(snapshot, snapshot.subjects[subject_id])


def overview_of(snapshot: Snapshot, subject: Subject) -> Overview:
    cleaning = snapshot.result(subject, CLEANING)
    if cleaning is None or cleaning.skipped:
        raise InputError(cleaning.skipped if cleaning else "It has not been analysed yet.")
    profile = profile_of(snapshot, subject)
    deviations = deviations_of(profile, Controls(snapshot))
    shown = [
        name for name in ("rhythms", "irasa", "connectivity") if name in snapshot.settings.analyses
    ]
    results = {name: stored for name in shown if (stored := snapshot.result(subject, name))}
    usable = {name: result for name, result in results.items() if not result.skipped}
    charts = [typical_traces(cleaning)]
    charts += [_spectrum(usable["irasa"], deviations)] if "irasa" in usable else []
    charts += [alpha_network(usable["connectivity"])] if "connectivity" in usable else []
    quality, sentences = cleaning.facts["quality"], summary_sentences(profile, deviations)
    if not profile.values:
        sentences[1:] = dict.fromkeys(
            result.skipped for result in results.values() if result.skipped
        )
    of_rhythms = usable["rhythms"].flags if "rhythms" in usable else []
    of_others = profile.row.flags_on(snapshot.settings.analyses)
    # The verdict's reasons say these already.
    said = ("poor-quality", "artefact-remains")
    flags = [
        *snapshot.cautions_before_analyses(subject),
        *cautions([*of_rhythms, *deviations.flags]),
    ]
    notes = [str(flag) for flag in deviations.flags if flag.severity == "note"]
    return Overview(
        verdict=quality["verdict"],
        quality=" ".join(quality["reasons"]),
        minutes=minutes_used(cleaning)
        if "pieces" in cleaning.facts
        else duration(quality["usable_s"]) + ".",
        sentences=sentences,
        reference=" ".join([reference_text(deviations.group), *notes]) if deviations.group else "",
        flags=[flag for flag in flags if flag.code not in said],
        charts=charts,
        bands=_bands(usable["rhythms"], deviations) if "rhythms" in usable else None,
        measures=measures_table(profile, deviations),
        measure_flags=[flag for flag in cautions(of_others) if flag not in flags],
        by_electrode=z_table(deviations),
        follow_up=follow_up(snapshot, subject),
    )


def _spectrum(irasa: Result, deviations: Deviations) -> Chart:
    freqs, mixed, fractal = percent_spectra(irasa)
    limits = np.array(
        [(deviation.low, deviation.high) for deviation in deviations.spectrum.values()]
    )
    usual = limits.T if len(limits) == len(freqs) else None
    return split_spectrum("Spectrum, whole head", freqs, mixed, fractal, usual)


def _bands(rhythms: Result, deviations: Deviations) -> Chart:
    """Maps of z; without a reference, of the power itself; and without positions, bars."""
    names, xy = rhythms.facts["names"], rhythms.facts["xy"]
    z_maps, power_maps = dict[str, Figure](), dict[str, Figure]()
    z_bar, power_bar = around_zero(_Z_REACH, "z"), colour_bar([0, _LARGEST_PERCENT], "%")
    for band, edges in BANDS.items():
        whole = Key("rhythms", "log_power", band)
        keys = [whole._replace(location=name) for name in names]
        z = np.array(
            [deviation.z if (deviation := deviations.measures.get(key)) else np.nan for key in keys]
        )
        outside = [name for name, score in zip(names, z, strict=True) if abs(score) > USUAL_Z]
        percent = in_units(whole, np.array([rhythms.features[key] for key in keys]))
        label = band_label(band, edges, value_text(whole, rhythms.features[whole]))
        z_maps[label] = scalp("", names, xy, z, "z", outside, bar=z_bar)
        power_maps[label] = scalp("", names, xy, percent, "%", bar=power_bar)
    caption = (
        "Orange is more than usual and blue less, in standard deviations (z). Rings are outside "
        "the usual range."
    )
    for figure in (
        heads_in_a_row("Each band's share of the power, against the reference", z_maps, caption),
        heads_in_a_row("Each band's share of the power", power_maps, "Seen from above, nose up."),
    ):
        if isinstance(figure, Chart):
            return figure
    return _band_bars(rhythms)


def _band_bars(rhythms: Result) -> Chart:
    keys = [Key("rhythms", "log_power", band) for band in BANDS]
    percents = [in_units(key, rhythms.features[key]) for key in keys]
    bars = [bar(n - 0.3, n + 0.3, 0, percent, "accent") for n, percent in enumerate(percents)]
    ticks = [(n, f"{low:g}–{high:g}") for n, (low, high) in enumerate(BANDS.values())]
    data = Table("", ("band", "percent"), list(zip(BANDS, percents, strict=True)))
    caption = "There are no maps, as its channels have no known single place on the head."
    axes = Axis("Band (Hz)", (-0.5, len(keys) - 0.5), ticks), Axis("% of power")
    return Chart("Each band's share of the power", *axes, bars, caption=caption, data=data)
