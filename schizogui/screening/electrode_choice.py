"""Which channels are screened, and the electrodes' potentials that follow from them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicable
from ..electrodes.nearest import rows_at_sites
from ..electrodes.sites import TEN_TWENTY, map_position, standard_positions
from ..io.recording import Header

FEWEST_ELECTRODES = 6
# Of a denser cap the 10-20 sites are read, as in the clinic.
_MOST_ELECTRODES = 25


@dataclass(frozen=True)
class Electrodes:
    # Of the file.
    rows: list[int]
    names: list[str]
    xy: Array
    # (rows, electrodes): what each channel adds and subtracts.
    wiring: Array

    @property
    def is_bipolar(self) -> bool:
        return bool((self.wiring < 0).any())

    def potentials(self, channels: Array, is_sound: Array) -> tuple[Array, list[int]]:
        """Those of the electrodes that the sound channels reach, and which those are."""
        reached = np.flatnonzero(self.wiring[is_sound].any(axis=0)).tolist()
        if not self.is_bipolar:
            return channels[is_sound], reached
        return np.linalg.pinv(self.wiring[is_sound][:, reached]) @ channels[is_sound], reached


def choose_electrodes(header: Header, left_out: Collection[str]) -> Electrodes:
    usable = {
        row: channel
        for row, channel in enumerate(header.channels)
        if not channel.marked_bad and channel.name not in left_out
    }
    single = [row for row, channel in usable.items() if channel.kind == "eeg" and channel.xy]
    pairs = {
        row: ends
        for row, channel in usable.items()
        if channel.kind == "bipolar" and len(ends := channel.name.split(" #")[0].split("-")) == 2
        if all(end in standard_positions() for end in ends)
    }
    if not header.rows("eeg", "bipolar"):
        raise NotApplicable("It was not screened, as the screen reads only EEG.", "not-screened")
    found = _of_pairs(pairs) if len(pairs) > len(single) else _of_single(header, single)
    require_enough(len(found.names))
    return found


def require_enough(n_electrodes: int) -> None:
    if n_electrodes < FEWEST_ELECTRODES:
        raise NotApplicable(
            f"It was not screened. That takes {FEWEST_ELECTRODES} working scalp electrodes with "
            f"known places, and it has {n_electrodes}.",
            "not-screened",
        )


def _of_single(header: Header, rows: list[int]) -> Electrodes:
    channels = [header.channels[row] for row in rows]
    chosen = list(range(len(rows)))
    if len(rows) > _MOST_ELECTRODES:
        xy = np.array([channel.xy for channel in channels])
        chosen = list(rows_at_sites(channels, TEN_TWENTY).values()) or [0]
        # A site that is missing or bad gives way to the electrode that is furthest from the rest.
        while len(chosen) < len(TEN_TWENTY):
            away = np.linalg.norm(xy[:, None] - xy[chosen], axis=2).min(axis=1)
            chosen.append(int((away * (np.linalg.norm(xy, axis=1) < 0.9)).argmax()))
    chosen = sorted(set(chosen), key=lambda n: (channels[n].front_to_back, channels[n].name))
    names, places = [channels[n].name for n in chosen], [channels[n].xy for n in chosen]
    return Electrodes([rows[n] for n in chosen], names, np.array(places), np.eye(len(chosen)))


def _of_pairs(pairs: dict[int, list[str]]) -> Electrodes:
    places = {
        name: map_position(name, standard_positions()[name])
        for ends in pairs.values()
        for name in ends
    }
    names = sorted(places, key=lambda name: (-round(places[name][1] / 0.4), places[name][0]))
    wiring = np.array(
        [[(n == plus) - (n == minus) for n in names] for plus, minus in pairs.values()]
    )
    return Electrodes(
        list(pairs), names, np.array([places[n] for n in names]), wiring.astype(float)
    )
