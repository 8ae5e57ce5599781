"""One channel of a recording: its name, its kind and its place."""

from typing import Literal

from ..base.frozen import Frozen

Kind = Literal["eeg", "bipolar", "mag", "grad", "ref_meg", "eog", "ecg", "emg", "other"]
Position = tuple[float, float, float]
BRAIN_KINDS: tuple[Kind, ...] = ("eeg", "bipolar", "mag", "grad")


class Channel(Frozen):
    name: str
    label: str
    kind: Kind
    unit: str
    # Metres in the head frame: x right, y front, z up.
    position: Position | None = None
    # Seen from above with the nose up; the head's outline is the unit circle.
    xy: tuple[float, float] | None = None
    marked_bad: bool = False
    # The electrode that the others were measured against. It is zero until they are re-referenced.
    is_reference: bool = False

    @property
    def front_to_back(self) -> tuple[int, float]:
        """Sorts by line across the head, then from left to right. Unplaced channels come last."""
        x, y = self.xy or (0.0, -9.0)
        return -round(y / 0.4), x
