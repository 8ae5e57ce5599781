"""From marks to blocks. A mark is a span, one of a start and an end, or a point that holds."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

from .events import EYE_STATES, NOT_REST, STATES, Block, Mark, Meanings, State, mark_key
from .vocabulary import Sense, sense_of

# Formats give points a nominal length, from one sample up to this.
_POINT_S = 1.0
# Eyes-closed spans that are all this short are instructions, not blocks.
_INSTRUCTION_S = 5.0
# The marks within one procedure come at least once a minute.
_COUNT_EVERY_S = 75.0
# Pauses between trains of flashes belong to the stimulation.
_PHOTIC_PAUSE_S = 20.0
# Slowing outlasts hyperventilation, whether or not a mark says so.
_RECOVERY_S, _SHORTEST_RECOVERY_S = 60.0, 20.0
# Taken for a procedure whose end alone is marked.
_USUAL_S: dict[str, float] = {"hyperventilation": 180.0, "photic": 180.0}
# A point mark of an artefact comes within about this long of it.
_AROUND_BAD_S = 1.0
# Starts and ends of artefacts that lie further apart than this do not belong together.
_LONGEST_BAD_S = 600.0


class Event(NamedTuple):
    mark: Mark
    sense: Sense

    @property
    def start_s(self) -> float:
        return self.mark.start_s

    @property
    def stop_s(self) -> float:
        return self.mark.start_s + self.mark.length_s


def events_of(marks: Iterable[Mark], meanings: Meanings) -> list[Event]:
    """Each mark with its sense, in order of time. At one time, ends come before starts."""
    events = []
    for mark in marks:
        sense = sense_of(mark.text)
        if sense.kind == "other" and mark.explanation:
            sense = sense_of(mark.explanation)
        if meanings and (given := meanings.get(mark_key(mark.text))):
            sense = Sense(given, ends=given == "end")
        events.append(Event(mark, sense))
    return sorted(events, key=lambda event: (event.start_s, not event.sense.ends))


def blocks_of(events: Sequence[Event], duration_s: float) -> list[Block]:
    """Blocks that do not overlap. Time that no mark speaks of has none."""
    changes = [event for event in events if event.sense.kind in (*STATES, "end")]
    held, spans = _eye_blocks(changes, duration_s)
    states: tuple[State, ...] = ("rest", *NOT_REST)
    others = [block for state in states for block in _blocks(changes, state, duration_s)]
    others += [_recovery(other, others) for other in others if other.state == "hyperventilation"]
    rest = [block for block in others if block.state == "rest"]
    procedures = [block for block in others if block.state != "rest"]
    procedures.sort(key=lambda block: NOT_REST.index(block.state))
    # Where two spans disagree, the shorter one is the exception within the longer.
    spans.sort(key=lambda block: (block.start_s - block.stop_s, block.state == "eyes-open"))
    return painted([*rest, *held, *spans, *procedures], duration_s)


def _recovery(breathing: Block, others: list[Block]) -> Block:
    """The recovery that is assumed after hyperventilation, up to one that is marked in earnest."""
    start_s = breathing.stop_s
    stop_s = start_s + min(_RECOVERY_S, breathing.stop_s - breathing.start_s)
    recoveries = [block for block in others if block.state == "recovery"]
    marked = [r.start_s for r in recoveries if r.stop_s >= start_s + _SHORTEST_RECOVERY_S]
    return Block(start_s, max(start_s, min([stop_s, *marked])), "recovery")


def _eye_blocks(changes: list[Event], duration_s: float) -> tuple[list[Block], list[Block]]:
    """The blocks of points that hold, and those whose end is marked."""
    eyes = [event for event in changes if event.sense.kind in (*EYE_STATES, "end")]
    closed = [event.mark.length_s for event in eyes if event.sense.kind == "eyes-closed"]
    point_s = _INSTRUCTION_S if closed and max(closed) <= _INSTRUCTION_S else _POINT_S
    points, spans = [], []
    for event in eyes:
        if event.mark.length_s > point_s and not event.sense.ends:
            spans.append(Block(event.start_s, event.stop_s, cast(State, event.sense.kind)))
        else:
            points.append(event)
    held: list[Block] = []
    for event, following in zip(points, [*points[1:], None], strict=False):
        if not event.sense.ends:
            state = cast(State, event.sense.kind)
            held.append(Block(event.start_s, following.start_s if following else duration_s, state))
    # The end of rest also ends what the eyes were doing in it.
    rest_ends = [e.start_s for e in changes if e.sense.kind == "rest" and e.sense.ends]
    return [_cut_at_first(block, rest_ends) for block in held], spans


def _cut_at_first(block: Block, times: list[float]) -> Block:
    later = times[bisect_right(times, block.start_s) :]
    return block._replace(stop_s=min([block.stop_s, *later[:1]]))


def _blocks(changes: list[Event], state: State, duration_s: float) -> list[Block]:
    of_state = [event for event in changes if event.sense.kind == state]
    # Marks at one moment describe it together, and so do not end each other.
    interruptions = [event.start_s for event in changes if _interrupts(event.sense, state)]
    blocks = []
    for n, (event, following) in enumerate(zip(of_state, [*of_state[1:], None], strict=False)):
        if event.sense.ends:
            if n == 0 and state in _USUAL_S:
                blocks.append(Block(event.start_s - _USUAL_S[state], event.start_s, state))
        elif following and _carries_on(event, following):
            blocks.append(Block(event.start_s, max(event.stop_s, following.start_s), state))
        elif event.mark.length_s > _POINT_S:
            blocks.append(Block(event.start_s, event.stop_s, state))
        else:
            stop_s = following.start_s if following else duration_s
            blocks.append(_cut_at_first(Block(event.start_s, stop_s, state), interruptions))
    return merged(blocks, _PHOTIC_PAUSE_S if state == "photic" else 0.0)


def _interrupts(sense: Sense, state: State) -> bool:
    if sense.kind == "end":
        return True
    if sense.kind == state or sense.ends:
        return False
    # Rest goes on when the eyes open or close, and a procedure when the person grows drowsy.
    if state == "rest":
        return sense.kind not in EYE_STATES
    return not (sense.kind == "sleep" and state in ("hyperventilation", "photic"))


def _carries_on(event: Event, following: Event) -> bool:
    """Whether a block lasts until the next mark of its kind, whatever is marked in between."""
    if event.mark.length_s > _POINT_S:
        return False
    if following.sense.ends:
        return True
    is_soon = following.start_s - event.start_s <= _COUNT_EVERY_S
    return following.sense.counts and is_soon and event.sense.kind in (*_USUAL_S, "recovery")


def bad_spans(events: Sequence[Event]) -> list[tuple[float, float, tuple[str, ...]]]:
    """Start, stop and channels of all that is marked as bad."""
    relevant = [event for event in events if event.sense.kind in ("bad", "end")]
    spans = []
    for event, following in zip(relevant, [*relevant[1:], None], strict=False):
        start_s, stop_s = event.start_s, event.stop_s
        if event.sense.ends:
            continue
        if event.mark.length_s == 0:
            start_s, stop_s = start_s - _AROUND_BAD_S, stop_s + _AROUND_BAD_S
        is_closed = following and following.sense.ends and event.mark.length_s <= _POINT_S
        if following and is_closed and following.start_s - event.start_s <= _LONGEST_BAD_S:
            start_s, stop_s = event.start_s, following.start_s
        spans.append((start_s, stop_s, event.mark.channels))
    return spans


def merged(blocks: Iterable[Block], gap_s: float = 0.0) -> list[Block]:
    """Blocks of one state that touch, or lie within `gap_s`, as one."""
    joined: list[Block] = []
    for block in sorted(blocks, key=lambda block: (block.state, block.start_s)):
        last = joined[-1] if joined else None
        if last and last.state == block.state and block.start_s <= last.stop_s + gap_s + 1e-3:
            joined[-1] = last._replace(stop_s=max(last.stop_s, block.stop_s))
        else:
            joined.append(block)
    return sorted(joined)


def painted(layers: Sequence[tuple[float, float, State | None]], duration_s: float) -> list[Block]:
    """What shows when each block is painted over those before it. A state of None erases."""
    edges = sorted({min(max(at, 0.0), duration_s) for layer in layers for at in layer[:2]})
    states: list[State | None] = [None] * len(edges)
    for start_s, stop_s, state in layers:
        first, last = (max(bisect_right(edges, at) - 1, 0) for at in (start_s, stop_s))
        states[first:last] = [state] * (last - first)
    steps = zip(edges, edges[1:], states, strict=False)
    return merged(Block(start_s, stop_s, state) for start_s, stop_s, state in steps if state)
