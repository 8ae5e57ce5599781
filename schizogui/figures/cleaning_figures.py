"""What cleaning did: spectra and traces before and after, and each independent component."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ..analyses.methods.rhythms import MIRRORED
from ..analyses.result import Result
from ..base.arrays import Array
from ..base.flags import codes
from ..base.text import clock, listed
from ..preprocess.settings import REFERENCE_NAMES
from ..preprocess.steps.ica import AIMED
from ..preprocess.timeline import Seconds
from ..study.viewing.quality import QualityRow
from .charts.head import scalp
from .charts.scales import log10, log_axis
from .charts.spec import Axis, Chart, Figure, Line, Table

_TYPICAL_SITES = ("O1", "F3", "C3", "P3", "T7")
_TYPICAL_S, _TYPICAL_ROWS = 4, 8


def quality_table(rows: list[QualityRow]) -> Table:
    headings = ("Subject", "Quality", "Used", "Rejected", "Channels", "Components", "Cautions")
    cells = [
        (
            row.subject.name,
            row.verdict or "not analysed",
            *(
                None if seconds is None else clock(seconds)
                for seconds in (row.used_s, row.rejected_s)
            ),
            len(row.channels_replaced),
            row.components_removed,
            codes(flag for flag in row.flags if flag.severity != "note"),
        )
        for row in rows
    ]
    return Table("Minutes used and rejected, and what was replaced or removed", headings, cells)


def is_among(span: Sequence[float], others: Sequence[Seconds]) -> bool:
    return any(span[0] < stop_s and start_s < span[1] for start_s, stop_s in others)


def span_titles(cleaning: Result, to_review: Sequence[Seconds] = ()) -> list[str]:
    """Each rejected span, with its cause where the result holds one."""
    titles = []
    for span, why in zip_longest(
        cleaning.facts["rejected"], cleaning.facts.get("why_rejected", ())
    ):
        cause = "up for review" if is_among(span, to_review) else why
        titles.append(f"{span[0]:.1f}–{span[1]:.1f} s" + (f" ({cause})" if cause else ""))
    return titles


def removed_table(cleaning: Result, to_review: Sequence[Seconds] = ()) -> Table:
    facts = cleaning.facts
    lines_hz = facts["lines_hz"] if facts.get("lines_removed") else ()
    has_lost_beats = facts.get("heartbeat") == "removed"
    removed = {
        "Line noise": f"{facts['mains_hz']:g} Hz" if facts["mains_hz"] else "",
        "Narrow lines": listed(f"{hz:g} Hz" for hz in lines_hz),
        "Heartbeat": f"{facts['heart_rate_bpm']:.0f} a minute" if has_lost_beats else "",
        "Channels": listed(f"{name} ({why})" for name, why in facts["bad_channels"].items()),
        "Spans": listed(span_titles(cleaning, to_review), 40),
        "Components": "; ".join(component_title(cleaning, n) for n in facts["removed"]),
    }
    rows = [(kind, what or "none") for kind, what in removed.items()]
    return Table("What cleaning removed", ("Kind", "Removed"), rows)


def spectrum_chart(cleaning: Result, channel: str = "") -> Chart:
    names, freqs = cleaning.facts["names"], cleaning.arrays["freqs"]
    rows = [names.index(channel)] if channel in names else slice(None)
    shown = (freqs > 0) & (freqs <= 100)
    before, after = (
        log10(cleaning.arrays[part][rows].mean(axis=0))[shown] for part in ("before", "after")
    )
    # Past a low-pass the power falls without end, and would flatten everything else.
    after = np.where(after > np.nanmin(before, initial=np.inf) - 1.5, after, np.nan)
    lines = [
        Line(freqs[shown], before, "muted", "As recorded", dashed=True),
        Line(
            freqs[shown], after, label=f"Cleaned ({REFERENCE_NAMES[cleaning.facts['reference']]})"
        ),
    ]
    y = log_axis(
        f"Power (({cleaning.facts['unit']})²/Hz)".replace("(µV)", "µV"), np.append(before, after)
    )
    title = f"Spectrum, {channel if channel in names else 'mean of all channels'}"
    return Chart(title, Axis("Frequency (Hz)"), y, lines)


def sample_traces(cleaning: Result, when: str) -> Chart:
    facts, data = cleaning.facts, cleaning.arrays[f"sample_{when}"]
    data = data - data.mean(axis=1, keepdims=True)
    spacing = float(f"{6 * np.median(data.std(axis=1)) or 1:.1g}")
    time = facts["sample_s"] + np.arange(data.shape[1]) / facts["sfreq"]
    lines = [Line(time, -row / spacing - n, "ink", width=0.6) for n, row in enumerate(data)]
    ticks = [(-n, facts["names"][row]) for n, row in enumerate(facts["sample_rows"])]
    unit = facts["unit" if when == "after" else "recorded_unit"]
    title = f"{when.capitalize()} cleaning"
    y = Axis("", (-len(data) - 0.2, 1.2), ticks)
    caption = f"Rows are {spacing:g} {unit} apart; negative is up."
    return Chart(title, Axis("Time (s)", (time[0], time[-1])), y, lines, caption=caption)


def typical_traces(cleaning: Result, spoken_of: Sequence[str] = ()) -> Chart:
    """A few cleaned seconds, down the left side and then the right.

    The channels that the text speaks of are among them, each with its twin on the other side.
    """
    facts, data = cleaning.facts, cleaning.arrays["sample_after"]
    names = [facts["names"][row] for row in facts["sample_rows"]]
    twin = dict(MIRRORED) | {right: left for left, right in MIRRORED}
    wanted = (name for site in (*spoken_of, *_TYPICAL_SITES) for name in (site, twin.get(site)))
    rows = [names.index(site) for site in dict.fromkeys(wanted) if site in names][:_TYPICAL_ROWS]
    if len(rows) < 6:
        rows = np.unique(np.linspace(0, len(names) - 1, _TYPICAL_ROWS).round().astype(int)).tolist()
    else:
        xy = [facts["xy"][row] or (0, 0) for row in facts["sample_rows"]]
        rows.sort(key=lambda row: (np.sign(round(xy[row][0], 1)), -xy[row][1]))
    data = data[rows, : round(_TYPICAL_S * facts["sfreq"])]
    some = facts | {"sample_rows": [facts["sample_rows"][row] for row in rows]}
    chart = sample_traces(Result(arrays={"sample_after": data}, facts=some), "after")
    title = f"Typical {'MEG' if facts['kind'] in ('mag', 'grad') else 'EEG'}"
    return replace(chart, title=title, selects="channel")


def component_title(cleaning: Result, number: int) -> str:
    label, certainty = cleaning.facts["labels"][number]
    if cleaning.facts.get("components_by") == AIMED:
        return f"{number + 1}: {label}" + (f", {certainty:.0%}" if 0 < certainty < 1 else "")
    return f"{number + 1}: " + (
        "unlabelled" if (label, certainty) == ("other", 1) else f"{label}, {certainty:.0%}"
    )


def component_map(cleaning: Result, number: int) -> Figure:
    facts = cleaning.facts
    weights: Array = cleaning.arrays["component_maps"][number]
    weights = weights - weights.mean() if facts["kind"] == "eeg" else weights
    title = f"Component {component_title(cleaning, number)}"
    return scalp(
        title,
        facts["component_names"],
        facts["component_xy"],
        weights,
        facts["recorded_unit"],
        diverging=True,
    )


def component_figures(cleaning: Result, number: int) -> list[Figure]:
    freqs, course = cleaning.arrays["freqs"], cleaning.arrays["component_samples"][number]
    shown = (freqs >= 1) & (freqs <= 60)
    power = log10(cleaning.arrays["component_spectra"][number][shown])
    time = cleaning.facts["sample_s"] + np.arange(len(course)) / cleaning.facts["sfreq"]
    return [
        component_map(cleaning, number),
        Chart(
            "Its spectrum",
            Axis("Frequency (Hz)"),
            log_axis("Power (1/Hz)", power),
            [Line(freqs[shown], power)],
        ),
        Chart(
            "Its time course", Axis("Time (s)"), Axis("Size (SD)"), [Line(time, course, width=1)]
        ),
    ]
