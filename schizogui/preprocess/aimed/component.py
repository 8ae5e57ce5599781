"""One artefact: how to read it off the channels, and how much of it to take out."""

from collections.abc import Callable
from dataclasses import dataclass

from ...base.arrays import Array


@dataclass(frozen=True)
class Component:
    # Such as "blinks" or "muscle at T7". The user's choices go by it.
    name: str
    # Each has one entry a channel, against the recording's own reference.
    unmixing: Array
    mixing: Array
    # From 0 to 1: how much of it goes, unless the user says otherwise.
    strength: float
    # The part of its time course that is artefact, given the mask of usable samples.
    artefact_in: Callable[[Array, Array], Array]
