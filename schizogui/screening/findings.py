"""What the screen reports: findings that are up for review, and the posterior dominant rhythm."""

from typing import Literal

from ..base.frozen import Frozen

Code = Literal[
    "review-discharges",
    "review-rhythmic",
    "review-focal-slowing",
    "review-slow-background",
    "review-asymmetry",
]
Side = Literal["left", "right", "both", "midline"]
Region = Literal[
    "frontal", "temporal", "central", "parietal", "occipital", "posterior", "hemisphere", "general"
]
Seconds = tuple[float, float]


class Place(Frozen):
    side: Side
    region: Region
    # The electrodes at which it shows, the clearest first.
    electrodes: tuple[str, ...]

    def __str__(self) -> str:
        """Such as 'over the left temporal region'."""
        if self.region == "general":
            return "over the whole head"
        if self.region == "hemisphere":
            return f"over the {self.side} hemisphere"
        if self.side == "both":
            return f"over both {self.region} regions"
        return f"over the {self.side} {self.region} region"


class Finding(Frozen):
    code: Code
    # A noun in the words of the IFCN's glossary, such as "spike-and-wave" or "irregular delta".
    what: str
    place: Place
    # In the file's seconds, in order of time.
    spans: tuple[Seconds, ...]
    # The moment at which it is plainest.
    clearest_s: float
    hz: float | None = None
    # From trough to peak.
    amplitude_uv: float | None = None
    # What else a reader would say of it, in whole sentences.
    remark: str = ""
    # It is there for much of the recording, and `spans` are only examples.
    is_lasting: bool = False
    # Younger children commonly have it.
    least_age: float = 0.0

    @property
    def key(self) -> str:
        """The user's dismissal goes by it."""
        return f"{self.code}:{self.what}:{self.place.side}:{self.place.region}"


class PosteriorRhythm(Frozen):
    """The posterior dominant rhythm."""

    # None where there is no such rhythm.
    hz: float | None = None
    # From trough to peak, on the larger side.
    amplitude_uv: float | None = None
    # The left side's amplitude over the right's. None unless both have electrodes at the back.
    left_to_right: float | None = None
    # The share of its amplitude that goes when the eyes open. None without marks of both states.
    attenuation: float | None = None


class Screen(Frozen):
    findings: tuple[Finding, ...] = ()
    # None where it cannot be judged, as without electrodes at the back.
    rhythm: PosteriorRhythm | None = None
    # The electrodes that were read.
    electrodes: tuple[str, ...] = ()
