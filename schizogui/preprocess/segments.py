"""Choose the clean signal that an analysis takes. No rejected sample is ever handed out."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Span
from ..base.errors import NotApplicable
from ..base.flags import Flag, caution, note
from ..base.text import counted, duration
from .clean import Clean
from .settings import MINIMUM_S
from .timeline import end_to_end, samples_of, total

# A longer rejected span is cut out rather than masked, so that it takes no room in the segment.
_LONGEST_MASKED_S = 5.0
_SHORTEST_FOR_TRIALS_S = 3.0
# Under this share of the study's length, measures that depend on length begin to differ.
SHORT_SHARE = 0.9


@dataclass(frozen=True)
class Segment:
    """Clean runs, in order of time."""

    spans: list[Span]
    # How many samples it would have had if nothing were rejected.
    intended: int
    flags: list[Flag]

    @property
    def samples(self) -> Array:
        return samples_of(self.spans)


@dataclass(frozen=True)
class MaskedSegment(Segment):
    """The runs at their true distances, where short rejected spans part them."""

    # Where each span goes among the `intended` samples.
    places: list[Span]


def pooled(
    clean: Clean, wanted_s: float | None, shortest_s: float, avoid: Array | None = None
) -> Segment:
    """One clean run if it is long enough, or else the longest ones of `shortest_s` or more."""
    eligible = _eligible(clean)
    usable, length = eligible & ~clean.rejected, _length(clean, wanted_s, eligible)
    spans = clean.timeline.runs(usable, shortest_s)
    if avoid is not None:
        calm = clean.timeline.runs(usable & ~avoid, shortest_s)
        if total(calm) >= length:
            spans = calm
    _check_enough(clean, spans, f" in runs of {shortest_s:g} s or more")
    whole = [span for span in spans if span[1] - span[0] >= length]
    chosen, missing = [], length
    for start, stop in whole[:1] or sorted(spans, key=lambda span: span[0] - span[1]):
        if missing >= shortest_s * clean.sfreq:
            chosen.append((start, min(stop, start + missing)))
            missing -= stop - start
    return Segment(sorted(chosen), length, _flags(clean, chosen, wanted_s))


def masked(clean: Clean, wanted_s: float | None) -> MaskedSegment:
    """The stretch with least rejected, for methods that can mask."""
    timeline, eligible = clean.timeline, _eligible(clean)
    for start, stop in timeline.runs(clean.rejected, _LONGEST_MASKED_S):
        eligible[start:stop] = False
    samples = np.flatnonzero(eligible)
    length = _length(clean, wanted_s, eligible)
    # A join costs its tapers, about as much as half a second that is rejected.
    is_join = (np.diff(samples, prepend=0) > 1) | np.isin(samples, [a for a, _ in timeline.pieces])
    joins, lost = np.cumsum(is_join), np.cumsum(np.append(0, clean.rejected[samples]))
    starts = np.arange(len(samples) - length + 1 if length else 0)
    costs = lost[starts + length] - lost[starts]
    costs = costs + (joins[starts + length - 1] - joins[starts]) * clean.sfreq / 2
    first = int(costs.argmin()) if length else 0
    samples = samples[first : first + length]
    usable = np.zeros_like(eligible)
    usable[samples] = ~clean.rejected[samples]
    spans = timeline.runs(usable)
    _check_enough(clean, spans, " within one segment")
    firsts = np.searchsorted(samples, [start for start, _ in spans]).tolist()
    places = [(at, at + stop - start) for at, (start, stop) in zip(firsts, spans, strict=True)]
    return MaskedSegment(spans, length, _flags(clean, spans, wanted_s), places)


def trials(clean: Clean, most: int | None, length_s: float) -> Segment:
    """Spans that give whole trials end to end: unbroken ones first, then pooled leftovers."""
    length = round(length_s * clean.sfreq)
    unbroken, leftovers = [], []
    for start, stop in clean.timeline.runs(~clean.rejected):
        starts = range(start, stop - length + 1, length)
        unbroken += [(at, at + length) for at in starts]
        if (stop - start) % length >= min(_SHORTEST_FOR_TRIALS_S, length_s / 2) * clean.sfreq:
            leftovers.append((start + len(starts) * length, stop))
    count = len(unbroken) + int(total(leftovers) // length)
    if most:
        allowed = int((clean.harmonisation.length_s or most * length_s) / length_s + 1e-9)
        count = min(count, most, max(1, allowed))
    if not count:
        raise NotApplicable(
            f"It is too short: its clean signal does not fill one trial of {length_s:g} s.",
            "too-short",
        )
    spans, missing = unbroken[:count], (count - len(unbroken)) * length
    for start, stop in leftovers:
        if missing > 0:
            spans.append((start, stop))
            missing -= stop - start
    flags = []
    if count < (most or 0) or count * length_s < MINIMUM_S:
        text = f"Its clean signal fills only {counted(count, 'trial')} of {length_s:g} s."
        flags.append(caution("little-signal", text))
    return Segment(spans, count * length, flags)


def cuts_of(spans: list[Span]) -> list[int]:
    """Where one run gives way to the next, once they are laid end to end."""
    return [start for start, _ in end_to_end(b - a for a, b in spans)[1:]]


def _eligible(clean: Clean) -> Array:
    """Blocks of one recording are pooled. Short trials that a file has joined are not."""
    timeline = clean.timeline
    if (longest_s := max(timeline.unbroken_s)) < MINIMUM_S:
        raise NotApplicable(
            f"It is too short: its longest unbroken stretch is {duration(longest_s)}, "
            f"and this needs {MINIMUM_S:g} s.",
            "too-short",
        )
    lengths = [stop - start for start, stop in timeline.pieces]
    return np.repeat(np.array(timeline.unbroken_s) >= MINIMUM_S, lengths)


def _length(clean: Clean, wanted_s: float | None, eligible: Array) -> int:
    limits = [
        round(seconds * clean.sfreq)
        for seconds in (wanted_s, clean.harmonisation.length_s)
        if seconds
    ]
    return min([int(eligible.sum()), *limits])


def _check_enough(clean: Clean, spans: list[Span], where: str) -> None:
    if (seconds := total(spans) / clean.sfreq) < MINIMUM_S:
        raise NotApplicable(
            f"It is too short: it has {duration(seconds)} of clean signal{where}, "
            f"and this needs {MINIMUM_S:g} s.",
            "too-short",
        )


def _flags(clean: Clean, spans: list[Span], wanted_s: float | None) -> list[Flag]:
    flags, used_s = [], total(spans) / clean.sfreq
    if len(spans) > 1:
        text = f"{duration(used_s)} was pooled from {len(spans)} clean runs."
        flags.append(note("pooled", text))
    common_s = min(clean.harmonisation.length_s or 0, wanted_s or np.inf)
    if used_s < SHORT_SHARE * common_s:
        text = (
            f"Only {duration(used_s)} is clean, where the study takes {duration(common_s)}. "
            "Measures that depend on length may differ."
        )
        flags.append(caution("little-signal", text))
    return flags
