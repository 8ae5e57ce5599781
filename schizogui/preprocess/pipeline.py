"""The cleaning steps in their order: filter, channels, ICA, interpolation, spans, reference."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array, longest_span
from ..base.errors import NotApplicable
from ..base.frozen import digest
from ..base.text import listed
from ..io.recording import Channel, Header, Recording
from ..measures.spectra import real_bandwidth
from .artefacts import DRIFT_HZ, find_bad_channels, find_bad_spans
from .clean import Clean
from .ica import ARTEFACTS, Decomposition, decompose, wavelet_artefact
from .operators import FEWEST_PLACED, interpolation_matrix, reference_matrix
from .settings import CleaningSettings, Corrections, Reference, Shape
from .stretch import Stretch, mask_of, read_stretch

# ICA must see blinks to learn them, so only far larger bursts are kept from it.
_ICA_LENIENCY = 5.0
_FEWEST_TO_AVERAGE = 3


@dataclass(frozen=True)
class Fits:
    """The slow part of cleaning. It holds for any filter, reference or choice of components."""

    # A fingerprint of all that was fitted on.
    inputs: str
    # By stage: "wavelet" and "ica".
    stages: dict[str, Decomposition]


@dataclass(frozen=True)
class Cleaning:
    """A cleaned recording with every decision that led to it."""

    clean: Clean
    stretch: Stretch
    bad_channels: dict[str, str]
    good_channels: tuple[Channel, ...]
    fits: Fits
    removed: list[int]
    sources: Array
    variance_removed: float
    notes: list[str]


def clean_recording(
    recording: Recording,
    settings: CleaningSettings,
    shape: Shape,
    corrections: Corrections,
    known: Fits | None = None,
) -> Cleaning:
    stretch = read_stretch(recording, settings, corrections.start_s, shape.sfreq)
    notes = list(stretch.notes)

    def filtered(data: Array, highpass: float | None = settings.highpass_hz) -> Array:
        return stretch.band(data, highpass, settings.lowpass_hz, settings.filter_order)

    everything = filtered(stretch.data)
    bad = _bad_channels(stretch, everything, settings, corrections)
    good = [row for row in range(len(stretch.channels)) if row not in bad]
    if not good:
        raise NotApplicable("Every channel is flat or rejected, so there is nothing to analyse.")
    good_channels = tuple(stretch.channels[row] for row in good)
    marked = _marked(stretch, recording.header, settings)
    before = everything[good]
    del everything
    fits = _fit(stretch, good, marked, settings, known)
    found = fits.stages
    if settings.ica and "ica" not in found:
        notes.append("ICA was skipped: the recording is too short or has too few channels.")
    removed = _components_to_remove(fits, settings, corrections, notes)
    channels, fill = _fill_in(stretch, good, notes)

    def unmixed(data: Array) -> tuple[Array, Array]:
        data = data - wavelet_artefact(data, found["wavelet"]) if "wavelet" in found else data
        ica = found.get("ica")
        return (ica.without(data, removed), ica.unmixing @ data) if ica else (data, data[:0])

    after, sources = unmixed(before)
    rejected = marked | _bursts(stretch, after, settings)
    for start_s, stop_s, reject in corrections.spans:
        span = [round((at - stretch.start_s) * stretch.sfreq) for at in (start_s, stop_s)]
        rejected[mask_of([(span[0], span[1])], len(rejected))] = reject
    sample = stretch.data[:, longest_span(stretch.pieces)][good, : round(60 * stretch.sfreq)]
    clean = Clean(
        unreferenced=fill @ after,
        sfreq=stretch.sfreq,
        start_s=stretch.start_s,
        kind=stretch.kind,
        channels=channels,
        pieces=stretch.pieces,
        rejected=rejected & stretch.live(),
        reference=_reference(stretch, channels, settings, notes),
        bandwidth_hz=real_bandwidth(sample, stretch.sfreq),
        settings=settings,
        shape=shape,
        with_highpass=lambda hz: fill @ unmixed(filtered(stretch.data[good], hz))[0],
        meg_info=_meg_info(stretch, good),
    )
    reasons = {stretch.channels[row].name: reason for row, reason in sorted(bad.items())}
    lost = float(np.clip(1 - after.var(axis=1).sum() / (before.var(axis=1).sum() or 1), 0, 1))
    return Cleaning(clean, stretch, reasons, good_channels, fits, removed, sources, lost, notes)


def _bad_channels(
    stretch: Stretch, data: Array, settings: CleaningSettings, corrections: Corrections
) -> dict[int, str]:
    bad = find_bad_channels(stretch, data) if settings.bad_channels else {}
    for row, channel in enumerate(stretch.channels):
        if channel.marked_bad and settings.bad_channels:
            bad[row] = "marked in the file"
        if (verdict := corrections.channels.get(channel.name)) is not None:
            bad.pop(row, None)
            bad |= {row: "rejected by you"} if verdict else {}
    return bad


def _bursts(stretch: Stretch, data: Array, settings: CleaningSettings) -> Array:
    if not settings.bad_spans:
        return np.zeros(data.shape[1], bool)
    # Drift that a low high-pass lets in would hide some bursts, and pass for long ones.
    keeps_drift = (settings.highpass_hz or 0) < DRIFT_HZ
    return find_bad_spans(stretch, stretch.band(data, DRIFT_HZ, None) if keeps_drift else data)


def _marked(stretch: Stretch, header: Header, settings: CleaningSettings) -> Array:
    spans = np.array(header.marked_spans if settings.bad_spans else ()).reshape(-1, 2)
    samples = ((spans / header.sfreq - stretch.start_s) * stretch.sfreq).round().astype(int)
    return mask_of(samples.tolist(), stretch.data.shape[1])


def _fit(
    stretch: Stretch, good: list[int], marked: Array, settings: CleaningSettings, known: Fits | None
) -> Fits:
    found: dict[str, Decomposition] = {}
    if not (settings.ica or settings.wavelet_ica):
        return Fits("", found)
    channels, data = tuple(stretch.channels[row] for row in good), stretch.data[good]
    summed = hashlib.sha256()
    for array in (data, marked, *stretch.monitors.values()):
        summed.update(array.astype(np.float32).tobytes())
    inputs = digest(summed.hexdigest(), channels, settings.ica, settings.wavelet_ica)[:16]
    if known and known.inputs == inputs:
        return known
    filtered = stretch.band(data, DRIFT_HZ, None)
    usable = stretch.live() & ~marked & ~find_bad_spans(stretch, filtered, _ICA_LENIENCY)
    if settings.wavelet_ica and (first := decompose(stretch, data, channels, usable, label=False)):
        found["wavelet"], data = first, data - wavelet_artefact(filtered, first)
    if settings.ica and (second := decompose(stretch, data, channels, usable)):
        found["ica"] = second
    return Fits(inputs, found)


def _components_to_remove(
    fits: Fits, settings: CleaningSettings, corrections: Corrections, notes: list[str]
) -> list[int]:
    if "ica" not in fits.stages:
        return []
    prefix, labels = f"{fits.inputs}:", fits.stages["ica"].labels()
    if any(not key.startswith(prefix) for key in corrections.components):
        notes.append("Your choices of components were made for other settings and do not apply.")
    if all(label == ("other", 1.0) for label in labels):
        notes.append(
            "No component could be labelled: that needs placed EEG electrodes, or an EOG or ECG "
            "channel that matches. Remove components by hand."
        )
    return [
        n
        for n, (name, certainty) in enumerate(labels)
        if corrections.components.get(
            f"{prefix}{n}", name in ARTEFACTS and certainty >= settings.ica_certainty
        )
    ]


def _fill_in(
    stretch: Stretch, good: list[int], notes: list[str]
) -> tuple[tuple[Channel, ...], Array]:
    """The channels that remain, and the matrix from the good ones to them."""
    channels = stretch.channels
    placed = [row for row, c in enumerate(channels) if c.position and stretch.kind == "eeg"]
    can_fill = len(set(placed) & set(good)) >= FEWEST_PLACED - 2
    filled = [row for row in placed if row not in good and can_fill]
    matrix = np.eye(len(channels))
    if filled:
        within = [placed.index(row) for row in filled]
        spline = interpolation_matrix(tuple(channels[row] for row in placed), within)
        matrix[np.ix_(placed, placed)] = spline
    kept = sorted(good + filled)
    if dropped := [channel.name for row, channel in enumerate(channels) if row not in kept]:
        notes.append(f"Left out rather than interpolated: {listed(dropped)}.")
    return tuple(channels[row] for row in kept), matrix[np.ix_(kept, good)]


def _reference(
    stretch: Stretch, channels: tuple[Channel, ...], settings: CleaningSettings, notes: list[str]
) -> Reference:
    if stretch.kind == "eeg" and len(channels) >= _FEWEST_TO_AVERAGE:
        reference_matrix(channels, settings.reference)
        return settings.reference
    if settings.reference != "as-recorded":
        what = {"eeg": "so few electrodes", "bipolar": "bipolar pairs"}.get(stretch.kind, "MEG")
        notes.append(f"Re-referencing does not apply to {what}.")
    return "as-recorded"


def _meg_info(stretch: Stretch, good: list[int]) -> Any:
    if stretch.meg_info is None:
        return None
    import mne

    references = range(len(stretch.channels), stretch.meg_info["nchan"])
    return mne.pick_info(stretch.meg_info, [*good, *references], verbose="error")
