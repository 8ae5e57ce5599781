"""Waves with one field and shape, which are judged together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array
from .fields import Field
from .shapes import Shapes, beside, between, outline, slow_part
from .traces import MARGIN, TINY, Traces
from .transients import Transients

_MOST_AVERAGED = 60


@dataclass(frozen=True)
class Family:
    """Waves with one field and shape. Their average shows more than any one of them does."""

    traces: Traces
    members: Transients
    shapes: Shapes

    @cached_property
    def examples(self) -> Transients:
        return self.members[:: len(self.members) // _MOST_AVERAGED + 1]

    @cached_property
    def field(self) -> Field:
        fields = self.members.field
        # The dip between two spikes of a polyspike has their field, turned over.
        turned = np.sign(self.members.likeness(int(self.members.size.argmax())))
        turned *= np.sign(turned.sum() + 0.5)
        return Field.of(self.traces, np.median(fields * turned[:, None], axis=0).astype(float))

    @cached_property
    def width_ms(self) -> float:
        return float(np.median(self.shapes.width_ms))

    @cached_property
    def slow_wave(self) -> float:
        """What follows the average wave, against its height."""
        average = self.shapes.waves.mean(axis=0, keepdims=True)
        after = slow_part(average)[0, between(120, 350)] - np.median(average)
        return float(np.abs(after).max() / outline(average)[0][0])

    @cached_property
    def disorder(self) -> float:
        """What no smooth field explains in the half second around the waves, against their size."""
        x, y = self.traces.scalp.xy.T
        smooth = np.column_stack([np.ones(len(x)), x, y, self.field.heights])
        around = self.around(self.traces.electrodes, between(-150, 400))
        around = around - around.mean(axis=2, keepdims=True)
        rest = np.tensordot(np.eye(len(x)) - smooth @ np.linalg.pinv(smooth), around, 1)
        return float(np.median(rest.std(axis=(0, 2))) / max(np.ptp([0, *self.field.heights]), TINY))

    def around(self, rows: Array, chosen: Array) -> Array:
        """(rows, examples, samples), for the samples that a mask of the window chooses."""
        return np.asarray(rows[:, self.examples.at[:, None] + np.flatnonzero(chosen) - MARGIN])

    @cached_property
    def muscle(self) -> float:
        """The activity above 40 Hz beside the peak, against the peak."""
        pole, field = self.field.pole, self.field
        fast, usual = (
            self.around(self.traces.fast, beside(25, 120)),
            self.traces.fast[:, self.traces.sampled],
        )
        if not field.is_shared:
            fast, usual = fast - fast.mean(axis=0), usual - usual.mean(axis=0)
        # Steady muscle is part of the background, against which the peak was already measured.
        excess = (
            np.median(fast[pole].std(axis=1)) ** 2 - (1.5 * np.median(np.abs(usual[pole]))) ** 2
        )
        height = abs(field.heights[pole] - (0 if field.is_shared else np.median(field.heights)))
        return float(np.sqrt(max(excess, 0)) / max(height, TINY))
