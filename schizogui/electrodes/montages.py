"""Which rows the traces show, in clinical order."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .channel import BRAIN_KINDS, Channel

REFERENTIAL, AVERAGE, BANANA, EVERYTHING = "Referential", "Average", "Double banana", "All channels"
TRANSVERSE = "Transverse"
# Bipolar chains, as in ACNS Guideline 3.
_CHAINS = {
    BANANA: (
        "Fp1 F7 T7 P7 O1",
        "Fp2 F8 T8 P8 O2",
        "Fp1 F3 C3 P3 O1",
        "Fp2 F4 C4 P4 O2",
        "Fz Cz Pz",
    ),
    TRANSVERSE: (
        "F7 Fp1 Fp2 F8",
        "F7 F3 Fz F4 F8",
        "T7 C3 Cz C4 T8",
        "P7 P3 Pz P4 P8",
        "P7 O1 O2 P8",
    ),
}


class Trace(NamedTuple):
    name: str
    row: int
    # The row to subtract, for a bipolar pair.
    minus: int | None
    # -1 left, 0 middle or unknown, 1 right.
    side: int
    # Whether it is in the unit of the scale bar; the others are scaled to fit.
    to_scale: bool
    # A little room is left above the first trace of a chain.
    starts_chain: bool = False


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
    bipolar = [name for name in _CHAINS if len(traces_of(channels, name)) >= 4]
    return [REFERENTIAL, *([AVERAGE, *bipolar] if is_eeg else []), EVERYTHING]


def traces_of(channels: Sequence[Channel], montage: str) -> list[Trace]:
    rows = main_rows(channels)
    if montage in _CHAINS:
        at = {channels[row].name: row for row in rows}
        return [trace for chain in _CHAINS[montage] for trace in _chain(chain, at, channels)]
    shows_all, main = montage == EVERYTHING or not rows, set(rows)
    others = [
        row
        for row, channel in enumerate(channels)
        if row not in main and (shows_all or channel.kind in ("eog", "ecg", "emg"))
    ]
    return [Trace(channels[r].name, r, None, _side(channels[r]), r in main) for r in rows + others]


def _chain(sites: str, row_of: dict[str, int], channels: Sequence[Channel]) -> list[Trace]:
    pairs = [pair for pair in pairwise(sites.split()) if set(pair) <= set(row_of)]
    traces = []
    for n, (first, second) in enumerate(pairs):
        side = int(np.sign(_side(channels[row_of[first]]) + _side(channels[row_of[second]])))
        traces.append(Trace(f"{first}–{second}", row_of[first], row_of[second], side, True, n == 0))
    return traces


def derived(page: Array, traces: Sequence[Trace], average_of: Sequence[int]) -> Array:
    """The traces' samples, each about its own mean."""
    values = page[[trace.row for trace in traces]]
    common = page[list(average_of)].mean(axis=0) if average_of else 0
    for samples, trace in zip(values, traces, strict=True):
        samples -= page[trace.minus] if trace.minus is not None else common * trace.to_scale
    return np.asarray(values - values.mean(axis=1, keepdims=True))
