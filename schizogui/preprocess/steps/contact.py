"""Replace electrodes that are loose or off the scalp."""

from ...base.frozen import Frozen, option
from ..channel_tests import FEWEST_TO_COMPARE
from ..cleaning import Cleaning
from ..declaration import Step
from ..faults.contact import poor_contacts
from ..faults.sample import live_rows, sample_of


class ContactSettings(Frozen):
    mend_electrodes: bool = option(
        True,
        "Replace loose electrodes",
        "Counts those that are loose or off the scalp as bad channels. When off, they are flagged.",
    )


def apply(cleaning: Cleaning, settings: ContactSettings) -> None:
    raw = cleaning.raw
    rows = live_rows(raw, cleaning.good)
    if len(rows) < FEWEST_TO_COMPARE or not (sample := sample_of(raw)):
        return
    found = poor_contacts(raw, sample, rows)
    if settings.mend_electrodes and cleaning.settings.bad_channels:
        cleaning.reject_channels(found)
    elif found:
        # A later step may yet replace them, so the check of the wiring raises their flag.
        cleaning.facts["poor_contacts"] = {
            raw.channels[row].name: found[row] for row in sorted(found)
        }


STEP = Step(
    name="contact",
    title="the search for loose electrodes",
    order=34,
    version=1,
    comparable_versions=(0, 1),
    settings=ContactSettings,
    is_on=lambda settings: settings.mend_electrodes,
    checks_when_off=True,
    apply=apply,
    describe=lambda settings: (
        "Electrodes with large drift or noise that no neighbour shared counted as bad channels."
    ),
    is_for_eeg_only=True,
)
