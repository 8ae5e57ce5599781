"""A quick look at a stream's last seconds, by the same cleaning as a file gets, less ICA."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..analyses.coupling import BANDS as NETWORK_BANDS
from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..electrodes.channel import Channel
from ..electrodes.nearest import rows_at_sites
from ..electrodes.sites import TEN_TWENTY
from ..io.annotations.marking import with_marks
from ..io.recording import Header, ReadOptions
from ..measures.connectivity import graphs
from ..preprocess.clean import Clean
from ..preprocess.cleaning import Cleaning
from ..preprocess.part import choose_part
from ..preprocess.pipeline import clean_recording
from ..preprocess.registry import CleaningSettings
from ..preprocess.settings import Corrections, Harmonisation
from ..preprocess.timeline import Seconds
from .recorder import Recent

Contact = Literal["good", "flat", "noisy", "line noise", "bridged", "swapped"]
_SETTINGS = CleaningSettings(ica=False, part="everything")
_HIGHEST_RATE = 256
_SHORTEST_S, _SHORTEST_RUN_S = 3.0, 2.0
# The filters are unsure of a window's last moment, so it is counted with the next.
_EDGE_S = 0.5
_MOST_BAD = 0.25
_FACTORS = np.linspace(1.05, 1.5, 10)
_KEPT_EDGES = 0.3


@dataclass
class LiveQuality:
    channels: list[Channel] = field(default_factory=list)
    contacts: list[Contact] = field(default_factory=list)
    # Each group of bridged electrodes, and for each swapped one where it seems to be.
    bridged: list[list[str]] = field(default_factory=list)
    swapped: dict[str, str] = field(default_factory=dict)
    labels_are_wrong: bool = False
    # Clean eyes-closed time in the recording from the last look's `counted_to_s` to this one's.
    new_clean_s: float = 0.0
    counted_to_s: float = 0.0
    # Hz, and the mixed and fractal spectra as % of power per Hz.
    spectra: Array | None = None
    # By channel name: 8-13 Hz as % of 1-30 Hz.
    alpha: dict[str, float] = field(default_factory=dict)
    nodes: dict[str, tuple[float, float] | None] = field(default_factory=dict)
    network: Array | None = None
    graph_metrics: dict[str, float] = field(default_factory=dict)


def assess_live_quality(recent: Recent, options: ReadOptions, counted_to_s: float) -> LiveQuality:
    quality = LiveQuality(counted_to_s=counted_to_s)
    recording = recent.description.as_recording(recent.data, recent.sfreq, options, recent.gaps)
    header = recording.header
    if header.duration_s < _SHORTEST_S:
        return quality
    rows = [row for row in header.rows(header.main_kind) if not header.channels[row].is_reference]
    quality.channels = [header.channels[row] for row in rows]
    shape = Harmonisation(sfreq=recent.sfreq / np.ceil(recent.sfreq / _HIGHEST_RATE))
    try:
        cleaning = clean_recording(recording, _SETTINGS, shape, Corrections())
    except NotApplicable:
        cleaning = None
    reasons = [
        cleaning.bad_channels.get(channel.name, "") if cleaning else "flat"
        for channel in quality.channels
    ]
    last = recording.read(header.n_samples - round(_SHORTEST_S * recent.sfreq), header.n_samples)
    quality.contacts = _contacts(last[rows], recent.sfreq, reasons)
    if cleaning is None:
        return quality
    _add_wiring(quality, cleaning)
    if recent.recorded_s is not None:
        quality.counted_to_s = max(counted_to_s, recent.recorded_s - _EDGE_S)
        if sum(map(bool, reasons)) <= _MOST_BAD * len(reasons):
            new = (counted_to_s, quality.counted_to_s)
            quality.new_clean_s = _clean_rest_s(cleaning.clean, header, recent, new)
    _add_measures(quality, cleaning.clean)
    return quality


def _contacts(last: Array, sfreq: float, reasons: list[str]) -> list[Contact]:
    """Line noise is named where it has more power than all of 1-30 Hz."""
    from ..measures.spectral.spectra import welch

    freqs, power = welch(last, sfreq)
    signal = power[:, (freqs >= 1) & (freqs <= 30)].sum(axis=1)
    mains = np.max([power[:, np.abs(freqs - hz) <= 1].sum(axis=1) for hz in (50, 60)], axis=0)
    is_still = np.ptp(last[:, -round(sfreq) :], axis=1) == 0
    contacts: list[Contact] = []
    for reason, still, hums in zip(reasons, is_still, mains > signal, strict=True):
        if still or reason == "flat":
            contacts.append("flat")
        elif hums:
            contacts.append("line noise")
        else:
            contacts.append("noisy" if reason else "good")
    return contacts


def _add_wiring(quality: LiveQuality, cleaning: Cleaning) -> None:
    quality.bridged = cleaning.facts.get("bridged", [])
    quality.swapped = cleaning.facts.get("swapped", {})
    quality.labels_are_wrong = cleaning.clean.labels_are_wrong
    for n, channel in enumerate(quality.channels):
        if quality.contacts[n] == "good" and channel.name in quality.swapped:
            quality.contacts[n] = "swapped"
        elif quality.contacts[n] == "good" and any(channel.name in g for g in quality.bridged):
            quality.contacts[n] = "bridged"


def _clean_rest_s(clean: Clean, header: Header, recent: Recent, within: Seconds) -> float:
    recorded_s = recent.recorded_s or 0.0
    whole = header.changed(n_samples=round(recorded_s * recent.sfreq), breaks=(), marked_spans=())
    try:
        marked = with_marks(whole, recent.marks, {})
        rest = choose_part(marked, CleaningSettings(longest_s=None), Corrections()).spans
    except NotApplicable:
        return 0.0
    shift = recorded_s - header.duration_s
    usable = np.add(clean.timeline.seconds(clean.timeline.runs(~clean.rejected)), shift)
    overlaps = (
        min(one[1], other[1], within[1]) - max(one[0], other[0], within[0])
        for one in usable.tolist()
        for other in rest
    )
    return float(sum(max(seconds, 0) for seconds in overlaps))


def _add_measures(quality: LiveQuality, clean: Clean) -> None:
    from ..measures.connectivity.phase import phase_coupling
    from ..measures.signal.filters import analytic
    from ..measures.spectral.irasa import irasa, tapered_mask

    runs = clean.timeline.runs(~clean.rejected, _SHORTEST_RUN_S)
    top_hz = min(30, clean.nyquist_hz / _FACTORS[-1])
    data = clean.data()
    if not runs or top_hz < 15 or not data.std(axis=1).all():
        return
    mask = tapered_mask(runs, data.shape[1], clean.sfreq)
    freqs, mixed, fractal = irasa(data, clean.sfreq, _FACTORS, top_hz, mask)
    freqs, mixed, fractal = freqs[freqs >= 1], mixed[:, freqs >= 1], fractal[:, freqs >= 1]
    to_percent = 100 / np.trapezoid(mixed, freqs)[:, None]
    quality.spectra = np.array(
        [freqs, *((power * to_percent).mean(axis=0) for power in (mixed, fractal))]
    )
    alpha = 100 * mixed[:, (freqs >= 8) & (freqs < 13)].sum(axis=1) / mixed.sum(axis=1)
    quality.alpha = dict(zip(clean.names, alpha.tolist(), strict=True))
    nodes = rows_at_sites(clean.channels, TEN_TWENTY)
    if len(nodes) < 4 or clean.labels_are_wrong:
        return
    at_nodes = data[list(nodes.values())]
    signals = [
        analytic(at_nodes[:, slice(*run)], clean.sfreq, NETWORK_BANDS["alpha"], 2) for run in runs
    ]
    _, pli, _ = phase_coupling(np.hstack(signals)[None])
    pli[clean.bridged_pairs(nodes.values())] = 0
    kept = quality.network = graphs.strongest(pli, _KEPT_EDGES)
    quality.nodes = {site: clean.channels[row].xy for site, row in nodes.items()}
    quality.graph_metrics = {
        "strength": float(graphs.strength(kept, False).mean()),
        "clustering": float(graphs.clustering(kept).mean()),
        "efficiency": float(graphs.efficiency(graphs.distances(kept))),
    }
