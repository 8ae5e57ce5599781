"""The cleaning steps in their order: rejection, filter, ICA, interpolation, reference."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.flags import Flag, caution, note
from ..base.frozen import digest
from ..base.text import listed
from ..electrodes.channel import Channel
from ..io.recording import Recording
from .bursts import DRIFT_HZ, find_remaining_blinks
from .clean import Clean
from .ica import ARTEFACTS, Decomposition, decompose, wavelet_artefact
from .operators import FEWEST_PLACED, interpolation_matrix, reference_matrix
from .raw_signal import RawSignal, read_raw_signal
from .rejection import reject, settled
from .settings import CleaningSettings, Corrections, Harmonisation, Reference

_FEWEST_TO_AVERAGE = 3


@dataclass(frozen=True)
class IcaSolutions:
    """The slow part of cleaning. It holds for any filter, reference or choice of components."""

    # A fingerprint of all that was fitted on.
    inputs: str
    # By stage: "wavelet" and "ica".
    stages: dict[str, Decomposition]


@dataclass(frozen=True)
class Cleaning:
    """A cleaned recording with every decision that led to it."""

    clean: Clean
    raw: RawSignal
    bad_channels: dict[str, str]
    good_channels: tuple[Channel, ...]
    fits: IcaSolutions
    removed: list[int]
    sources: Array
    variance_removed: float
    flags: list[Flag]


def clean_recording(
    recording: Recording,
    settings: CleaningSettings,
    harmonisation: Harmonisation,
    corrections: Corrections,
    known: IcaSolutions | None = None,
) -> Cleaning:
    raw = read_raw_signal(recording, settings, corrections, harmonisation.sfreq)
    flags = list(raw.flags)
    rejection = reject(raw, recording.header, settings, corrections)
    good, data = rejection.good, raw.data[rejection.good]
    before_ica = settled(raw, rejection.besides_blinks, corrections)
    fits = _fit(raw, good, ~before_ica, settings, known)
    wavelet, ica = fits.stages.get("wavelet"), fits.stages.get("ica")
    if settings.ica and not ica:
        text = "ICA was skipped: the recording is too short or has too few channels."
        flags.append(note("ica-skipped", text))
    removed = _components_to_remove(fits, settings, corrections, flags)
    channels, fill = _fill_in(raw, good, flags)
    reference, left_out = _reference(raw, channels, settings, flags), None
    if rejection.reference is not None:
        electrode = raw.channels[rejection.reference]
        channels, fill, left_out = _around_reference(electrode, channels, fill, reference, flags)

    def filtered(usable: Array, highpass: float | None = settings.highpass_hz) -> Array:
        # Run by run, so that no filter spreads what is rejected into its neighbours.
        spans = None if usable.all() else raw.timeline.runs(usable)
        return raw.band(data, highpass, settings.lowpass_hz, settings.filter_order, spans)

    def unmixed(signal: Array, usable: Array) -> tuple[Array, Array]:
        signal = signal - wavelet_artefact(signal, wavelet, usable) if wavelet else signal
        return (
            (ica.without(signal, removed), ica.unmixing @ signal) if ica else (signal, signal[:0])
        )

    found = rejection.spans
    if settings.bad_spans and (removed or wavelet):
        blinking = filtered(~before_ica, DRIFT_HZ)
        cleared = unmixed(blinking, ~before_ica)[0]
        eyes_removed = ica is not None and any(ica.labels()[n][0] == "eye" for n in removed)
        left = find_remaining_blinks(raw, blinking, cleared, before_ica, eyes_removed)
        found = rejection.besides_blinks | left
        del blinking, cleared
    rejected = settled(raw, found, corrections)
    before = filtered(~rejected)
    after, sources = unmixed(before, ~rejected)
    lost = float(np.clip(1 - after.var(axis=1).sum() / (before.var(axis=1).sum() or 1), 0, 1))
    del before
    if rejected.any():
        after = np.where(rejected, filtered(rejected), after)
    clean = Clean(
        unreferenced=fill @ after,
        timeline=raw.timeline,
        kind=raw.kind,
        channels=channels,
        rejected=rejected,
        reference=reference,
        recorded_sfreq=raw.recorded_sfreq,
        bandwidth_hz=raw.bandwidth_hz,
        settings=settings,
        harmonisation=harmonisation,
        with_highpass=lambda hz: fill @ unmixed(filtered(~rejected, hz), ~rejected)[0],
        meg_info=_meg_info(raw, good),
        reference_left_out=left_out,
    )
    reasons = {raw.channels[row].name: why for row, why in sorted(rejection.channels.items())}
    good_channels = tuple(raw.channels[row] for row in good)
    return Cleaning(clean, raw, reasons, good_channels, fits, removed, sources, lost, flags)


def _fit(
    raw: RawSignal,
    good: list[int],
    usable: Array,
    settings: CleaningSettings,
    known: IcaSolutions | None,
) -> IcaSolutions:
    found: dict[str, Decomposition] = {}
    if not (settings.ica or settings.wavelet_ica):
        return IcaSolutions("", found)
    channels, data = tuple(raw.channels[row] for row in good), raw.data[good]
    summed = hashlib.sha256()
    for array in (data, usable, *raw.monitors.values()):
        summed.update(array.astype(np.float32).tobytes())
    inputs = digest(summed.hexdigest(), channels, settings.ica, settings.wavelet_ica)[:16]
    if known and known.inputs == inputs:
        return known
    if settings.wavelet_ica and (first := decompose(raw, data, channels, usable, label=False)):
        filtered = raw.band(data, DRIFT_HZ, None, spans=raw.timeline.runs(usable))
        found["wavelet"], data = first, data - wavelet_artefact(filtered, first, usable)
    if settings.ica and (second := decompose(raw, data, channels, usable)):
        found["ica"] = second
    return IcaSolutions(inputs, found)


def _components_to_remove(
    fits: IcaSolutions, settings: CleaningSettings, corrections: Corrections, flags: list[Flag]
) -> list[int]:
    if "ica" not in fits.stages:
        return []
    prefix, labels = f"{fits.inputs}:", fits.stages["ica"].labels()
    if any(not key.startswith(prefix) for key in corrections.components):
        text = "Your choices of components were made for other settings or spans, and do not apply."
        flags.append(caution("choices-outdated", text, "Choose them again."))
    if all(label == ("other", 1.0) for label in labels):
        text = (
            "No component could be labelled: that needs placed EEG electrodes, or an EOG or ECG "
            "channel that matches."
        )
        flags.append(caution("components-unlabelled", text, "Remove components by hand."))
    return [
        n
        for n, (name, certainty) in enumerate(labels)
        if corrections.components.get(
            f"{prefix}{n}", name in ARTEFACTS and certainty >= settings.ica_certainty
        )
    ]


def _fill_in(
    raw: RawSignal, good: list[int], flags: list[Flag]
) -> tuple[tuple[Channel, ...], Array]:
    """The channels that remain, and the matrix from the good ones to them."""
    channels = raw.channels
    placed = [row for row, c in enumerate(channels) if c.position and raw.kind == "eeg"]
    can_fill = len(set(placed) & set(good)) >= FEWEST_PLACED - 2
    filled = [row for row in placed if row not in good and can_fill]
    matrix = np.eye(len(channels))
    if filled:
        within = [placed.index(row) for row in filled]
        spline = interpolation_matrix(tuple(channels[row] for row in placed), within)
        matrix[np.ix_(placed, placed)] = spline
    kept = sorted(good + filled)
    if dropped := [channel.name for row, channel in enumerate(channels) if row not in kept]:
        text = f"Left out rather than interpolated: {listed(dropped)}."
        flags.append(note("channels-dropped", text))
    return tuple(channels[row] for row in kept), matrix[np.ix_(kept, good)]


def _reference(
    raw: RawSignal, channels: tuple[Channel, ...], settings: CleaningSettings, flags: list[Flag]
) -> Reference:
    if raw.kind == "eeg" and len(channels) >= _FEWEST_TO_AVERAGE:
        reference_matrix(channels, settings.reference)
        return settings.reference
    if settings.reference != "as-recorded":
        what = {"eeg": "so few electrodes", "bipolar": "bipolar pairs"}.get(raw.kind, "MEG")
        flags.append(note("not-re-referenced", f"Re-referencing does not apply to {what}."))
    return "as-recorded"


def _around_reference(
    electrode: Channel,
    channels: tuple[Channel, ...],
    fill: Array,
    reference: Reference,
    flags: list[Flag],
) -> tuple[tuple[Channel, ...], Array, Channel | None]:
    """Re-referencing gives the reference electrode a signal. Without it, it has none to analyse."""
    row = channels.index(electrode)
    if reference == "as-recorded":
        text = f"{electrode.name} is the reference, and has no signal against itself."
        flags.append(note("reference-left-out", text, "Any other reference restores it."))
        return channels[:row] + channels[row + 1 :], np.delete(fill, row, axis=0), electrode
    text = f"{electrode.name} was taken for the recording's reference, and restored."
    flags.append(note("reference-restored", text, "Reject it if it is a dead electrode."))
    return (*channels[:row], electrode.changed(is_reference=True), *channels[row + 1 :]), fill, None


def _meg_info(raw: RawSignal, good: list[int]) -> Any:
    if raw.meg_info is None:
        return None
    import mne

    references = range(len(raw.channels), raw.meg_info["nchan"])
    return mne.pick_info(raw.meg_info, [*good, *references], verbose="error")
