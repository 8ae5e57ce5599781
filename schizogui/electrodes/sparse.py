"""A readable few of a dense cap's channels."""

from collections.abc import Sequence

import numpy as np

from .channel import Channel
from .montages import main_rows

# A clinic's cap, with its extra temporal and midline electrodes, is shown whole.
_MOST_SHOWN_WHOLE = 40
# Where maps put the 10-20 sites, which is wanted here without loading MNE.
TEN_TWENTY_XY = {
    "Fp1": (-0.25, 0.76), "Fp2": (0.25, 0.76),
    "F7": (-0.65, 0.47), "F3": (-0.32, 0.41), "Fz": (0, 0.4), "F4": (0.32, 0.41),
    "F8": (0.65, 0.47),
    "T7": (-0.8, 0), "C3": (-0.4, 0), "Cz": (0, 0), "C4": (0.4, 0), "T8": (0.8, 0),
    "P7": (-0.65, -0.47), "P3": (-0.32, -0.41), "Pz": (0, -0.4), "P4": (0.32, -0.41),
    "P8": (0.65, -0.47), "O1": (-0.25, -0.76), "O2": (0.25, -0.76),
}  # fmt: skip


def sparse_rows(channels: Sequence[Channel]) -> set[int]:
    """The 10-20 sites or the sensors nearest to them. Unplaced ones are taken at even steps."""
    rows = main_rows(channels)
    # A bipolar chain cannot be read with links missing.
    if len(rows) <= _MOST_SHOWN_WHOLE or channels[rows[0]].kind == "bipolar":
        return set(rows)
    placed = [row for row in rows if channels[row].xy]
    if len(placed) < len(TEN_TWENTY_XY):
        return {rows[round(n)] for n in np.linspace(0, len(rows) - 1, len(TEN_TWENTY_XY))}
    row_of = {channels[row].name: row for row in placed}
    places = np.array([channels[row].xy for row in placed])
    return {
        row_of.get(site, placed[np.linalg.norm(places - xy, axis=1).argmin()])
        for site, xy in TEN_TWENTY_XY.items()
    }
