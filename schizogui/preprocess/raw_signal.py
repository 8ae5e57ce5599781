"""The signal that is cleaned: the chosen channels of the chosen part, at the study's rate."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base.arrays import Array, Span, longest_span, runs
from ..base.errors import NotApplicable
from ..base.flags import Flag, note
from ..electrodes.channel import Channel, Kind
from ..electrodes.nearest import rows_at_sites
from ..io.recording import Header, Recording
from ..io.recording_summary import bandwidth_of, missing_mask, padding_mask
from ..measures.signal import filters
from .open_eyes import eye_movements_per_minute
from .part import Part, PartSettings, choose_part
from .settings import Corrections
from .timeline import Timeline, end_to_end, mask_of

_MOST_VALUES = 2**27
_KIND_NAMES = {"eeg": "EEG", "bipolar": "EEG", "mag": "magnetometer", "grad": "gradiometer"}
# A coarsely stored channel repeats a value by chance, so it must stand still for longer.
_STILL_S, _STILL_IF_COARSE_S, _COARSE_SHARE = 0.1, 0.5, 0.3


@dataclass
class RawSignal:
    # The timeline's pieces end to end, as (channels, samples).
    data: Array
    timeline: Timeline
    part: Part
    kind: Kind
    channels: list[Channel]
    recorded_sfreq: float
    bandwidth_hz: float
    # EOG and ECG rows, by kind.
    monitors: dict[str, Array]
    # Where each channel stood still in the file.
    still: Array
    # From the file's frontal electrodes, whether or not they are among `channels`.
    eye_movements_per_minute: float = 0.0
    meg_info: Any = None
    # The file's SSP projectors as (channels, patterns), where it is for us to apply them.
    projectors: Array | None = None
    mains_hz: float | None = None
    # The data before line noise or the heartbeat was removed, if any was.
    before_removals: Array | None = None
    flags: list[Flag] = field(default_factory=list)

    @property
    def sfreq(self) -> float:
        return self.timeline.sfreq

    @property
    def as_recorded(self) -> Array:
        return self.data if self.before_removals is None else self.before_removals

    def keep_as_recorded(self) -> None:
        """Call it before changing `data`, for the figures of before and after."""
        if self.before_removals is None:
            self.before_removals = self.data.astype(np.float32)

    def band(
        self,
        data: Array,
        low: float | None,
        high: float | None,
        order: int = 4,
        spans: Sequence[Span] | None = None,
    ) -> Array:
        """Filter each piece by itself, or each of `spans`, which leaves zeros between them."""
        filtered = np.zeros_like(data)
        for start, stop in self.timeline.pieces if spans is None else spans:
            piece = data[:, start:stop]
            level = piece - piece.mean(axis=1, keepdims=True) if low is None and spans else piece
            filtered[:, start:stop] = filters.band_pass(level, self.sfreq, low, high, order)
        return filtered


def read_raw_signal(
    recording: Recording,
    settings: PartSettings,
    corrections: Corrections,
    sfreq: float | None,
    keeps_padding: bool = False,
) -> RawSignal:
    header = recording.header
    kind, chosen = _choose_channels(header, settings)
    fits_s = _MOST_VALUES / len(header.channels) / header.sfreq
    part = choose_part(header, settings, corrections, fits_s)
    flags, spans = list(part.flags), _unbroken_spans(header, part)
    samples = _read_end_to_end(recording, spans)
    meg_info = None
    if kind in ("mag", "grad"):
        samples, meg_info = _compensated(samples, recording, list(chosen), settings, flags)
    brain = samples[list(chosen)]
    dead = missing_mask(brain) if keeps_padding else padding_mask(brain, header.sfreq)
    pieces, firsts = _live_pieces(~dead, spans, round(header.sfreq))
    if not pieces:
        raise NotApplicable(
            "It has no unbroken second of signal, too short to analyse.", "too-short"
        )
    monitors = {name: samples[header.rows(name)] for name in ("eog", "ecg")}
    longest = longest_span(pieces)
    eye_movements = eye_movements_per_minute(samples[:, longest], header) if kind == "eeg" else 0.0
    del samples
    rate = sfreq or header.sfreq
    timeline = _timeline(header, pieces, firsts, rate)
    first_minute = np.nan_to_num(
        brain[:, longest][:, : round(60 * header.sfreq)], posinf=0, neginf=0
    )
    return RawSignal(
        data=_at_rate(brain, pieces, header.sfreq, timeline),
        timeline=timeline,
        part=part,
        kind=kind,
        channels=list(chosen.values()),
        recorded_sfreq=header.sfreq,
        bandwidth_hz=min(bandwidth_of(first_minute, header), rate / 2),
        monitors={
            name: _at_rate(rows, pieces, header.sfreq, timeline)
            for name, rows in monitors.items()
            if len(rows)
        },
        still=_still(brain, pieces, header.sfreq, timeline),
        eye_movements_per_minute=eye_movements,
        meg_info=meg_info,
        flags=flags,
    )


def _choose_channels(header: Header, settings: PartSettings) -> tuple[Kind, dict[int, Channel]]:
    kind = header.main_kind if settings.sensors == "auto" else settings.sensors
    if settings.sensors == "eeg" and header.main_kind == "bipolar":
        kind = "bipolar"
    chosen = {row: header.channels[row] for row in header.rows(kind)}
    if not chosen:
        wanted = "EEG or MEG" if settings.sensors == "auto" else _KIND_NAMES[kind]
        raise NotApplicable(f"It has no {wanted} channel.", "no-brain-channel")
    if settings.only_sites:
        found = rows_at_sites(header.channels, settings.only_sites) if kind == "eeg" else {}
        if not found:
            raise NotApplicable(
                "It has none of the EEG electrodes that are asked for.", "few-electrodes"
            )
        at_sites = {row: header.channels[row].changed(name=site) for site, row in found.items()}
        chosen = chosen | at_sites if settings.clean_whole_cap else at_sites
    # One order, front to back, so that the order in the file changes nothing.
    order = sorted(chosen, key=lambda row: (chosen[row].front_to_back, chosen[row].name))
    return kind, {row: chosen[row] for row in order}


def _unbroken_spans(header: Header, part: Part) -> list[Span]:
    """The part in the file's samples, cut at each gap."""
    spans: list[Span] = []
    for start_s, stop_s in part.spans:
        start, stop = round(start_s * header.sfreq), round(stop_s * header.sfreq)
        cuts = [at for at in header.breaks if start < at < stop]
        spans += zip([start, *cuts], [*cuts, min(stop, header.n_samples)], strict=True)
    return [(start, stop) for start, stop in spans if stop > start]


def _read_end_to_end(recording: Recording, spans: list[Span]) -> Array:
    places = end_to_end(stop - start for start, stop in spans)
    samples = np.empty((len(recording.header.channels), places[-1][1] if places else 0))
    for span, place in zip(spans, places, strict=True):
        samples[:, slice(*place)] = recording.read(*span)
    return samples


def _compensated(
    samples: Array,
    recording: Recording,
    rows: list[int],
    settings: PartSettings,
    flags: list[Flag],
) -> tuple[Array, Any]:
    """The samples, and an `mne.Info` of the chosen sensors followed by the reference sensors."""
    import mne

    rows, info = rows + recording.header.rows("ref_meg"), recording.meg_info
    if settings.compensation and info["comps"] and info.compensation_grade != 3:
        matrix, info = compensation_to(3, info)
        samples[rows] = matrix[np.ix_(rows, rows)] @ samples[rows]
        flags.append(note("compensated", "Third-order gradient compensation was applied."))
    return samples, mne.pick_info(info, rows, verbose="error")


def compensation_to(grade: int, info: Any) -> tuple[Array, Any]:
    """The matrix that brings all of a CTF file's channels to `grade`, and their info after it."""
    import mne

    with mne.use_log_level("error"):
        raw = mne.io.RawArray(np.eye(info["nchan"]), info).apply_gradient_compensation(grade)
        return raw.get_data(), raw.info


def _live_pieces(live: Array, spans: list[Span], shortest: int) -> tuple[list[Span], list[int]]:
    """The live runs among the samples that were read, and each one's first sample in the file."""
    pieces, firsts = [], []
    for (first, _), (at, end) in zip(spans, end_to_end(b - a for a, b in spans), strict=True):
        for start, stop in runs(live[at:end], shortest):
            pieces.append((at + start, at + stop))
            firsts.append(first + start)
    return pieces, firsts


def _timeline(header: Header, pieces: list[Span], firsts: list[int], rate: float) -> Timeline:
    edges = np.array([0, *header.breaks, header.n_samples])
    unbroken = np.diff(edges)[np.searchsorted(edges, firsts, "right") - 1]
    return Timeline(
        sfreq=rate,
        pieces=end_to_end(round((stop - start) * rate / header.sfreq) for start, stop in pieces),
        starts_s=[first / header.sfreq for first in firsts],
        unbroken_s=(unbroken / header.sfreq).tolist(),
    )


def _at_rate(data: Array, pieces: list[Span], sfreq: float, timeline: Timeline) -> Array:
    result = np.empty((len(data), timeline.n_samples))
    for (start, stop), (first, last) in zip(pieces, timeline.pieces, strict=True):
        piece = np.nan_to_num(data[:, start:stop], posinf=0, neginf=0)
        piece = filters.resample(piece - piece.mean(axis=1, keepdims=True), sfreq, timeline.sfreq)
        # A ratio of rates that is not exact can leave it a sample short.
        result[:, first:last] = piece.take(np.arange(last - first), axis=1, mode="clip")
    return result


def _still(data: Array, pieces: list[Span], sfreq: float, timeline: Timeline) -> Array:
    """Where each row keeps one value, as in a dropout or at the amplifier's limit."""
    sources = np.concatenate(
        [
            np.linspace(start, stop - 1, last - first).astype(int)
            for (start, stop), (first, last) in zip(pieces, timeline.pieces, strict=True)
        ]
    )
    still = np.empty((len(data), timeline.n_samples), bool)
    for mask, row in zip(still, data, strict=True):
        same = np.diff(np.nan_to_num(row)) == 0
        shortest_s = _STILL_IF_COARSE_S if same.mean() > _COARSE_SHARE else _STILL_S
        spans = runs(same, max(8, int(shortest_s * sfreq)))
        mask[:] = mask_of(((start, stop + 1) for start, stop in spans), len(row))[sources]
    return still
