"""The stretch of a recording that is cleaned: its channels, its rate and its unbroken pieces."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base.arrays import Array, Span, longest_span, runs
from ..base.errors import NotApplicable
from ..base.text import duration
from ..io.nearest import rows_at_sites
from ..io.recording import Channel, Header, Kind, Recording
from ..io.survey import missing_mask, padding_mask
from ..measures import filters
from ..measures.spectra import mains_prominence, welch
from .blinks import blinks_per_minute
from .settings import CleaningSettings

_MOST_VALUES = 2**27
_MAINS_PROMINENCE_DB = 6
_KIND_NAMES = {"eeg": "EEG", "bipolar": "EEG", "mag": "magnetometer", "grad": "gradiometer"}


@dataclass
class Stretch:
    data: Array
    sfreq: float
    start_s: float
    kind: Kind
    channels: list[Channel]
    # Everything outside these is a gap or padding, and holds zeros.
    pieces: list[Span]
    # EOG and ECG rows, by kind.
    monitors: dict[str, Array]
    # Share of the time for which each channel stood still in the file.
    flat_share: Array
    # From the file's forehead electrodes, whether or not they are among `channels`.
    blinks_per_minute: float = 0.0
    meg_info: Any = None
    mains_hz: float | None = None
    # The data before line noise was removed, if any was.
    with_mains: Array | None = None
    notes: list[str] = field(default_factory=list)

    def band(self, data: Array, low: float | None, high: float | None, order: int = 4) -> Array:
        """Filter rows of this stretch, never across a gap."""
        filtered = np.zeros_like(data)
        for start, stop in self.pieces:
            piece = data[:, start:stop]
            filtered[:, start:stop] = filters.band_pass(piece, self.sfreq, low, high, order)
        return filtered

    def live(self) -> Array:
        return mask_of(self.pieces, self.data.shape[1])


def mask_of(spans: Sequence[Span], n_samples: int) -> Array:
    mask = np.zeros(n_samples, bool)
    for start, stop in spans:
        mask[max(start, 0) : max(stop, 0)] = True
    return mask


def read_stretch(
    recording: Recording, settings: CleaningSettings, start_s: float, sfreq: float | None
) -> Stretch:
    header = recording.header
    kind, chosen = _choose_channels(header, settings)
    start, stop, notes = _choose_samples(header, settings, start_s)
    samples = recording.read(start, stop)
    meg_info = None
    if kind in ("mag", "grad"):
        samples, meg_info = _compensated(samples, recording, list(chosen), settings, notes)
    brain = samples[list(chosen)]
    dead = padding_mask(brain, header.sfreq) if settings.bad_spans else missing_mask(brain)
    breaks = [at - start for at in header.breaks if start < at < stop]
    pieces = _pieces(~dead, breaks, round(header.sfreq))
    if not pieces:
        raise NotApplicable("It has no unbroken second of signal, too short to analyse.")
    monitors = {name: samples[header.rows(name)] for name in ("eog", "ecg")}
    blinks = blinks_per_minute(samples[:, longest_span(pieces)], header) if kind == "eeg" else 0.0
    del samples
    rate = sfreq or header.sfreq
    ratio, data = rate / header.sfreq, _at_rate(brain, pieces, header.sfreq, rate)
    if ratio > 1:
        notes.append(f"It was recorded at {header.sfreq:g} Hz, below the study's {rate:g} Hz.")
    stretch = Stretch(
        data=data,
        sfreq=rate,
        start_s=start / header.sfreq,
        kind=kind,
        channels=list(chosen.values()),
        pieces=[(round(a * ratio), min(round(b * ratio), data.shape[1])) for a, b in pieces],
        monitors={
            k: _at_rate(v, pieces, header.sfreq, rate) for k, v in monitors.items() if len(v)
        },
        flat_share=_flat_share(brain[:, ~dead], header.sfreq),
        blinks_per_minute=blinks,
        meg_info=meg_info,
        notes=notes,
    )
    _remove_mains(stretch, settings.mains)
    return stretch


def _choose_channels(header: Header, settings: CleaningSettings) -> tuple[Kind, dict[int, Channel]]:
    kind = header.main_kind if settings.sensors == "auto" else settings.sensors
    if settings.sensors == "eeg" and header.main_kind == "bipolar":
        kind = "bipolar"
    chosen = {row: header.channels[row] for row in header.rows(kind)}
    if not chosen:
        wanted = "EEG or MEG" if settings.sensors == "auto" else _KIND_NAMES[kind]
        raise NotApplicable(f"It has no {wanted} channel.")
    if settings.only_sites:
        found = rows_at_sites(header.channels, settings.only_sites) if kind == "eeg" else {}
        chosen = {row: header.channels[row].changed(name=site) for site, row in found.items()}
        if not chosen:
            raise NotApplicable("It has none of the EEG electrodes that are asked for.")
    # One order, front to back, so that the order in the file changes nothing.
    order = sorted(chosen, key=lambda row: (chosen[row].front_to_back, chosen[row].name))
    return kind, {row: chosen[row] for row in order}


def _choose_samples(
    header: Header, settings: CleaningSettings, start_s: float
) -> tuple[int, int, list[str]]:
    start = round(start_s * header.sfreq)
    if start >= header.n_samples:
        raise NotApplicable(f"It ends before the chosen start at {duration(start_s)}.")
    asked = round(settings.longest_s * header.sfreq) if settings.longest_s else header.n_samples
    fits = _MOST_VALUES // len(header.channels)
    stop = min(header.n_samples, start + min(asked, fits))
    if stop - start == header.n_samples:
        return start, stop, []
    why = ", as much as fits in memory" if stop - start == fits else ""
    length, whole = duration((stop - start) / header.sfreq), duration(header.duration_s)
    return start, stop, [f"Of {whole}, the {length} from {duration(start_s)} on were used{why}."]


def _compensated(
    samples: Array,
    recording: Recording,
    rows: list[int],
    settings: CleaningSettings,
    notes: list[str],
) -> tuple[Array, Any]:
    """The samples, and an `mne.Info` of the chosen sensors followed by the reference sensors."""
    import mne

    rows = rows + recording.header.rows("ref_meg")
    with mne.use_log_level("error"):
        info = recording.meg_info
        if settings.compensation and info["comps"] and info.compensation_grade != 3:
            raw = mne.io.RawArray(np.eye(len(samples)), info).apply_gradient_compensation(3)
            samples[rows] = raw.get_data()[np.ix_(rows, rows)] @ samples[rows]
            info = raw.info
            notes.append("Third-order gradient compensation was applied.")
        return samples, mne.pick_info(info, rows)


def _pieces(live: Array, breaks: list[int], shortest: int) -> list[Span]:
    pieces = []
    for first, last in zip([0, *breaks], [*breaks, len(live)], strict=True):
        pieces += [(first + a, first + b) for a, b in runs(live[first:last], shortest)]
    return pieces


def _at_rate(data: Array, pieces: list[Span], sfreq: float, rate: float) -> Array:
    result = np.zeros((len(data), round(data.shape[1] * rate / sfreq)))
    for start, stop in pieces:
        piece = np.nan_to_num(data[:, start:stop], posinf=0, neginf=0)
        piece = filters.resample(piece - piece.mean(axis=1, keepdims=True), sfreq, rate)
        place = result[:, round(start * rate / sfreq) :][:, : piece.shape[1]]
        place[:] = piece[:, : place.shape[1]]
    return result


def _flat_share(data: Array, sfreq: float) -> Array:
    still = (runs(np.diff(np.nan_to_num(row)) == 0, int(sfreq / 2)) for row in data)
    return np.array([sum(b - a for a, b in spans) / data.shape[1] for spans in still])


def _remove_mains(stretch: Stretch, mains: str) -> None:
    if mains == "auto":
        sample = stretch.data[:, longest_span(stretch.pieces)][:, : round(120 * stretch.sfreq)]
        heights = {hz: mains_prominence(*welch(sample, stretch.sfreq), hz) for hz in (50, 60)}
        highest = max(heights, key=lambda hz: heights[hz])
        stretch.mains_hz = highest if heights[highest] > _MAINS_PROMINENCE_DB else None
    elif mains != "off":
        stretch.mains_hz = float(mains)
    if stretch.mains_hz is None:
        return
    stretch.with_mains = stretch.data.astype(np.float32)
    for start, stop in stretch.pieces:
        piece = stretch.data[:, start:stop]
        piece[:] = filters.notch(piece, stretch.sfreq, stretch.mains_hz)
