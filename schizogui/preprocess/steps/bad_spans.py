"""Decide which seconds are left out."""

from ...base.flags import note
from ...base.frozen import Frozen, option
from ...base.text import listed
from ..bursts import find_bursts
from ..channel_tests import FEWEST_TO_COMPARE
from ..cleaning import Cleaning
from ..declaration import Step
from ..faults.contact import with_slow_field
from ..file_marks import COSTLY_SHARE, marked_in

_MOST_REPLACED_SHARE = 0.1


class BadSpanSettings(Frozen):
    bad_spans: bool = option(
        True, "Reject bad spans", "Leaves out seconds of movement, muscle, pops or dropouts."
    )


def apply(cleaning: Cleaning, settings: BadSpanSettings) -> None:
    good, marked = cleaning.good, marked_in(cleaning, cleaning.good)
    bursts = find_bursts(cleaning.raw, good, marked)
    costly = [row for row, share in zip(good, bursts.blame, strict=True) if share > COSTLY_SHARE]
    costly = sorted(set(costly) - with_slow_field(cleaning.raw, costly))
    can_replace = cleaning.settings.bad_channels and len(good) >= FEWEST_TO_COMPARE
    if can_replace and 0 < len(costly) <= max(1, _MOST_REPLACED_SHARE * len(good)):
        cleaning.reject_channels(dict.fromkeys(costly, "often disturbed"))
        bursts = find_bursts(cleaning.raw, cleaning.good, marked)
    cleaning.span_reasons |= {"marked in the file": marked} | bursts.reasons
    if slowing := bursts.slowing:
        cleaning.slowing = list(slowing)
        places = listed(dict.fromkeys(slowing.values()), 3)
        text = (
            f"{len(slowing)} bursts of slow waves around {places} look like brain, and were kept."
        )
        cleaning.flags.append(note("slowing-kept", text, "Look at them in the traces."))
    cleaning.bad_samples |= marked | bursts.found
    cleaning.besides_blinks |= marked | bursts.besides_blinks


STEP = Step(
    name="bad-spans",
    title="the rejection of bad spans",
    order=40,
    version=3,
    comparable_versions=(2, 3),
    settings=BadSpanSettings,
    is_on=lambda settings: settings.bad_spans,
    apply=apply,
    flags=("slowing-kept",),
    describe=lambda settings: (
        "Spans with movement, muscle activity, pops or dropouts, on any one channel, were left "
        "out of the filters and of every measure."
    ),
)
