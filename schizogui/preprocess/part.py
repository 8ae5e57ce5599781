"""Which seconds of a recording are analysed: by default, its eyes-closed rest."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from ..base.errors import NotApplicable
from ..base.flags import Flag, caution, note
from ..base.frozen import Frozen, option
from ..base.text import duration, listed
from ..io.annotations.blocks import painted
from ..io.annotations.events import EYE_STATES, TITLES, Block, State
from ..io.recording import Header
from .settings import MINIMUM_S, Corrections, PartName
from .timeline import Seconds, total

# The eyes move, and alpha takes a moment to come or go; marks also come a little late.
_AFTER_CHANGE_S, _BEFORE_CHANGE_S = 2.0, 1.0
_SHORTEST_S = 1.0
_MARK_IT = "Mark the blocks on the strip under the traces, or choose another part (--part)."


class PartSettings(Frozen):
    part: PartName = option(
        "eyes-closed", "Part to analyse", "Rest with the eyes closed or open, going by the marks."
    )
    longest_s: float | None = option(
        600.0, "At most (s)", "How much of the part is cleaned and analysed.", ge=MINIMUM_S
    )
    sensors: Literal["auto", "eeg", "mag", "grad"] = option(
        "auto", "Sensors", "Which to analyse where a file has several kinds; auto prefers MEG."
    )
    compensation: bool = option(
        True, "MEG compensation", "Applies the third-order gradient from CTF reference sensors."
    )
    only_sites: tuple[str, ...] = option(
        (), "Only these electrodes", "Leaves out all others before cleaning. Empty keeps all."
    )
    clean_whole_cap: bool = option(
        False,
        "Clean with all electrodes",
        "The others then help to find and replace bad ones, and are left out afterwards.",
    )


@dataclass(frozen=True)
class Part:
    spans: list[Seconds]
    # Such as "eyes-closed rest".
    title: str
    flags: list[Flag]


def corrected_blocks(header: Header, corrections: Corrections) -> list[Block]:
    """The file's blocks, with the user's over them."""
    return painted([*header.blocks, *corrections.blocks], header.duration_s)


def choose_part(
    header: Header, settings: PartSettings, corrections: Corrections, most_s: float = 1e9
) -> Part:
    """`most_s` is as much as fits in memory."""
    part = _by_state(header, settings, corrections)
    first_s = corrections.start_s
    spans = [(max(start, first_s), stop) for start, stop in part.spans if stop > first_s]
    if not spans:
        raise NotApplicable(
            f"It has no {part.title} after the chosen start at {duration(first_s)}.", "too-short"
        )
    limit_s = min(settings.longest_s or most_s, most_s)
    kept = _first(spans, limit_s)
    if total(kept) > total(part.spans) - 0.5:
        return Part(kept, part.title, part.flags)
    why = ", as much as fits in memory" if most_s == limit_s < total(spans) else ""
    text = (
        f"Of {duration(total(part.spans))} of {part.title}, the first {duration(total(kept))} "
        f"from {duration(kept[0][0])} on were used{why}."
    )
    return Part(kept, part.title, [*part.flags, note("shortened", text)])


def part_length_s(header: Header, settings: PartSettings, corrections: Corrections) -> float:
    """Before any limit on length; 0 where the recording has no such part."""
    try:
        return total(_by_state(header, settings, corrections).spans)
    except NotApplicable:
        return 0.0


def _first(spans: list[Seconds], length_s: float) -> list[Seconds]:
    kept = []
    for start, stop in spans:
        if length_s > 0:
            kept.append((start, min(stop, start + length_s)))
        length_s -= stop - start
    return kept


def _by_state(header: Header, settings: PartSettings, corrections: Corrections) -> Part:
    blocks, whole = corrected_blocks(header, corrections), [(0.0, header.duration_s)]
    if settings.part == "everything":
        states = {block.state for block in blocks} - {"rest"}
        text = f"All of it was analysed, which mixes {_by_length(blocks)}."
        mixed = caution("mixed-states", text, "Choose eyes-closed as the part (--part).")
        return Part(whole, "signal", [mixed] if len(states) > 1 else [])
    wanted: State = settings.part
    title = f"{wanted} rest"
    if not blocks:
        text = f"No mark says what the person was doing, so all of it was taken as {title}."
        return Part(whole, "signal", [note("state-assumed", text)])
    marked = _inside_margins([b for b in blocks if b.state == wanted], header.duration_s)
    presumed = _inside_margins(_presumed(blocks, wanted, header.duration_s), header.duration_s)
    others = [block for block in blocks if block.state not in (wanted, "rest")]
    left_out = f" Left out: {_by_length(others)}." if others else ""
    if marked and (total(marked) >= MINIMUM_S or not presumed):
        text = f"Only the {duration(total(marked))} marked as {title} was analysed.{left_out}"
        return Part(marked, title, [note("part-chosen", text)])
    if presumed:
        spans = sorted(marked + presumed)
        text = (
            f"Little or nothing is marked as {title}, so {duration(total(presumed))} in which the "
            f"eyes are not marked was taken for it.{left_out}"
        )
        is_in_doubt = any(block.state in EYE_STATES for block in blocks)
        flag = (caution if is_in_doubt else note)("state-assumed", text, _MARK_IT)
        return Part(spans, f"presumed {title}", [flag])
    raise NotApplicable(
        f"It has no {title}: its marks give {_by_length(blocks)}.", "no-such-part", _MARK_IT
    )


def _presumed(blocks: list[Block], wanted: State, duration_s: float) -> list[Block]:
    """Rest without word of the eyes, or else unmarked time, where the eyes may be as wanted."""
    if wanted == "eyes-open" and any(block.state in EYE_STATES for block in blocks):
        return []
    found = [block for block in blocks if block.state == "rest"]
    if total(block[:2] for block in found) < MINIMUM_S:
        everything = painted([(0.0, duration_s, "rest"), *blocks], duration_s)
        found = [block for block in everything if block.state == "rest"]
    # Before the eyes close, and after a closed block ends, they are open.
    edges = {at for block in blocks if block.state == wanted for at in block[:2]}
    return [block for block in found if not edges & {block.start_s, block.stop_s}]


def _inside_margins(blocks: list[Block], duration_s: float) -> list[Seconds]:
    spans = [
        (
            start_s + _AFTER_CHANGE_S if start_s > 0.01 else 0.0,
            stop_s - _BEFORE_CHANGE_S if stop_s < duration_s - 0.01 else duration_s,
        )
        for start_s, stop_s, _ in blocks
    ]
    return [(start_s, stop_s) for start_s, stop_s in spans if stop_s - start_s >= _SHORTEST_S]


def _by_length(blocks: list[Block]) -> str:
    seconds: Counter[State] = Counter()
    for start_s, stop_s, state in blocks:
        seconds[state] += round(stop_s - start_s)
    return listed(f"{TITLES[state]} ({duration(length)})" for state, length in seconds.items())
