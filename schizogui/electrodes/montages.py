"""Which rows the traces show, in clinical order."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from .channel import BRAIN_KINDS, Channel
from .ears import Ear, ears_of

REFERENTIAL, AVERAGE, BANANA, EVERYTHING = "Referential", "Average", "Double banana", "All channels"
TRANSVERSE, SAME_SIDE_EAR, LINKED_EARS = "Transverse", "Same-side ear", "Linked ears"
ONE_PER_ELECTRODE = (REFERENTIAL, AVERAGE, SAME_SIDE_EAR, LINKED_EARS)
BUILT_IN = (*ONE_PER_ELECTRODE, BANANA, TRANSVERSE, EVERYTHING)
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
    # The rows whose mean is subtracted: one for a bipolar pair, and two for linked ears.
    minus: tuple[int, ...]
    # -1 left, 0 middle or unknown, 1 right.
    side: int
    # Whether it is in the unit of the scale bar; the others are scaled to fit.
    to_scale: bool
    # A little room is left above the first trace of a chain.
    starts_chain: bool = False


def side_of(channel: Channel) -> int:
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
    to_ears = [SAME_SIDE_EAR, LINKED_EARS] if ears_of(channels) else []
    return [REFERENTIAL, *([AVERAGE, *bipolar, *to_ears] if is_eeg else []), EVERYTHING]


def traces_of(channels: Sequence[Channel], montage: str) -> list[Trace]:
    rows = main_rows(channels)
    if montage in _CHAINS:
        at = {channels[row].name: row for row in rows}
        return [trace for chain in _CHAINS[montage] for trace in _chain(chain, at, channels)]
    if montage in (SAME_SIDE_EAR, LINKED_EARS) and (ears := ears_of(channels)):
        scalp = [row for row in rows if row not in (ear.row for ear in ears)]
        return [_against_ears(channels[row], row, ears, montage) for row in scalp]
    main = [Trace(channels[row].name, row, (), side_of(channels[row]), True) for row in rows]
    if montage == EVERYTHING or not rows:
        return main + _fitted(channels, sorted(set(range(len(channels))) - set(rows)))
    return main + polygraphic_traces(channels)


def polygraphic_traces(channels: Sequence[Channel]) -> list[Trace]:
    """Eyes, heart and muscle, which are read below any montage."""
    rows = [row for row, channel in enumerate(channels) if channel.kind in ("eog", "ecg", "emg")]
    return _fitted(channels, rows)


def _fitted(channels: Sequence[Channel], rows: list[int]) -> list[Trace]:
    return [
        Trace(channels[row].name, row, (), side_of(channels[row]), False, row == rows[0])
        for row in rows
    ]


def _against_ears(channel: Channel, row: int, ears: tuple[Ear, Ear], montage: str) -> Trace:
    """The midline has no ear of its own, and goes against both."""
    side = side_of(channel)
    used = [ears[side > 0]] if side and montage == SAME_SIDE_EAR else ears
    name = f"{channel.name}–{'+'.join(ear.name for ear in used)}"
    return Trace(name, row, tuple(ear.row for ear in used), side, True)


def _chain(sites: str, row_of: dict[str, int], channels: Sequence[Channel]) -> list[Trace]:
    pairs = [pair for pair in pairwise(sites.split()) if set(pair) <= set(row_of)]
    traces = []
    for n, (first, second) in enumerate(pairs):
        side = int(np.sign(side_of(channels[row_of[first]]) + side_of(channels[row_of[second]])))
        name = f"{first}–{second}"
        traces.append(Trace(name, row_of[first], (row_of[second],), side, True, n == 0))
    return traces


def derived(page: Array, traces: Sequence[Trace], average_of: Sequence[int]) -> Array:
    """The traces' samples, each about its own mean."""
    values = page[[trace.row for trace in traces]]
    common = page[list(average_of)].mean(axis=0) if average_of else 0
    for samples, trace in zip(values, traces, strict=True):
        samples -= page[list(trace.minus)].mean(axis=0) if trace.minus else common * trace.to_scale
    return np.asarray(values - values.mean(axis=1, keepdims=True))
