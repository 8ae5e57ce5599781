"""Which two channels can serve as the left and the right ear's reference."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .channel import Channel

# Left and right, the earlobes first. TP9 and TP10 lie over the mastoids.
_PAIRS = (("A1", "A2"), ("M1", "M2"), ("LM", "RM"), ("LPA", "RPA"), ("TP9", "TP10"))
_SPELLED_OUT = {
    **dict.fromkeys(("LEFT EAR", "EAR LEFT"), "A1"),
    **dict.fromkeys(("RIGHT EAR", "EAR RIGHT"), "A2"),
    **dict.fromkeys(("LEFT MASTOID", "MASTOID LEFT"), "M1"),
    **dict.fromkeys(("RIGHT MASTOID", "MASTOID RIGHT"), "M2"),
}
_CYRILLIC_TWINS = str.maketrans("АМС", "AMC")


class Ear(NamedTuple):
    name: str
    row: int


def ear_site(channel: Channel) -> str:
    """Such as 'A1' for 'EEG A1-Ref'. Empty for a channel that is at no ear."""
    words = re.findall(r"[^\W_]+|\$", channel.name.upper().translate(_CYRILLIC_TWINS))
    site = _SPELLED_OUT.get(" ".join(words[:2]), words[0] if words else "")
    is_electrode = channel.kind in ("eeg", "other")
    return site if is_electrode and any(site in pair for pair in _PAIRS) else ""


def ears_of(channels: Sequence[Channel]) -> tuple[Ear, Ear] | None:
    """Only where both were recorded like the scalp, since a difference is otherwise wrong."""
    scalp = [channel for channel in channels if channel.kind == "eeg"]
    row_of = {ear_site(channel): row for row, channel in reversed(list(enumerate(channels)))}
    if any(channel.name.upper() == "A3" for channel in channels):
        # A1, A2, A3 and so on are an amplifier's sockets.
        row_of.pop("A1", None)
    for left, right in _PAIRS:
        if scalp and left in row_of and right in row_of:
            ears = [channels[row_of[left]], channels[row_of[right]]]
            references = {_stated_reference(channel) for channel in (*scalp, *ears)} - {""}
            if len(references) <= 1 and all(ear.unit == scalp[0].unit for ear in ears):
                return Ear(left, row_of[left]), Ear(right, row_of[right])
    return None


def _stated_reference(channel: Channel) -> str:
    """What follows the dash in a label such as 'Fp1-A1'."""
    label = channel.label.upper().translate(_CYRILLIC_TWINS)
    found = re.search(r"[\dZ]\s*[-–:]\s*([^\W\d].*)", label)
    return found[1].strip(" .") if found else ""
