"""The samples that a file itself marks as bad."""

from ..base.arrays import Array, Span
from .cleaning import Cleaning

# A channel that alone would cost this share of the time is replaced instead.
COSTLY_SHARE = 0.15


def marked_samples(cleaning: Cleaning) -> tuple[Array, dict[int, Array]]:
    """The mask for all channels, and those for single rows. They count only with `bad_spans`."""
    raw, header = cleaning.raw, cleaning.recording.header

    def mask(spans: tuple[Span, ...]) -> Array:
        counted = spans if cleaning.settings.bad_spans else ()
        return raw.timeline.mask((a / header.sfreq, b / header.sfreq) for a, b in counted)

    return mask(header.marked_spans), {
        row: mask(header.marked_channels[channel.name])
        for row, channel in enumerate(raw.channels)
        if channel.name in header.marked_channels
    }
