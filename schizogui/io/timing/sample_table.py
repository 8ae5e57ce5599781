"""Samples held in memory with their clock, and how they become one evenly sampled signal."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, runs
from ...base.errors import Unanswered
from ...base.flags import Flag, caution, note
from ...base.text import counted, listed
from ...electrodes.channel import Kind
from ...electrodes.labels import meaning_of
from ...measures.signal.hole_filling import bridged
from ..annotations.events import Mark
from ..limits import check_size, without_absurd
from ..recording import Stored
from .clock import Gap, Timing, common_rate, missing_by_counter, read_clock

# About a cycle of alpha. A longer hole, or more than this share of holes, is left as a gap.
_LONGEST_BRIDGE_S, _MOST_BRIDGED = 0.1, 0.15
_MODEL_S, _HIGHEST_ORDER = 0.2, 64
_NEGLIGIBLE_SHARE = 0.001
# A longer gap is a pause, and not counted among the samples lost.
_LONGEST_LOSS_S = 2.0


class RateUnknown(Unanswered):
    """The file has neither a clock nor a stated rate."""


class RowMark(NamedTuple):
    row: int
    # Zero for a point.
    n_rows: int
    text: str


@dataclass
class SampleTable:
    format: str
    labels: list[str]
    units: list[str]
    # (channels, rows), with NaN for what is missing.
    data: Array
    stated_sfreq: float | None = None
    seconds: Array | None = None
    counter: Array | None = None
    kinds: dict[int, Kind] = field(default_factory=dict)
    # Rows at which the file says that it starts anew.
    breaks: list[int] = field(default_factory=list)
    marks: list[RowMark] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)


def evenly_sampled(table: SampleTable, users_sfreq: float | None) -> Stored:
    """The user's rate beats the stated one, and that the clock's. Gaps go by the clock."""
    n_rows, flags = table.data.shape[1], list(table.flags)
    given = users_sfreq or table.stated_sfreq
    lost = np.zeros(n_rows, int) if table.counter is None else missing_by_counter(table.counter)
    numbers = np.arange(n_rows) + np.cumsum(lost)
    timing = None if table.seconds is None else read_clock(table.seconds, numbers, given)
    if given:
        sfreq = given
        flags += _mismatch_flags(timing, given)
    elif timing:
        sfreq, flag = _rate_from_clock(timing)
        flags.append(flag)
    else:
        raise RateUnknown(
            f"It has {counted(len(table.labels), 'channel')}, but does not give its sampling rate. "
            "Set the rate (--sfreq)."
        )
    check_size(len(table.labels), n_rows, sfreq)
    gaps = {row: Gap(row, int(lost[row]), True) for row in np.flatnonzero(lost).tolist()}
    for gap in timing.gaps if timing else ():
        gaps[gap.row] = Gap(gap.row, gap.missing + int(lost[gap.row]), gap.is_exact)
    gaps |= {row: Gap(row, 0, False) for row in table.breaks if 0 < row < n_rows}
    inserted = _to_insert(gaps, n_rows, sfreq)
    flags += _loss_flags(gaps, inserted, sfreq)
    sample_of = np.arange(n_rows) + np.cumsum(inserted)
    breaks = [int(sample_of[row]) for row in sorted(gaps) if not inserted[row]]
    data, filled_cells = _filled(table, sample_of, sfreq)
    if filled_cells:
        text = f"Missing values were filled in from their neighbours: {listed(filled_cells)}."
        flags.append(note("values-filled", text))
    ends = np.append(sample_of, sample_of[-1] + 1)
    return Stored(
        format=table.format,
        sfreq=sfreq,
        n_samples=data.shape[1],
        labels=table.labels,
        units=table.units,
        read=lambda start, stop: data[:, start:stop],
        kinds=table.kinds,
        breaks=breaks,
        marks=[_mark(mark, ends, sfreq) for mark in table.marks],
        flags=flags,
    )


def _mismatch_flags(timing: Timing | None, given: float) -> list[Flag]:
    if timing is None or common_rate(timing.sfreq, given) == given:
        return []
    text = f"{given:g} Hz was used, but its timestamps give {timing.sfreq:.1f} Hz."
    return [caution("rate-mismatch", text, "Set the rate if they are right.")]


def _rate_from_clock(timing: Timing) -> tuple[float, Flag]:
    if sfreq := common_rate(timing.sfreq):
        text = f"The rate of {sfreq:g} Hz comes from its timestamps."
        return sfreq, note("rate-from-clock", text)
    sfreq = float(f"{timing.sfreq:.6g}")
    text = f"Its timestamps give {sfreq:g} Hz, which is no usual rate. Samples may be missing."
    return sfreq, caution("rate-from-clock", text, "Set the rate if you know it.")


def _to_insert(gaps: dict[int, Gap], n_rows: int, sfreq: float) -> Array:
    """How many samples are bridged before each row."""
    inserted = np.zeros(n_rows, int)
    for gap in gaps.values():
        if gap.is_exact and gap.missing <= _LONGEST_BRIDGE_S * sfreq:
            inserted[gap.row] = gap.missing
    share = inserted.sum() / (n_rows + inserted.sum())
    return inserted if share <= _MOST_BRIDGED else np.zeros(n_rows, int)


def _loss_flags(gaps: dict[int, Gap], inserted: Array, sfreq: float) -> list[Flag]:
    losses = [gap.missing for gap in gaps.values() if 0 < gap.missing <= _LONGEST_LOSS_S * sfreq]
    if not losses:
        return []
    share = sum(losses) / (len(inserted) + sum(losses))
    amount = f"{share:.1%} of its samples" if share >= 0.001 else counted(sum(losses), "sample")
    text = f"{amount} went missing, lost in {counted(len(losses), 'gap')}."
    if inserted.any():
        text += (
            f" The {np.count_nonzero(inserted):,} of up to {_LONGEST_BRIDGE_S:g} s were filled in "
            "from the signal around them."
        )
    return [(note if share < _NEGLIGIBLE_SHARE else caution)("samples-lost", text)]


def _filled(table: SampleTable, sample_of: Array, sfreq: float) -> tuple[Array, list[str]]:
    """The samples with short holes bridged, and the channels that had any of their own."""
    data, n_samples = without_absurd(table.data), int(sample_of[-1]) + 1
    if n_samples == data.shape[1] and np.isfinite(data).all():
        return data, []
    spread = np.full((len(data), n_samples), np.nan)
    spread[:, sample_of] = np.where(np.isfinite(data), data, np.nan)
    order, with_holes = min(round(_MODEL_S * sfreq), _HIGHEST_ORDER), []
    for row, (label, signal) in enumerate(zip(table.labels, spread, strict=True)):
        is_missing = np.isnan(signal)
        holes = [
            np.arange(start, stop)
            for start, stop in runs(is_missing)
            if start > 0 and stop < n_samples and stop - start <= _LONGEST_BRIDGE_S * sfreq
        ]
        if not holes or sum(map(len, holes)) > 2 * _MOST_BRIDGED * n_samples:
            continue
        samples = np.concatenate(holes)
        if (table.kinds.get(row) or meaning_of(label).kind) == "other":
            # Codes hold their value.
            last_known = np.maximum.accumulate(np.where(is_missing, 0, np.arange(n_samples)))
            signal[samples] = signal[last_known[samples]]
            continue
        signal[:] = bridged(signal, samples, order)
        if filled := int(np.isin(samples, sample_of).sum()):
            with_holes.append(f"{filled:,} in {label}")
    return spread, with_holes


def _mark(mark: RowMark, sample_of: Array, sfreq: float) -> Mark:
    start, stop = sample_of.take([mark.row, mark.row + mark.n_rows], mode="clip").tolist()
    return Mark(start / sfreq, (stop - start) / sfreq, mark.text)
