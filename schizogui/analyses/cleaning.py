"""Cleaning as a stored result: its decisions, its verdict, and what the panel draws."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import longest_span
from ..base.flags import Flag
from ..electrodes.channel import Channel
from ..electrodes.nearest import rows_at_sites
from ..electrodes.sites import TEN_TWENTY
from ..io.annotations.events import Block
from ..preprocess.cleaning import Cleaning
from ..preprocess.ica.decomposition import Decomposition
from ..preprocess.quality import judge, quality_flags, usable_spectrum
from ..preprocess.timeline import Seconds, total
from .places import layout_of
from .result import Result

CLEANING = "cleaning"
_SAMPLE_S = 10
_SAMPLE_CHANNELS = 21
_PARTS = ("unmixing", "mixing", "probabilities")


def cleaning_result(
    cleaning: Cleaning, hints: Sequence[Block] = (), reading_flags: Sequence[Flag] = ()
) -> Result:
    clean, raw = cleaning.clean, cleaning.raw
    all_names = [channel.name for channel in raw.channels]
    recorded = raw.as_recorded[[all_names.index(name) for name in clean.names]]
    data = clean.data()
    freqs, after = usable_spectrum(clean, data)
    quality, timeline = judge(cleaning, reading_flags), clean.timeline
    result = Result(flags=[*cleaning.flags, *quality_flags(cleaning, quality, hints)])
    pieces_s = timeline.seconds(timeline.pieces)
    result.facts = (
        layout_of(clean)
        | cleaning.facts
        | {
            "quality": quality.model_dump(),
            "kind": clean.kind,
            "sfreq": clean.sfreq,
            "unit": clean.unit,
            "recorded_unit": clean.channels[0].unit,
            "reference": clean.reference,
            "part": raw.part.title,
            "pieces": pieces_s,
            "dropped_s": _dropped_s(raw.part.spans, pieces_s),
            "mains_hz": raw.mains_hz,
            "all_channels": all_names,
            "bad_channels": cleaning.bad_channels,
            "rejected": timeline.seconds(timeline.runs(clean.rejected)),
            "why_rejected": cleaning.why_rejected(timeline.runs(clean.rejected)),
            "removed": cleaning.removed,
        }
    )
    sample = _sample(cleaning)
    rows = _sample_rows(clean.channels)
    result.facts |= {"sample_s": timeline.times(sample.start), "sample_rows": rows}
    drawn = {
        "freqs": freqs,
        "before": usable_spectrum(clean, recorded)[1],
        "after": after,
        "sample_before": recorded[rows, sample],
        "sample_after": data[rows, sample],
    }
    if components := cleaning.components:
        sources = cleaning.sources / np.maximum(cleaning.sources.std(axis=1, keepdims=True), 1e-300)
        drawn["component_spectra"] = usable_spectrum(clean, sources)[1]
        drawn["component_samples"] = sources[:, sample]
        drawn["component_maps"] = np.array([component.pattern for component in components])
        result.facts |= {
            "component_keys": [component.key for component in components],
            "labels": [(component.label, component.certainty) for component in components],
            "component_names": [channel.name for channel in cleaning.good_channels],
            "component_xy": [channel.xy for channel in cleaning.good_channels],
        }
    result.arrays = {name: array.astype(np.float32) for name, array in drawn.items()}
    for stage, fitted in cleaning.decompositions.items():
        named = {stage: fitted} | {f"{stage}_refit{n}": one for n, one in enumerate(fitted.refits)}
        for name, one in named.items():
            result.arrays |= {f"{name}_{part}": getattr(one, part) for part in _PARTS}
    return result


def _dropped_s(part: list[Seconds], pieces: list[Seconds]) -> float:
    """Time within the part at which all channels dropped out. Padding at its ends is no loss."""
    first, last = pieces[0][0], pieces[-1][1]
    inside = [(max(a, first), min(b, last)) for a, b in part if a < last and b > first]
    return round(max(total(inside) - total(pieces), 0.0), 1)


def _sample_rows(channels: Sequence[Channel]) -> list[int]:
    """Of a dense cap, the 10-20 sites; of any other large set, an even choice."""
    at_sites = sorted(rows_at_sites(channels, TEN_TWENTY).values())
    if len(channels) > _SAMPLE_CHANNELS and 2 * len(at_sites) > len(TEN_TWENTY):
        return at_sites
    return sorted({round(at) for at in np.linspace(0, len(channels) - 1, _SAMPLE_CHANNELS)})


def _sample(cleaning: Cleaning) -> slice:
    """A page from the middle of the longest clean run, away from the filters' edges."""
    timeline, length = cleaning.clean.timeline, round(_SAMPLE_S * cleaning.clean.sfreq)
    run = longest_span(timeline.runs(~cleaning.clean.rejected) or timeline.pieces)
    start = max(run.start, (run.start + run.stop - length) // 2)
    return slice(start, min(start + length, run.stop))


def stored_fits(result: Result) -> dict[str, Decomposition]:
    def stored(name: str, has_converged: bool) -> Decomposition:
        unmixing, mixing, probabilities = (result.arrays[f"{name}_{part}"] for part in _PARTS)
        return Decomposition(unmixing, mixing, probabilities, has_converged)

    return {
        stage: replace(
            stored(stage, fit["has_converged"]),
            key=fit["key"],
            refits=tuple(
                stored(f"{stage}_refit{n}", has_converged)
                for n, has_converged in enumerate(fit.get("refits_converged", ()))
            ),
        )
        for stage, fit in result.facts.get("fits", {}).items()
    }
