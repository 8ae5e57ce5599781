"""Cleaning as a stored result: its decisions, its verdict, and what the panel draws."""

import numpy as np

from ..base.arrays import runs
from ..base.text import listed
from ..preprocess.ica import Decomposition
from ..preprocess.pipeline import Cleaning, Fits
from ..preprocess.quality import judge, usable_spectrum
from ..preprocess.settings import REFERENCE_NAMES, CleaningSettings, Shape
from .places import layout_of
from .result import Result

CLEANING = "cleaning"
CLEANING_VERSION = 1
_SAMPLE_S = 10
_SAMPLE_CHANNELS = 21
_PARTS = ("unmixing", "mixing", "probabilities")


def cleaning_result(cleaning: Cleaning) -> Result:
    clean, stretch = cleaning.clean, cleaning.stretch
    recorded = stretch.data if stretch.with_mains is None else stretch.with_mains
    recorded = recorded[[stretch.channels.index(channel) for channel in clean.channels]]
    data = clean.data()
    freqs, after = usable_spectrum(clean, data)
    result = Result(warnings=cleaning.notes)
    result.facts = layout_of(clean) | {
        "quality": judge(cleaning).model_dump(),
        "kind": clean.kind,
        "sfreq": clean.sfreq,
        "unit": clean.unit,
        "recorded_unit": clean.channels[0].unit,
        "reference": clean.reference,
        "start_s": clean.start_s,
        "length_s": data.shape[1] / clean.sfreq,
        "mains_hz": stretch.mains_hz,
        "all_channels": [channel.name for channel in stretch.channels],
        "bad_channels": cleaning.bad_channels,
        "rejected": (np.array(runs(clean.rejected)) / clean.sfreq + clean.start_s).tolist(),
        "fit": cleaning.fits.inputs,
        "removed": cleaning.removed,
    }
    start = _sample_start(cleaning)
    sample = slice(start, start + round(_SAMPLE_S * clean.sfreq))
    rows = np.unique(np.linspace(0, len(data) - 1, _SAMPLE_CHANNELS).round().astype(int))
    result.facts |= {"sample_s": clean.start_s + start / clean.sfreq, "sample_rows": rows}
    drawn = {
        "freqs": freqs,
        "before": usable_spectrum(clean, recorded)[1],
        "after": after,
        "sample_before": recorded[rows, sample],
        "sample_after": data[rows, sample],
    }
    if ica := cleaning.fits.stages.get("ica"):
        drawn["component_spectra"] = usable_spectrum(clean, cleaning.sources)[1]
        drawn["component_samples"] = cleaning.sources[:, sample]
        result.facts |= {
            "labels": ica.labels(),
            "component_names": [channel.name for channel in cleaning.good_channels],
            "component_xy": [channel.xy for channel in cleaning.good_channels],
        }
    result.arrays = {name: array.astype(np.float32) for name, array in drawn.items()}
    for stage, fitted in cleaning.fits.stages.items():
        result.arrays |= {f"{stage}_{part}": getattr(fitted, part) for part in _PARTS}
    return result


def _sample_start(cleaning: Cleaning) -> int:
    """A page from the middle of the longest clean run, away from the filters' edges."""
    clean = cleaning.clean
    usable = runs(cleaning.stretch.live() & ~clean.rejected) or clean.pieces
    start, stop = max(usable, key=lambda run: run[1] - run[0])
    return max(start, (start + stop - round(_SAMPLE_S * clean.sfreq)) // 2)


def stored_fits(result: Result) -> Fits:
    stages = [stage for stage in ("wavelet", "ica") if f"{stage}_mixing" in result.arrays]
    return Fits(
        result.facts.get("fit", ""),
        {s: Decomposition(*(result.arrays[f"{s}_{part}"] for part in _PARTS)) for s in stages},
    )


def describe_cleaning(settings: CleaningSettings, shape: Shape) -> str:
    edges = {"high-pass": settings.highpass_hz, "low-pass": settings.lowpass_hz}
    filters = listed(f"{kind} at {hz:g} Hz" for kind, hz in edges.items() if hz)
    mains = "detected at 50 or 60" if settings.mains == "auto" else f"at {settings.mains}"
    steps = [
        (shape.sfreq, f"Recordings were brought to {shape.sfreq or 0:g} Hz."),
        (settings.mains != "off", f"Line noise {mains} Hz was removed with notch filters."),
        (
            filters,
            f"Zero-phase Butterworth filters of order {settings.filter_order} were applied "
            f"({filters}), where the rate allowed.",
        ),
        (
            settings.bad_channels,
            "Flat, noisy and uncorrelated channels were replaced by spherical splines.",
        ),
        (settings.wavelet_ica, "Large transients were subtracted by wavelet-thresholded ICA."),
        (
            settings.ica,
            "Independent components (extended Infomax, fitted by "
            "Picard) were removed where ICLabel "
            f"called them an artefact with a probability of {settings.ica_certainty:g} or more, "
            "where they followed an EOG or ECG channel, or where their power rose above 20 Hz.",
        ),
        (settings.bad_spans, "Spans with bursts of movement or muscle activity were avoided."),
        (True, f"The EEG reference was: {REFERENCE_NAMES[settings.reference]}."),
    ]
    return " ".join(sentence for applies, sentence in steps if applies)
