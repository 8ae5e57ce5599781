"""Which rows the traces show, in clinical order."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from schizogui.base.arrays import Array
from schizogui.electrodes.channel import BRAIN_KINDS, Channel

REFERENTIAL, AVERAGE, BANANA, EVERYTHING = "Referential", "Average", "Double banana", "All channels"
_CHAINS = ("Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz")


class Trace(NamedTuple):
    name: str
    row: int
    # The row to subtract, for a bipolar pair.
    minus: int | None
    # -1 left, 0 middle or unknown, 1 right.
    side: int
    # Whether it is in the unit of the scale bar; the others are scaled to fit.
    to_scale: bool


def _side(channel: Channel) -> int:
    if channel.kind == "bipolar" and (last := channel.name.split("-")[0][-1:]).isdigit():
        return -1 if int(last) % 2 else 1
    return int(np.sign(round(channel.xy[0], 1))) if channel.xy else 0


def main_rows(channels: Sequence[Channel]) -> list[int]:
    """The most numerous kind of brain channel, front to back."""
    kinds = [channel.kind for channel in channels]
    main = max(BRAIN_KINDS, key=lambda kind: (kind == "mag" and kind in kinds, kinds.count(kind)))
    rows = [row for row, kind in enumerate(kinds) if kind == main]
    return sorted(rows, key=lambda row: channels[row].front_to_back)


def montages_for(channels: Sequence[Channel]) -> list[str]:
    is_eeg = any(channels[row].kind == "eeg" for row in main_rows(channels))
    banana = [BANANA] if len(traces_of(channels, BANANA)) >= 4 else []
    return [REFERENTIAL, *([AVERAGE, *banana] if is_eeg else []), EVERYTHING]


def traces_of(channels: Sequence[Channel], montage: str) -> list[Trace]:
    rows = main_rows(channels)
    if montage == BANANA:
        at = {channels[row].name: row for row in rows}
        pairs = [
            pair for chain in _CHAINS for pair in pairwise(chain.split()) if set(pair) <= set(at)
        ]
        return [Trace(f"{a}–{b}", at[a], at[b], _side(channels[at[a]]), True) for a, b in pairs]
    shows_all, main = montage == EVERYTHING or not rows, set(rows)
    others = [
        row
        for row, channel in enumerate(channels)
        if row not in main and (shows_all or channel.kind in ("eog", "ecg", "emg"))
    ]
    return [Trace(channels[r].name, r, None, _side(channels[r]), r in main) for r in rows + others]


def derived(page: Array, traces: Sequence[Trace], average_of: Sequence[int]) -> Array:
    """The traces' samples, each about its own mean."""
    values = page[[trace.row for trace in traces]]
    common = page[list(average_of)].mean(axis=0) if average_of else 0
    for own, trace in zip(values, traces, strict=True):
        own -= page[trace.minus] if trace.minus is not None else common * trace.to_scale
    return np.asarray(values - values.mean(axis=1, keepdims=True))
