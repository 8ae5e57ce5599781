"""What a study's recordings share, and what the user says of one. Steps hold their own settings."""

from typing import Literal

from pydantic import Field

from ..base.frozen import Frozen, option
from ..io.annotations.events import State

Reference = Literal["as-recorded", "average", "rest", "csd"]
REFERENCES: tuple[Reference, ...] = ("as-recorded", "average", "rest", "csd")
REFERENCE_NAMES = {"as-recorded": "as recorded", "average": "average", "rest": "REST", "csd": "CSD"}
PartName = Literal["eyes-closed", "eyes-open", "everything"]
PARTS: tuple[PartName, ...] = ("eyes-closed", "eyes-open", "everything")
MINIMUM_S = 20.0


class Harmonisation(Frozen):
    """What all subjects of a study share, because some measures depend on it."""

    sfreq: float | None = option(
        None, "Common rate (Hz)", "Every recording is resampled to it.", ge=20, le=5000
    )
    length_s: float | None = option(
        None, "Common length (s)", "No analysis takes a longer segment.", ge=MINIMUM_S
    )
    sites: tuple[str, ...] = option(
        (), "Network electrodes", "The nodes of every network. Empty takes the 10-20 sites."
    )


class Corrections(Frozen):
    """The user's word on one recording. It overrules what cleaning finds."""

    start_s: float = option(0.0, "Start at (s)", "Nothing before it is analysed.", ge=0)
    heartbeat: Literal["auto", "remove", "keep"] = option(
        "auto", "Its heartbeat", "Overrules the removal of what repeats with each beat."
    )
    # True rejects and False keeps.
    channels: dict[str, bool] = Field(default_factory=dict)
    # Start and end in the file's own seconds. Later entries win.
    spans: tuple[tuple[float, float, bool], ...] = ()
    # By "<decomposition>:<index>", since an index means nothing in another decomposition.
    components: dict[str, bool] = Field(default_factory=dict)
    # Those components' weights by channel, by which they are found again in another one.
    patterns: dict[str, dict[str, float]] = Field(default_factory=dict)
    # What the person was doing, over what the marks say. None erases, and later entries win.
    blocks: tuple[tuple[float, float, State | None], ...] = ()


class Anatomy(Frozen):
    """One subject's own files for source imaging. Empty paths mean the template."""

    freesurfer: str = ""
    transform: str = ""
    empty_room: str = ""
