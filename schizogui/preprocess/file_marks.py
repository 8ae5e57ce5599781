"""The samples that a file itself marks as bad."""

from ..base.arrays import Array, Span
from .cleaning import Cleaning

# A channel that alone would cost this share of the time is replaced instead.
COSTLY_SHARE = 0.15


def marked_samples(cleaning: Cleaning) -> tuple[Array, dict[int, Array]]:
    """The mask for all channels, and those for single rows."""
    raw, header = cleaning.raw, cleaning.recording.header

    def mask(spans: tuple[Span, ...]) -> Array:
        counted = spans if cleaning.settings.file_marks else ()
        return raw.timeline.mask((a / header.sfreq, b / header.sfreq) for a, b in counted)

    return mask(header.marked_spans), {
        row: mask(header.marked_channels[channel.name])
        for row, channel in enumerate(raw.channels)
        if channel.name in header.marked_channels
    }


def marked_in(cleaning: Cleaning, rows: list[int]) -> Array:
    """The mask of the samples that are marked for all channels, or for any of these."""
    marked, by_row = marked_samples(cleaning)
    for row in by_row.keys() & set(rows):
        marked |= by_row[row]
    return marked


def marked_rows(cleaning: Cleaning) -> list[int]:
    """The channels that are marked as bad, as a whole or for much of the time."""
    channels = cleaning.raw.channels if cleaning.settings.file_marks else []
    rows = [row for row, channel in enumerate(channels) if channel.marked_bad]
    by_row = marked_samples(cleaning)[1]
    return rows + [row for row, mask in by_row.items() if mask.mean() > COSTLY_SHARE]
