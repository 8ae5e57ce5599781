"""Put what a recording's marks say into its header, as kinds and times only."""

from collections.abc import Sequence

from ...base.flags import Flag, caution, note
from ...base.text import counted
from ...electrodes.labels import meaning_of
from ..recording import Header
from .blocks import Event, bad_spans, blocks_of, events_of
from .events import EYE_STATES, Mark, Meanings, mark_key, trigger_number

# Some recorders open with a mark or two of a new segment, which is no pause.
_OPENING_S = 0.02
# As many triggers of unknown meaning may well be a task's.
_MANY_TRIGGERS = 20


def with_marks(header: Header, marks: Sequence[Mark], meanings: Meanings) -> Header:
    last_s = header.duration_s + 1
    inside = [m for m in marks if m.start_s <= last_s and m.start_s + m.length_s > -3600]
    events = events_of(inside, meanings)

    def sample(time_s: float) -> int:
        return min(max(round(time_s * header.sfreq), 0), header.n_samples)

    joins = [event for event in events if event.sense.kind == "join"]
    # A skip has samples, all zero. EEGLAB's boundary lasts as long as what is not in the file.
    skips = [event for event in joins if "skip" in event.mark.text.lower()]
    times = [event.start_s for event in joins] + [event.stop_s for event in skips]
    breaks = {*header.breaks, *(sample(at) for at in times if at > _OPENING_S)}
    breaks -= {0, header.n_samples}
    everywhere = [(sample(event.start_s), sample(event.stop_s)) for event in skips]
    by_channel: dict[str, list[tuple[int, int]]] = {}
    for start_s, stop_s, labels in bad_spans(events):
        names = _channel_names(header, labels)
        for spans in [by_channel.setdefault(name, []) for name in names] or [everywhere]:
            spans.append((sample(start_s), sample(stop_s)))
    blocks = blocks_of(events, header.duration_s)
    flags = [*header.flags, *_flags(events, meanings, len(marks) - len(inside))]
    if breaks:
        text = f"The recording has {counted(len(breaks), 'gap')}; no analysis crosses one."
        flags.append(note("gaps", text))
    return header.changed(
        breaks=sorted(breaks),
        marked_spans=[*header.marked_spans, *everywhere],
        marked_channels=by_channel,
        blocks=[(round(a, 3), round(b, 3), state) for a, b, state in blocks],
        n_marks=len(inside),
        explained=sorted(meanings.keys() & {mark_key(mark.text) for mark in inside if meanings}),
        flags=flags,
    )


def _channel_names(header: Header, labels: tuple[str, ...]) -> list[str]:
    """Empty where the mark is for all channels, or names one that is not known."""
    names = {c.name: c.name for c in header.channels} | {c.label: c.name for c in header.channels}
    found = [names.get(label) or names.get(meaning_of(label).name) for label in labels]
    return [] if None in found else list(filter(None, found))


def _flags(events: list[Event], meanings: Meanings, n_outside: int) -> list[Flag]:
    flags = []
    unread = [event.mark.text for event in events if event.sense.kind == "other"]
    unknown = [text for text in unread if mark_key(text) not in meanings]
    if unknown:
        triggers = [text for text in unknown if trigger_number(text) is not None]
        knows_eyes = any(event.sense.kind in EYE_STATES for event in events)
        matters = len(triggers) >= _MANY_TRIGGERS or (len(set(triggers)) > 1 and not knows_eyes)
        text = f"It has {counted(len(unknown), 'mark')} of no known meaning."
        remedy = "If any begins a state or a task, say so under Meaning of marks (--marks)."
        flags.append((caution if matters else note)("unknown-marks", text, remedy))
    if n_outside:
        text = f"{counted(n_outside, 'mark')} lay outside the recording."
        flags.append(caution("marks-outside", text, "Check that their times are in seconds."))
    return flags
