"""Ten seconds of the traces as they were recorded, for a report."""

from functools import partial

import numpy as np

from ..base.errors import InputError
from ..base.text import clock
from ..electrodes.montages import BANANA, REFERENTIAL, derived, main_rows, traces_of
from ..screening.words import title_of
from ..study.store.review import Review
from ..study.store.subject import Subject
from ..study.viewing.display_filters import DisplayFilters, filtered_chunk
from ..study.viewing.trace_pages import recorded_chunk
from .charts.spec import Axis, Chart, Colour, Layer, Line

PAGE_S = 10
_FEWEST_PAIRS, _MOST_ROWS, _LONGEST_TITLE = 8, 24, 150
_COLOURS: dict[int, Colour] = {-1: "first", 0: "ink", 1: "second"}
# More points than this a second cannot be told apart on paper.
_DRAWN_HZ = 128


def pages_wanted(subject: Subject, review: Review) -> list[tuple[float, str]]:
    """The middle and the title of each: the screen's, and then those that the user chose."""
    flagged = [(found.clearest_s, f"For review: {title_of(found)}") for found in review.open]
    chosen = [
        (mark.time_s, " ".join(mark.text.split())[:_LONGEST_TITLE] or "A chosen page")
        for mark in subject.marks
        if mark.is_in_report
    ]
    return [*flagged, *chosen]


def trace_page(subject: Subject, middle_s: float, title: str, mains_hz: float | None) -> Chart:
    """It reads the recording, and raises an `InputError` where that is not at hand."""
    duration_s = subject.summary.header.duration_s if subject.summary else PAGE_S
    start_s = max(0.0, min(round(middle_s - PAGE_S / 2), duration_s - PAGE_S))
    filters = DisplayFilters(0.5, 70, mains_hz or 0)
    chunk = filtered_chunk(partial(recorded_chunk, subject), filters, start_s, PAGE_S)
    first = round((start_s - chunk.start_s) * chunk.sfreq)
    data = chunk.data[:, first : first + round(PAGE_S * chunk.sfreq)]
    traces, montage = traces_of(chunk.channels, BANANA), "Double banana"
    if len(traces) < _FEWEST_PAIRS:
        traces, montage = traces_of(chunk.channels, REFERENTIAL), "As recorded"
    traces = [trace for trace in traces if trace.to_scale]
    traces = traces[:: -(-len(traces) // _MOST_ROWS) or 1]
    if not traces or data.shape[1] < 2:
        raise InputError("It has no traces to show there.")
    rows = derived(data, traces, ())
    # By the page's quieter seconds, so that a burst stands out as it does on a screen.
    seconds = np.array_split(rows, max(1, round(rows.shape[1] / chunk.sfreq)), axis=1)
    usual = np.quantile([np.median(second.std(axis=1)) for second in seconds], 0.25)
    spacing = float(f"{max(8 * usual, np.quantile(abs(rows), 0.999) / 1.5) or 1:.1g}")
    step = max(1, int(chunk.sfreq // (2 * _DRAWN_HZ)))
    time = start_s + np.arange(0, rows.shape[1], step) / chunk.sfreq
    whole_s = range(int(np.ceil(start_s)), int(time[-1]) + 1)
    layers: list[Layer] = [Line([s, s], [-len(rows), 1], "faint", width=0.6) for s in whole_s]
    for n, (row, trace) in enumerate(zip(rows, traces, strict=True)):
        layers.append(Line(time, -row[::step] / spacing - n, _COLOURS[trace.side], width=0.6))
    x = Axis("", (time[0], time[-1]), [(s, clock(s)) for s in whole_s])
    y = Axis("", (-len(rows) - 0.2, 1.2), [(-n, trace.name) for n, trace in enumerate(traces)])
    unit = chunk.channels[main_rows(chunk.channels)[0]].unit
    notch = f", notch at {mains_hz:g} Hz" if mains_hz else ""
    caption = (
        f"{montage}, 0.5–70 Hz{notch}, not cleaned. Rows are {spacing:g} {unit} apart; negative is "
        "up. Left is blue, and right orange."
    )
    return Chart(title, x, y, layers, caption=caption)
