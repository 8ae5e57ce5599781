"""Where each electrode and sensor is."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..base.arrays import Array
from . import sites
from .channel import Channel, Position

_FEWEST_FOR_A_SPHERE = 8


def place(
    channels: Sequence[Channel],
    in_file: Mapping[int, Position],
    is_digitised: bool,
    on_cap: Mapping[int, Array],
) -> list[Channel]:
    """The channels with positions: a cap's, else digitised ones, the site's, or the file's."""
    electrodes = [row for row, channel in enumerate(channels) if channel.kind == "eeg"]
    from_file = file_positions(in_file, electrodes, is_digitised)
    standard = sites.standard_positions()
    positions = from_file | {
        row: standard[channels[row].name]
        for row in electrodes
        if channels[row].name in standard and not (is_digitised and row in from_file)
    }
    positions |= {row: on_cap[row] for row in electrodes if row in on_cap}
    placed = list(channels)
    for row, position in positions.items():
        xy = sites.map_position(channels[row].name, position)
        placed[row] = channels[row].changed(position=position.round(6).tolist(), xy=xy)
    for row, xy in _helmet_map(channels, in_file).items():
        placed[row] = channels[row].changed(position=in_file[row], xy=xy)
    return placed


def file_positions(
    in_file: Mapping[int, Position], electrodes: Sequence[int], is_digitised: bool
) -> dict[int, Array]:
    """Those on the standard head. None where they are too few, or flat, to lie on a head."""
    rows = [row for row in electrodes if row in in_file]
    points = np.array([in_file[row] for row in rows])
    if len(rows) < _FEWEST_FOR_A_SPHERE or np.linalg.matrix_rank(points - points[0], 1e-9) < 3:
        return {}
    points = points if is_digitised else sites.onto_standard_head(points)
    return dict(zip(rows, points, strict=True))


def _helmet_map(
    channels: Sequence[Channel], in_file: Mapping[int, Position]
) -> dict[int, tuple[float, float]]:
    rows = [row for row in in_file if channels[row].kind in ("mag", "grad")]
    if len(rows) < _FEWEST_FOR_A_SPHERE:
        return {}
    points = np.array([in_file[row] for row in rows])
    offsets = points - sites.fit_sphere(points)[0]
    widest = np.arccos(offsets[:, 2] / np.linalg.norm(offsets, axis=1)).max()
    return {row: sites.flatten(at, widest / 0.95) for row, at in zip(rows, offsets, strict=True)}
