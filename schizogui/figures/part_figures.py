"""Which minutes of a recording were used, in words and as a chart."""

from collections.abc import Sequence

import numpy as np

from ..analyses.result import Result
from ..base.text import clock, counted, duration, listed
from ..io.annotations.events import TITLES, State
from ..preprocess.part import corrected_blocks
from ..preprocess.timeline import Seconds, total
from ..study.store.subject import Subject
from .charts.spec import Area, Axis, Chart, Colour, Layer

# With an opacity each, so that related states share a hue.
STATE_COLOURS: dict[State, tuple[Colour, float]] = {
    "eyes-closed": ("accent", 0.75),
    "rest": ("accent", 0.3),
    "eyes-open": ("first", 0.3),
    "hyperventilation": ("purple", 0.75),
    "recovery": ("purple", 0.3),
    "photic": ("second", 0.4),
    "sleep": ("muted", 0.7),
    "task": ("muted", 0.3),
}
SHORT_TITLES: dict[State, str] = {state: TITLES[state] for state in STATE_COLOURS} | {
    "rest": "rest",
    "recovery": "recovery",
    "photic": "photic",
    "sleep": "drowsy",
}
_SPANS_LISTED = 12


def minutes_used(cleaning: Result) -> str:
    facts = cleaning.facts
    usable = duration(facts["quality"]["usable_s"])
    text = f"{usable} of {facts['part']}, from {_listed(facts['pieces'])}"
    if rejected := facts["rejected"]:
        text += f", less {duration(total(rejected))} in {counted(len(rejected), 'rejected span')}"
    return f"{text}."


def time_behind(result: Result) -> str:
    """What one analysis rests on, where it says."""
    if not (used := result.facts.get("used")):
        return ""
    return (
        f"It rests on {duration(result.facts['used_s'])} of clean signal between "
        f"{clock(used[0][0])} and {clock(used[-1][1])}."
    )


def _listed(spans: Sequence[Seconds]) -> str:
    return listed((f"{clock(start)}–{clock(stop)}" for start, stop in spans), _SPANS_LISTED)


def timeline_chart(subject: Subject, cleaning: Result) -> Chart:
    """The marked states above what was used and rejected."""
    header = subject.summary.header if subject.summary else None
    blocks = corrected_blocks(header, subject.corrections) if header else []
    layers: list[Layer] = []
    for state, (colour, opacity) in STATE_COLOURS.items():
        if spans := [block[:2] for block in blocks if block.state == state]:
            layers.append(_bars(spans, 1, colour, SHORT_TITLES[state], opacity))
    layers.append(_bars(cleaning.facts["pieces"], 0, "green", "used", 0.6))
    if rejected := cleaning.facts["rejected"]:
        layers.append(_bars(rejected, 0, "second", "rejected", 1.0))
    rows = [(0.0, "Analysed"), (1.0, "Marked")][: 1 + bool(blocks)]
    x = Axis("Time (min)", (0, header.duration_s / 60 if header else 1))
    return Chart("", x, Axis("", (-0.6, len(rows) - 0.4), rows), layers)


def _bars(spans: Sequence[Seconds], row: int, colour: Colour, label: str, opacity: float) -> Area:
    """One polygon, which runs along the row's lower edge between its bars."""
    x = np.repeat(np.ravel(spans), 2) / 60
    return Area(x, row + np.tile([-0.4, 0.4, 0.4, -0.4], len(spans)), colour, label, opacity)
