"""All cleaning steps, found by looking in `steps`, and their settings as one record."""

from functools import cache
from typing import TYPE_CHECKING

from ..base.plugins import declared_in
from .declaration import AnyStep


@cache
def steps() -> dict[str, AnyStep]:
    return declared_in(f"{__package__}.steps", "STEP")


if TYPE_CHECKING:
    # A type checker cannot look in a folder. These are the settings that other code reads.
    from .part import PartSettings
    from .steps import bad_channels, bad_spans, filters, ica, mains, reference, wavelet_ica

    class CleaningSettings(
        PartSettings,
        mains.MainsSettings,
        filters.FilterSettings,
        bad_channels.BadChannelSettings,
        bad_spans.BadSpanSettings,
        wavelet_ica.WaveletSettings,
        ica.IcaSettings,
        reference.ReferenceSettings,
    ): ...
else:

    class CleaningSettings(*dict.fromkeys(step.settings for step in reversed(steps().values()))):
        """Every step's settings."""
