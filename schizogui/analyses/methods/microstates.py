"""Microstates: which of four scalp maps fits each moment, and how they follow one another."""

import json
from functools import cache, partial
from itertools import permutations
from typing import Literal

import numpy as np

from ...base.arrays import Array
from ...base.errors import NotApplicable
from ...base.files import resource
from ...base.flags import caution
from ...base.frozen import Frozen, option
from ...electrodes.channel import Channel
from ...electrodes.sites import standard_positions
from ...preprocess import segments
from ...preprocess.clean import Clean
from ...preprocess.operators import interpolation_matrix
from ..declaration import Analysis, Feature, Needs
from ..places import layout_of, time_used
from ..result import Key, Result

NAME = "microstates"
CLASSES = ("A", "B", "C", "D")
BAND_HZ, FILTER_ORDER = (2.0, 20.0), 4
UNLABELLED = -1
_FEWEST, _ENOUGH = 8, 16
# On the map, the templates' outer electrodes lie at 0.8. Far beyond them a spline is a guess.
_REACH = 0.9
_SHORTEST_RUN_S, _SAMPLE_S = 2, 2


class MicrostateSettings(Frozen):
    labelling: Literal["peaks", "samples"] = option(
        "peaks",
        "Fit the maps at",
        "At peaks of the global field power, whose labels then reach half way to the next peak, "
        "or at all samples, which gives much shorter states.",
    )


def compute(clean: Clean, settings: MicrostateSettings) -> Result:
    from ...measures.signal.filters import band_pass

    rows = _covered_rows(clean)
    maps = templates_at(tuple(clean.channels[row] for row in rows.values()))
    segment = segments.pooled(clean, None, _SHORTEST_RUN_S)
    runs = []
    for start, stop in segment.spans:
        run = clean.unreferenced[list(rows.values()), start:stop]
        runs.append(band_pass(run - run.mean(axis=0), clean.sfreq, *BAND_HZ, FILTER_ORDER))
    labels = [backfit(run, maps, settings.labelling == "peaks") for run in runs]
    result = Result(parameters(np.hstack(runs), np.concatenate(labels), maps, clean.sfreq))
    result.flags = segment.flags + clean.filter_flags(*BAND_HZ, "The microstates' band")
    if len(rows) < _ENOUGH:
        text = f"With {len(rows)} electrodes, the four classes are hard to tell apart."
        result.flags.append(caution("few-electrodes", text))
    longest = int(np.argmax([len(run) for run in labels]))
    middle, half = len(labels[longest]) // 2, round(_SAMPLE_S * clean.sfreq / 2)
    sample = np.arange(max(0, middle - half), min(len(labels[longest]), middle + half))
    result.arrays = {
        "maps": maps,
        "times": clean.timeline.times(segment.spans[longest][0] + sample),
        "field_power": runs[longest][:, sample].std(axis=0),
        "labels": labels[longest][sample],
    }
    result.facts = layout_of(clean, rows) | time_used(clean, segment.spans)
    return result


def _covered_rows(clean: Clean) -> dict[str, int]:
    if clean.kind != "eeg":
        raise NotApplicable("The microstate templates are maps of EEG, and do not apply to MEG.")
    rows = {
        channel.name: row
        for row, channel in enumerate(clean.channels)
        if channel.xy and channel.position and np.hypot(*channel.xy) <= _REACH
    }
    if len(rows) < _FEWEST:
        raise NotApplicable(
            f"Microstates need {_FEWEST} electrodes above the ears, and it has {len(rows)}.",
            "few-electrodes",
        )
    return rows


@cache
def _templates() -> tuple[list[str], Array]:
    saved = json.loads(resource("microstates.json").read_bytes())
    return saved["sites"], np.array([saved["maps"][name] for name in CLASSES])


def templates_at(channels: tuple[Channel, ...]) -> Array:
    """As (classes, channels), by spherical splines; each has a mean of 0 and a norm of 1."""
    sites, known = _templates()
    others = [channel for channel in channels if channel.name not in sites]
    if others:
        places = standard_positions()
        fitted = [
            Channel(name=site, label=site, kind="eeg", unit="", position=places[site].tolist())
            for site in sites
        ]
        unknown = list(range(len(sites), len(sites) + len(others)))
        known = known @ interpolation_matrix((*fitted, *others), unknown)[:, : len(sites)].T
    names = [*sites, *(channel.name for channel in others)]
    maps = known[:, [names.index(channel.name) for channel in channels]]
    maps = maps - maps.mean(axis=1, keepdims=True)
    return np.asarray(maps / np.linalg.norm(maps, axis=1, keepdims=True))


def backfit(run: Array, maps: Array, at_peaks: bool) -> Array:
    """Each sample's class, whatever the polarity. `run` is average-referenced (channels, samples).

    The first and last state have no known length, and are `UNLABELLED`.
    """
    from scipy.signal import find_peaks

    labels = np.abs(maps @ run).argmax(axis=0)
    if at_peaks and len(peaks := find_peaks(run.std(axis=0))[0]):
        half_way = (peaks[:-1] + peaks[1:]) / 2
        labels = labels[peaks[np.searchsorted(half_way, np.arange(len(labels)))]]
    changes = np.flatnonzero(np.diff(labels)) + 1
    labels[: changes.min(initial=len(labels))] = UNLABELLED
    labels[changes.max(initial=0) :] = UNLABELLED
    return np.asarray(labels)


def parameters(data: Array, labels: Array, maps: Array, sfreq: float) -> dict[Key, float]:
    """Over the labelled samples of `data` (channels, samples)."""
    is_labelled = labels != UNLABELLED
    if not is_labelled.any():
        raise NotApplicable("Its scalp map never changes, so it has no microstates.")
    states = labels[np.flatnonzero(np.diff(labels, prepend=UNLABELLED))]
    seconds, variance = is_labelled.sum() / sfreq, (data[:, is_labelled] ** 2).sum()
    features = {}
    for number, name in enumerate(CLASSES):
        own_s, count = (labels == number).sum() / sfreq, (states == number).sum()
        explained = ((maps[number] @ data[:, labels == number]) ** 2).sum()
        features[Key(NAME, "duration", "", name)] = 1000 * own_s / count if count else np.nan
        features[Key(NAME, "occurrence", "", name)] = count / seconds
        features[Key(NAME, "coverage", "", name)] = own_s / seconds
        features[Key(NAME, "explained_variance", "", name)] = explained / variance
    by_class = (features[Key(NAME, "explained_variance", "", name)] for name in CLASSES)
    features[Key(NAME, "explained_variance")] = sum(by_class)
    for (old, old_name), (new, new_name) in permutations(enumerate(CLASSES), 2):
        following = states[1:][(states[:-1] == old) & (states[1:] != UNLABELLED)]
        share = (following == new).mean() if len(following) else np.nan
        features[Key(NAME, "transition", "", f"{old_name} to {new_name}")] = share
    return {key: float(value) for key, value in features.items()}


def describe(settings: MicrostateSettings) -> str:
    where = {"peaks": "peak of the global field power", "samples": "sample"}[settings.labelling]
    return (
        f"The average-referenced signal was filtered to {BAND_HZ[0]:g}–{BAND_HZ[1]:g} Hz. Each "
        f"{where} took the class whose template correlated best with it, ignoring polarity. The "
        "four templates were fitted once, on other, healthy people, and carried to the cap by "
        "spherical splines. States cut short by the end of a clean run were left out."
    )


_in_band = partial(Feature, highest_hz=BAND_HZ[1])
ANALYSIS = Analysis(
    name=NAME,
    title="Microstates",
    order=6,
    version=1,
    settings=MicrostateSettings,
    needs=Needs(channels=_FEWEST, highest_hz=BAND_HZ[1], placed=True),
    features={
        "duration": _in_band("Duration", "ms", "How long a class lasts, on average."),
        "occurrence": _in_band("Occurrence", "1/s", "How often a class begins."),
        "coverage": _in_band("Coverage", "share", "The share of time spent in a class."),
        "explained_variance": _in_band(
            "Explained variance",
            "share",
            "How much of the signal the templates account for.",
            is_headline=True,
        ),
        "transition": _in_band(
            "Transition", "share", "Of the changes from one class, the share that lead to another."
        ),
    },
    compute=compute,
    describe=describe,
    citation="da Cruz et al. 2020, doi:10.1038/s41467-020-16914-1",
    place_phrase="class {}",
)
