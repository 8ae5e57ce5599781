"""What a recording's marks say: marks as the file has them, and blocks as a study keeps them."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from ...base.errors import InputError

State = Literal[
    "eyes-closed", "eyes-open", "rest", "hyperventilation", "recovery", "photic", "sleep", "task"
]
# "end" closes whatever block is open. "other" changes nothing.
EventKind = Literal[State, "bad", "join", "end", "other"]
STATES: tuple[State, ...] = get_args(State)
EVENT_KINDS: tuple[EventKind, ...] = get_args(EventKind)
EYE_STATES: tuple[State, ...] = ("eyes-closed", "eyes-open")
# Whatever the eyes do in these, it is no waking rest.
NOT_REST: tuple[State, ...] = ("recovery", "sleep", "task", "photic", "hyperventilation")
TITLES: dict[EventKind, str] = {
    "eyes-closed": "eyes closed",
    "eyes-open": "eyes open",
    "rest": "rest, eyes not stated",
    "hyperventilation": "hyperventilation",
    "recovery": "recovery after hyperventilation",
    "photic": "photic stimulation",
    "sleep": "sleep or drowsiness",
    "task": "task",
    "bad": "bad signal",
    "join": "join or pause",
    "end": "end of the open block",
    "other": "no meaning",
}
# The user's meanings, by `mark_key`.
Meanings = Mapping[str, EventKind]
_BRAINVISION_TYPE = re.compile(r"^(stimulus|response|comment|event|marker|trigger)/(?=.)", re.I)
_TRIGGER = re.compile(r"(?:s|din?|trigger#?)?0*(\d+)(?:\.0*)?")


@dataclass(frozen=True)
class Mark:
    """One annotation or trigger. Its text may name a person, so it is shown but never saved."""

    start_s: float
    length_s: float
    text: str
    # The labels of the channels that it applies to. Empty means all.
    channels: tuple[str, ...] = ()
    # What the format or a sidecar says that it means, where the text is only a code.
    explanation: str = ""


class Block(NamedTuple):
    start_s: float
    stop_s: float
    state: State


def mark_key(text: str) -> str:
    """Stands for a mark's text in a study. 'Stimulus/S 10', 'S10' and '10' have the same."""
    return hashlib.sha256(_plain(text).encode(errors="replace")).hexdigest()[:12]


def trigger_number(text: str) -> int | None:
    """The number of a mark that is nothing but a trigger code."""
    plain = _plain(text)
    return int(plain) if re.fullmatch(r"[0-9]{1,5}", plain) else None


def _plain(text: str) -> str:
    text = _BRAINVISION_TYPE.sub("", unicodedata.normalize("NFKC", text).strip())
    text = "".join(text.casefold().split())
    trigger = _TRIGGER.fullmatch(text)
    return trigger[1] if trigger else text


def meanings_from(given: Mapping[str, str]) -> dict[str, EventKind]:
    """From marks and kinds as the user types them."""
    kinds = {kind.replace("-", " "): kind for kind in EVENT_KINDS}
    meanings = {}
    for text, kind in given.items():
        spelled = re.sub(r"[-_ ]+", " ", str(kind).strip().lower())
        if spelled not in kinds:
            raise InputError(f"A mark cannot mean {kind}. Choose from {', '.join(EVENT_KINDS)}.")
        meanings[mark_key(str(text))] = kinds[spelled]
    return meanings
