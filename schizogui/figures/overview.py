"""One recording at a glance. The window's Overview and page one of its PDF both show this."""

import importlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import get_args

import numpy as np

from ..analyses.cleaning import CLEANING
from ..analyses.methods.rhythms import BANDS
from ..analyses.result import Key, Result
from ..base.errors import InputError
from ..base.flags import Flag, cautions
from ..screening.findings import Code
from ..study.normative.controls import Controls
from ..study.normative.deviations import USUAL_Z, Deviations, deviations_of
from ..study.normative.profile import percent_spectra, profile_of
from ..study.running.warm_up import warm_up_reader
from ..study.store.review import Review
from ..study.store.snapshot import Snapshot
from ..study.store.subject import Subject
from .charts.gallery import heads_in_a_row
from .charts.head import scalp
from .charts.scales import around_zero, bar, colour_bar
from .charts.spec import Axis, Chart, Figure, Table
from .cleaning_figures import is_among, typical_traces
from .deviation_words import (
    MEASURES_NOTE,
    count_sentence,
    differences_in_words,
    measures_table,
    reference_text,
    z_table,
)
from .follow_up import FollowUp, follow_up
from .part_figures import minutes_used
from .screen_words import alpha_peak_flags, background_sentences, lacks_alpha
from .spectra import split_spectrum
from .units import in_units, value_text
from .views.connectivity import alpha_network
from .views.shared import band_label

_Z_REACH = 3.0
_LARGEST_PERCENT = 60.0
_NO_TABLE = Table("", (), ())
# They compare it with the study's other recordings, or repeat what the first page says in words.
_NOT_ON_PAGE_ONE = {
    *("below-common-rate", "below-common-length", "lacks-common-electrodes", "excluded"),
    *("poor-quality", "artefact-remains", "weak-alpha", *get_args(Code)),
}
_EYES_OR_FINDING = (
    "Waves at the forehead look like blinks. The eyes may have been open, unless those waves are "
    "what is up for review."
)
TITLES = ("To review", "Recording", "Background", "Against healthy people", "Classifier")


@dataclass(frozen=True)
class Overview:
    """In the order in which it is told."""

    review: Review
    verdict: str
    quality: str
    minutes: str
    flags: list[Flag]
    background: list[str] = field(default_factory=list)
    # How it differs from the reference, and who that is.
    sentences: list[str] = field(default_factory=list)
    reference: str = ""
    # Traces, spectrum and network, as far as there are any.
    charts: list[Chart] = field(default_factory=list)
    bands: Chart | None = None
    measures: Table = _NO_TABLE
    measures_note: str = ""
    # Those that the first page leaves out.
    measure_flags: list[Flag] = field(default_factory=list)
    by_electrode: Table = _NO_TABLE
    follow_up: FollowUp | None = None

    @property
    def trust(self) -> list[str]:
        return list(filter(None, [f"Quality: {self.verdict}. {self.quality}", self.minutes]))


def warm_up_overview() -> None:
    """For a worker, while the empty window waits."""
    importlib.import_module("scipy.stats")
    warm_up_reader()


def overview_in_study(folder: Path, subject_id: str) -> Overview:
    snapshot = Snapshot.load(folder)
    return overview_of(snapshot, snapshot.subjects[subject_id])


def overview_of(snapshot: Snapshot, subject: Subject) -> Overview:
    cleaning, review = snapshot.result(subject, CLEANING), snapshot.review(subject)
    if cleaning is None:
        raise InputError("It has not been analysed yet.")
    before = snapshot.cautions_before_analyses(subject)
    flags = [flag for flag in before if flag.code not in _NOT_ON_PAGE_ONE]
    if review.spans:
        flags = [
            f.changed(text=_EYES_OR_FINDING) if f.code == "eyes-look-open" else f for f in flags
        ]
    profile = profile_of(snapshot, subject)
    background = background_sentences(review, profile)
    if cleaning.skipped:
        return Overview(review, "not analysed", cleaning.skipped, "", flags, background)
    deviations = deviations_of(profile, Controls(snapshot))
    shown = [
        name for name in ("rhythms", "irasa", "connectivity") if name in snapshot.settings.analyses
    ]
    results = {name: stored for name in shown if (stored := snapshot.result(subject, name))}
    usable = {name: result for name, result in results.items() if not result.skipped}
    facts, has_remarks = cleaning.facts, bool(review.open) or lacks_alpha(review, profile)
    xy = {name: place for name, place in zip(facts["names"], facts["xy"], strict=True) if place}
    sentences, electrodes = differences_in_words(profile, deviations, xy, has_remarks)
    if not profile.values:
        sentences += dict.fromkeys(result.skipped for result in results.values() if result.skipped)
    local = (found.place for found in review.open if found.place.region != "general")
    to_review = [name for place in local for name in place.electrodes[:2]]
    charts = [typical_traces(cleaning, [*to_review, *electrodes])]
    charts += [_spectrum(usable["irasa"], deviations)] if "irasa" in usable else []
    charts += [alpha_network(usable["connectivity"])] if "connectivity" in usable else []
    flags += cautions([*usable.get("rhythms", Result()).flags, *deviations.flags])
    flags += [flag for flag in cleaning.flags if flag.code == "state-assumed" and flag not in flags]
    of_all = cautions(profile.row.flags_on(snapshot.settings.analyses))
    later = [flag for flag in of_all if flag not in flags and flag.code not in get_args(Code)]
    notes = [str(flag) for flag in deviations.flags if flag.severity == "note"]
    return Overview(
        review=review,
        verdict=facts["quality"]["verdict"],
        quality=" ".join(facts["quality"]["reasons"]),
        minutes=_minutes(cleaning, review),
        flags=flags,
        background=background,
        sentences=sentences,
        reference=" ".join([reference_text(deviations.group), *notes]) if deviations.group else "",
        charts=charts,
        bands=_bands(usable["rhythms"], deviations) if "rhythms" in usable else None,
        measures=measures_table(profile, deviations),
        measures_note=f"{count_sentence(deviations) if deviations.group else ''} {MEASURES_NOTE}",
        measure_flags=[*alpha_peak_flags(review, profile), *later],
        by_electrode=z_table(deviations),
        follow_up=follow_up(snapshot, subject),
    )


def _minutes(cleaning: Result, review: Review) -> str:
    if "pieces" not in cleaning.facts:
        return ""
    said = [f"Used: {minutes_used(cleaning)}"]
    if any(is_among(span, review.spans) for span in cleaning.facts["rejected"]):
        said.append("Time that is up for review was rejected, and need not be artefact.")
    elif any(is_among(span, review.spans) for span in cleaning.facts["pieces"]):
        said.append("Time that is up for review was kept, and is part of the measures.")
    return " ".join(said)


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
