"""The heart's beats: where they fall in the signal, and their rate through the recording."""

import numpy as np

from ..analyses.result import Result
from ..base.arrays import Array
from .charts.spec import Axis, Chart, Line, Points

NO_BEATS = "No heartbeat was found, in an ECG lead or in the signal itself."
_FATES = {
    "removed": "What repeats with them was subtracted.",
    "left": "They reach the signal, and were not subtracted.",
    "absent": "Too little repeats with them to need removing.",
}


def heart_charts(cleaning: Result, channel: str = "") -> list[Chart]:
    return [_beats_chart(cleaning, channel), _rate_chart(cleaning)]


def _beats_chart(cleaning: Result, channel: str) -> Chart:
    """In the chosen channel, or else where they are plainest."""
    facts, beats_s = cleaning.facts, np.array(cleaning.facts["beats_s"])
    names = [facts["names"][row] for row in facts["sample_rows"]]
    before, after = (_level(cleaning.arrays[f"sample_{when}"]) for when in ("before", "after"))
    if facts["reference"] == "average":
        before = before - before.mean(axis=0) + after.mean(axis=0)
    time = facts["sample_s"] + np.arange(before.shape[1]) / facts["sfreq"]
    shown_s = beats_s[(beats_s >= time[0]) & (beats_s <= time[-1])]
    at_beats = before[:, ((shown_s - time[0]) * facts["sfreq"]).round().astype(int)]
    plainness = abs(at_beats.sum(axis=1)) / (before.std(axis=1) + 1e-30)
    row = names.index(channel) if channel in names else int(plainness.argmax())
    lines = [Line(time, before[row], "muted", "Before cleaning", width=0.8)]
    if facts["unit"] == facts["recorded_unit"]:
        lines.append(Line(time, after[row], "accent", "After", width=1.0))
    top = 1.15 * max(float(np.max(line.y)) for line in lines)
    marks = Points(shown_s, np.full(len(shown_s), top), "second", "Beat", shape="triangle")
    return Chart(
        f"Heartbeats in {names[row]}",
        Axis("Time (s)", (time[0], time[-1])),
        Axis(facts["recorded_unit"]),
        [*lines, marks],
        caption=f"The beats were found in the {facts['beats_from']}. {_FATES[facts['heartbeat']]}",
    )


def _rate_chart(cleaning: Result) -> Chart:
    beats_s, usual = np.array(cleaning.facts["beats_s"]), cleaning.facts["heart_rate_bpm"]
    rates = 60 / np.diff(beats_s)
    # A longer gap is a rejected span or a missed beat.
    is_shown = rates > usual / 1.5
    return Chart(
        f"Heart rate: {usual:.0f} a minute",
        Axis("Time (s)"),
        Axis("Beats a minute", (0.6 * usual, 1.5 * usual)),
        [Points(beats_s[1:][is_shown], rates[is_shown], "second", size=4)],
    )


def _level(data: Array) -> Array:
    return np.asarray(data - data.mean(axis=1, keepdims=True))
