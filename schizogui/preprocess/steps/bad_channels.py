"""Decide which channels are left out, from the signal, the file and the user."""

from ...base.frozen import Frozen, option
from ..bursts import DRIFT_HZ
from ..channel_tests import find_bad_channels
from ..cleaning import Cleaning
from ..declaration import Step
from ..faults.contact import with_slow_field
from ..file_marks import COSTLY_SHARE, marked_samples
from ..flat_reference import reference_row


class BadChannelSettings(Frozen):
    bad_channels: bool = option(
        True, "Replace bad channels", "Finds flat, noisy and unrelated channels and interpolates."
    )


def apply(cleaning: Cleaning, settings: BadChannelSettings) -> None:
    """It runs even when turned off, for the user's own choices."""
    reference, bad = reference_row(cleaning.raw), _found(cleaning) if settings.bad_channels else {}
    cleaning.reject_channels({row: reason for row, reason in bad.items() if row != reference})
    cleaning.reference_row = reference if reference in cleaning.good else None


def _found(cleaning: Cleaning) -> dict[int, str]:
    raw, (marked, by_row) = cleaning.raw, marked_samples(cleaning)
    filtered = raw.band(raw.data, DRIFT_HZ, cleaning.passband[1], cleaning.settings.filter_order)
    in_file = [row for row, channel in enumerate(raw.channels) if channel.marked_bad]
    in_file += [row for row, mask in by_row.items() if mask.mean() > COSTLY_SHARE]
    found = find_bad_channels(raw, filtered, ~marked)
    for row in with_slow_field(raw, (row for row in found if found[row] != "flat")):
        del found[row]
    return found | dict.fromkeys(in_file, "marked in the file")


def describe(settings: BadChannelSettings) -> str:
    return "Flat, noisy and uncorrelated channels were left out." if settings.bad_channels else ""


STEP = Step(
    name="bad-channels",
    title="the search for bad channels",
    order=30,
    version=3,
    comparable_versions=(2, 3),
    settings=BadChannelSettings,
    apply=apply,
    describe=describe,
)
