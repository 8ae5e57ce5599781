"""Decide which channels are left out, from the signal, the file and the user."""

from ...base.flags import caution
from ...base.frozen import Frozen, option
from ..bursts import DRIFT_HZ
from ..channel_tests import find_bad_channels
from ..cleaning import Cleaning
from ..declaration import Step
from ..faults.contact import with_slow_field
from ..file_marks import marked_in, marked_rows, marked_samples
from ..flat_reference import reference_row


class BadChannelSettings(Frozen):
    bad_channels: bool = option(
        True, "Replace bad channels", "Finds flat, noisy and unrelated channels and interpolates."
    )
    file_marks: bool = option(
        True, "Heed the file's bad marks", "Leaves out the spans and channels that it marks as bad."
    )


def apply(cleaning: Cleaning, settings: BadChannelSettings) -> None:
    """It runs even when turned off, for the user's own choices and the file's marks."""
    reference, bad = reference_row(cleaning.raw), _found(cleaning) if settings.bad_channels else {}
    bad |= dict.fromkeys(marked_rows(cleaning), "marked in the file")
    cleaning.reject_channels({row: reason for row, reason in bad.items() if row != reference})
    cleaning.reference_row = reference if reference in cleaning.good else None
    if not cleaning.settings.bad_spans:
        marked = cleaning.span_reasons["marked in the file"] = marked_in(cleaning, cleaning.good)
        cleaning.bad_samples |= marked
        cleaning.besides_blinks |= marked
    header = cleaning.recording.header
    has_bad_channel = any(channel.marked_bad for channel in cleaning.raw.channels)
    if not settings.file_marks and (
        header.marked_spans or header.marked_channels or has_bad_channel
    ):
        text = "The file marks some spans or channels as bad, and these settings ignore that."
        cleaning.flags.append(caution("marks-ignored", text, "Tick “Heed the file's bad marks”."))


def _found(cleaning: Cleaning) -> dict[int, str]:
    raw = cleaning.raw
    filtered = raw.band(raw.data, DRIFT_HZ, cleaning.passband[1], cleaning.settings.filter_order)
    found = find_bad_channels(raw, filtered, ~marked_samples(cleaning)[0])
    for row in with_slow_field(raw, (row for row in found if found[row] != "flat")):
        del found[row]
    return found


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
    flags=("marks-ignored",),
    describe=describe,
)
