"""Where each electrode and sensor is."""

import re
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.flags import Flag, note
from . import sites
from .labels import bare_label, is_socket_set
from .recording import Channel, Stored

_FEWEST_FOR_A_SPHERE = 8


def place(
    channels: Sequence[Channel], stored: Stored, layout: str | None
) -> tuple[list[Channel], list[Flag]]:
    """The channels with positions where any can be had, and flags for what was assumed."""
    electrodes = [row for row, channel in enumerate(channels) if channel.kind == "eeg"]
    own = _stored_positions(stored, electrodes)
    standard = sites.standard_positions()
    positions = own | {
        row: standard[channels[row].name]
        for row in electrodes
        if channels[row].name in standard and not (stored.digitised and row in own)
    }
    flags = []
    if layout is None and not own and (layout := _vendor_layout(stored.labels)):
        text = f"The electrodes were placed by the {layout} layout, going by their labels."
        flags.append(note("layout-assumed", text))
    if layout:
        positions |= _layout_positions(layout, {row: stored.labels[row] for row in electrodes})
    placed = list(channels)
    for row, position in positions.items():
        xy = sites.map_position(channels[row].name, position)
        placed[row] = channels[row].changed(position=position.round(6).tolist(), xy=xy)
    for row, xy in _helmet_map(stored).items():
        placed[row] = channels[row].changed(position=stored.positions[row], xy=xy)
    return placed, flags


def _stored_positions(stored: Stored, electrodes: list[int]) -> dict[int, Array]:
    rows = [row for row in electrodes if row in stored.positions]
    points = np.array([stored.positions[row] for row in rows])
    if len(rows) < _FEWEST_FOR_A_SPHERE or np.linalg.matrix_rank(points - points[0], 1e-9) < 3:
        return {}
    points = points if stored.digitised else sites.onto_standard_head(points)
    return dict(zip(rows, points, strict=True))


def _vendor_layout(labels: Sequence[str]) -> str | None:
    """The one cap that has exactly these labels, if there is one."""
    names = {bare_label(label).upper() for label in labels}
    if is_socket_set(labels):
        sockets = {name for name in names if re.fullmatch(r"[A-I]\d\d?", name)}
        whole = {f"{bank}{n}" for bank in "ABCDEFGH"[: len(sockets) // 32] for n in range(1, 33)}
        layout = f"biosemi{len(sockets)}"
        return layout if sockets == whole and layout in sites.CAP_LAYOUTS else None
    numbered = sum(bool(re.fullmatch(r"E\d+", name)) for name in names)
    nets = {32: "32", 64: "65_1.0", 128: "129", 256: "257"}
    net = nets.get(numbered) or nets.get(numbered - 1)
    return f"GSN-HydroCel-{net}" if net else None


def _layout_positions(layout: str, labels: dict[int, str]) -> dict[int, Array]:
    if layout not in sites.CAP_LAYOUTS:
        raise InputError(
            f"There is no layout {layout}. Choose from {', '.join(sites.CAP_LAYOUTS)}."
        )
    cap = sites.layout_positions(layout)
    points = sites.onto_standard_head(np.array(list(cap.values())))
    by_label = {name.upper(): point for name, point in zip(cap, points, strict=True)}
    if layout.startswith("biosemi"):
        # The small caps are listed by site name, in the order of their sockets.
        by_label = {f"{'ABCDEFGH'[n // 32]}{n % 32 + 1}": point for n, point in enumerate(points)}
    elif "CZ" in by_label:
        by_label |= dict.fromkeys(("VREF", f"E{len(cap)}"), by_label["CZ"])
    found = {row: by_label.get(bare_label(label).upper()) for row, label in labels.items()}
    return {row: point for row, point in found.items() if point is not None}


def _helmet_map(stored: Stored) -> dict[int, tuple[float, float]]:
    rows = [r for r, kind in stored.kinds.items() if kind in ("mag", "grad")]
    rows = [row for row in rows if row in stored.positions]
    if len(rows) < _FEWEST_FOR_A_SPHERE:
        return {}
    points = np.array([stored.positions[row] for row in rows])
    offsets = points - sites.fit_sphere(points)[0]
    widest = np.arccos(offsets[:, 2] / np.linalg.norm(offsets, axis=1)).max()
    return {row: sites.flatten(at, widest / 0.95) for row, at in zip(rows, offsets, strict=True)}
