"""Flag electrodes that are bridged, interpolated already, mislabelled, or left in poor contact."""

import numpy as np

from ...base.flags import caution
from ...base.text import listed
from ..channel_tests import FEWEST_TO_COMPARE
from ..cleaning import Cleaning
from ..declaration import NoSettings, Step
from ..faults.label_fit import true_places
from ..faults.sample import LINKS_HZ, Sample, is_reduced, live_rows, sample_of
from ..faults.too_alike import bridged_groups, interpolated_rows

# Bridged electrodes still drift apart, and have their own amplifiers' hiss.
_BRIDGE_HZ = (4.0, 20.0)


def apply(cleaning: Cleaning, settings: NoSettings) -> None:
    """It changes no sample. What it finds goes into the facts, by channel name."""
    _report_poor_contacts(cleaning)
    raw = cleaning.raw
    rows = live_rows(raw, cleaning.good)
    # Subtracting a pulse can leave a channel so like its neighbours that it passes for a fault.
    if len(rows) < FEWEST_TO_COMPARE or not (sample := sample_of(raw, as_recorded=True)):
        return
    reduced = is_reduced(sample.covariance(rows, *LINKS_HZ, even=True))
    groups = bridged_groups(sample.covariance(rows, *_BRIDGE_HZ), reduced)
    _report_bridges(cleaning, [[raw.channels[rows[n]].name for n in group] for group in groups])
    # A bridge would pass for interpolation, and pulls its electrodes from their places.
    bridged = {rows[n] for group in groups for n in group}
    placed = [row for row in rows if raw.channels[row].position and row not in bridged]
    if len(placed) >= FEWEST_TO_COMPARE:
        _check_places(cleaning, sample, placed, reduced)


def _report_poor_contacts(cleaning: Cleaning) -> None:
    for name, why in cleaning.facts.get("poor_contacts", {}).items():
        if name not in (*cleaning.bad_channels, *cleaning.corrections.channels):
            text = f"{name} is faulty ({why}), and these settings do not replace it."
            cleaning.flags.append(caution("faulty-electrode", text, "Reject or keep it by hand."))


def _report_bridges(cleaning: Cleaning, groups: list[list[str]]) -> None:
    if groups:
        cleaning.facts["bridged"] = groups
        which = "; so are ".join(
            listed(names, 8) + " are bridged" * (names is groups[0]) for names in groups
        )
        text = f"{which}. They carry one signal, so no link between them counts in a network."
        remedy = "Next time, use less gel there."
        cleaning.flags.append(caution("bridged", text, remedy))


def _check_places(cleaning: Cleaning, sample: Sample, rows: list[int], reduced: bool) -> None:
    channels = [cleaning.raw.channels[row] for row in rows]
    positions = np.array([channel.position for channel in channels])
    covariance = sample.covariance(rows, *LINKS_HZ, even=True)
    places = true_places(covariance, positions, reduced)
    if places is None:
        _report_wrong_labels(cleaning)
    elif places:
        _report_swaps(
            cleaning, {channels[n].name: channels[places[n]].name for n in sorted(places)}
        )
    elif not reduced and (found := interpolated_rows(covariance, positions)):
        names = cleaning.facts["interpolated"] = [channels[n].name for n in found]
        text = f"Another program seems to have interpolated {listed(names, 8)} from the neighbours."
        cleaning.flags.append(
            caution("interpolated", text, "Use the original file, if there is one.")
        )


def _report_swaps(cleaning: Cleaning, true_name: dict[str, str]) -> None:
    cleaning.facts["swapped"] = true_name
    text = f"{listed(true_name, 6)} seem to be swapped: each resembles another's neighbours."
    # Renaming goes by the label in the file, which may be T3 or "EEG F3".
    label_of = {channel.name: channel.label for channel in cleaning.raw.channels}
    renaming = listed((f"{label_of[old]} to {new}" for old, new in true_name.items()), 6)
    remedy = f"Rename {renaming}, under “Rate, unit and channels” or with --rename."
    cleaning.flags.append(caution("labels-do-not-fit", text, remedy))


def _report_wrong_labels(cleaning: Cleaning) -> None:
    text = "The labels do not fit the signals: electrodes do not resemble their neighbours."
    remedy = "Check the connectors and the order of the channels, and name them again."
    cleaning.flags.append(caution("labels-do-not-fit", text, remedy))
    cleaning.facts["labels_are_wrong"] = True
    # Without a place on the head, nothing is mapped.
    cleaning.raw.channels = [channel.changed(xy=None) for channel in cleaning.raw.channels]
    cleaning.channels = tuple(channel.changed(xy=None) for channel in cleaning.channels)


STEP = Step(
    name="wiring",
    title="the check for bridges and swaps",
    order=84,
    version=1,
    comparable_versions=(0, 1),
    settings=NoSettings,
    apply=apply,
    flags=("bridged", "labels-do-not-fit", "interpolated", "faulty-electrode"),
    describe=lambda settings: "Links between bridged electrodes were left out of networks.",
    is_for_eeg_only=True,
)
