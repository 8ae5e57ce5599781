"""From a block of a recording to the samples that a page draws."""

from dataclasses import replace

import numpy as np

from schizogui.electrodes.montages import derived, main_rows
from schizogui.study.viewing.trace_pages import TraceChunk

from .canvas import Page, TraceSamples


def samples_on(
    page: Page, chunk: TraceChunk, averaged: bool, order: list[int] | slice = slice(None)
) -> TraceSamples | None:
    start = max(0, int((page.start_s - chunk.start_s) * chunk.sfreq))
    stop = max(0, int((page.start_s + page.length_s - chunk.start_s) * chunk.sfreq) + 2)
    data = chunk.data[order, start:stop]
    if data.shape[1] < 2 or not page.traces:
        return None
    good = [n for n in main_rows(chunk.channels) if chunk.channels[n].name not in page.bad]
    values = derived(data, page.traces, good if averaged else ())
    for samples, trace in zip(values, page.traces, strict=True):
        samples /= page.per_row if trace.to_scale else np.abs(samples).max() or 1
    return TraceSamples(values, chunk.start_s + start / chunk.sfreq, chunk.sfreq)


def samples_before(
    page: Page, cleaned: TraceChunk, recorded: TraceChunk, averaged: bool
) -> TraceSamples | None:
    """The cleaned page's traces as they were recorded."""
    row_of = {channel.name: row for row, channel in enumerate(recorded.channels)}
    if any(channel.name not in row_of for channel in cleaned.channels):
        return None
    order = [row_of[channel.name] for channel in cleaned.channels]
    return samples_on(page, replace(recorded, channels=cleaned.channels), averaged, order)
