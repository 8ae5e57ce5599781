"""Decide which channels and seconds are left out, from the signal, the file and the user."""

from dataclasses import dataclass

from ..base.arrays import Array, Span
from ..base.errors import NotApplicable
from ..io.recording import Header
from .bad_channels import FEWEST_TO_COMPARE, find_bad_channels
from .bursts import DRIFT_HZ, find_bursts
from .flat_reference import reference_row
from .raw_signal import RawSignal
from .settings import CleaningSettings, Corrections

# A channel that alone would cost this share of the time is replaced instead.
_COSTLY_SHARE = 0.15
_MOST_REPLACED_SHARE = 0.1
# Less than this between two rejected spans is no use to any analysis.
_SHORTEST_RUN_S = 1.0


@dataclass(frozen=True)
class Rejection:
    # The reason for each bad row.
    channels: dict[int, str]
    good: list[int]
    # Masks, before the user's word. The second spares what may be blinks, for ICA to remove.
    spans: Array
    besides_blinks: Array
    # The row of a reference electrode that is stored as a flat line.
    reference: int | None


def reject(
    raw: RawSignal, header: Header, settings: CleaningSettings, corrections: Corrections
) -> Rejection:
    marked = _marked(raw, header, header.marked_spans if settings.bad_spans else ())
    by_row = {
        row: _marked(raw, header, header.marked_channels[channel.name])
        for row, channel in enumerate(raw.channels)
        if settings.bad_spans and channel.name in header.marked_channels
    }
    bad: dict[int, str] = {}
    reference = reference_row(raw)
    if settings.bad_channels:
        filtered = raw.band(raw.data, DRIFT_HZ, settings.lowpass_hz, settings.filter_order)
        bad = find_bad_channels(raw, filtered, ~marked)
        bad |= {row: "marked in the file" for row, c in enumerate(raw.channels) if c.marked_bad}
        bad |= {row: "marked in the file" for row in by_row if by_row[row].mean() > _COSTLY_SHARE}
    bad = {row: reason for row, reason in bad.items() if row != reference}
    good = _good_rows(raw, bad, corrections)
    reference = reference if reference in good else None
    for row in by_row.keys() & set(good):
        marked |= by_row[row]
    if not settings.bad_spans:
        return Rejection(bad, good, marked, marked, reference)
    bursts = find_bursts(raw, good, marked)
    costly = [row for row, share in zip(good, bursts.blame, strict=True) if share > _COSTLY_SHARE]
    can_replace = settings.bad_channels and len(good) >= FEWEST_TO_COMPARE
    if can_replace and 0 < len(costly) <= max(1, _MOST_REPLACED_SHARE * len(good)):
        bad |= dict.fromkeys(costly, "often disturbed")
        good = _good_rows(raw, bad, corrections)
        bursts = find_bursts(raw, good, marked)
    return Rejection(bad, good, marked | bursts.found, marked | bursts.besides_blinks, reference)


def settled(raw: RawSignal, found: Array, corrections: Corrections) -> Array:
    """The mask of rejected samples, once the user has had the last word."""
    rejected = found.copy()
    for start_s, stop_s, is_rejected in corrections.spans:
        rejected[raw.timeline.mask([(start_s, stop_s)])] = is_rejected
    for start, stop in raw.timeline.runs(~rejected) if rejected.any() else ():
        rejected[start:stop] = stop - start < round(_SHORTEST_RUN_S * raw.sfreq) - 1
    return rejected


def _good_rows(raw: RawSignal, bad: dict[int, str], corrections: Corrections) -> list[int]:
    """Lays the user's word over `bad`, and gives the other rows."""
    for row, channel in enumerate(raw.channels):
        if (is_rejected := corrections.channels.get(channel.name)) is not None:
            bad.pop(row, None)
            bad |= {row: "rejected by you"} if is_rejected else {}
    good = [row for row in range(len(raw.channels)) if row not in bad]
    if not good:
        raise NotApplicable(
            "Every channel is flat or rejected, so there is nothing to analyse.", "no-brain-channel"
        )
    return good


def _marked(raw: RawSignal, header: Header, spans: tuple[Span, ...]) -> Array:
    return raw.timeline.mask((a / header.sfreq, b / header.sfreq) for a, b in spans)
