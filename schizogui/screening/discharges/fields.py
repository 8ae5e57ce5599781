"""What a wave's height at each electrode says of where it comes from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array
from ..findings import Place
from ..places import place_of, sides_of
from ..scalp import Scalp
from .traces import FOCUS_WIDTH, TINY, Traces

_NEAREST = 4
# On the map, where neighbours of the 10-20 system are about 0.4 apart.
_NEAR = 0.75
_WIDTHS = (0.4, 0.7)


@dataclass(frozen=True)
class Field:
    scalp: Scalp
    # At each electrode, against the file's reference.
    heights: Array

    @classmethod
    def of(cls, traces: Traces, heights: Array) -> "Field":
        """A bipolar file's chains get the levels at which the simplest field fits best."""
        lost, xy = traces.lost, traces.scalp.xy
        if not lost.size:
            return cls(traces.scalp, heights)
        centres = np.vstack([xy, [(0, 0.3), (0, 0.6)]])
        squares = ((centres[:, None] - xy) ** 2).sum(axis=2)
        foci = [np.exp(-row / width**2) for row in squares for width in (0.1, *_WIDTHS, 1.0)]
        designs = [np.column_stack([lost, model]) for model in (*foci, xy[:, 1])]
        fits = [(design, np.linalg.lstsq(design, heights)[0]) for design in designs]
        _, best = min(fits, key=lambda fit: float(np.var(heights - fit[0] @ fit[1])))
        levelled = heights - lost @ best[:-1]
        return cls(traces.scalp, levelled - levelled.mean())

    @cached_property
    def is_shared(self) -> bool:
        """The whole head moves one way against the reference, and by much the same."""
        sizes = self.heights * np.sign(self.heights.mean())
        low, middle = np.quantile(sizes, [0.15, 0.5])
        return bool(low > 0.15 * sizes.max() and sizes.min() > 0.1 * middle)

    @cached_property
    def pole(self) -> int:
        """The electrode at its maximum."""
        level = 0 if self.is_shared else np.median(self.heights)
        return int(np.abs(self.heights - level).argmax())

    @property
    def is_negative(self) -> bool:
        return bool(self.heights[self.pole] < np.median(self.heights))

    @cached_property
    def away(self) -> Array:
        return np.asarray(np.linalg.norm(self.scalp.xy - self.scalp.xy[self.pole], axis=1))

    @cached_property
    def nearest(self) -> Array:
        order = np.argsort(self.away, kind="stable")[1 : _NEAREST + 1]
        return np.asarray(order[self.away[order] <= max(_NEAR, self.away[order[0]])])

    @cached_property
    def shares(self) -> Array:
        """Of the height at the pole, above that of the electrodes that are far from it."""
        upright = self.heights * (-1 if self.is_negative else 1)
        far = np.delete(upright, [self.pole, *self.nearest])
        level = np.median(far)
        return np.asarray((upright - level) / max(upright[self.pole] - level, TINY))

    @property
    def spread(self) -> float:
        """The share that reaches the two neighbours that get most. A pop reaches none."""
        return float(np.sort(self.shares[self.nearest])[-2:].mean())

    @property
    def mirrored(self) -> float:
        """The share at the pole's place on the other side."""
        opposite = self.scalp.xy[self.pole] * [-1, 1]
        away = np.linalg.norm(self.scalp.xy - opposite, axis=1)
        return float(self.shares[away.argmin()]) if away.min() < FOCUS_WIDTH / 2 else 0.0

    @cached_property
    def focus_fit(self) -> float:
        """The share of its variance that one smooth focus at or beside the pole explains."""
        xy = self.scalp.xy
        centres = (xy[self.pole] + xy[[self.pole, *self.nearest]]) / 2
        squares = ((centres[:, None] - xy) ** 2).sum(axis=2)
        return max(self._fit(np.exp(-row / width**2)) for row in squares for width in _WIDTHS)

    @cached_property
    def slope_fit(self) -> float:
        """The share that an even slope across the head explains, as from a distant source."""
        return self._fit(self.scalp.xy)

    @property
    def side_fit(self) -> float:
        """The share that one level for each side explains, as from one ear's reference."""
        sides = sides_of(self.scalp.xy)
        return self._fit(np.column_stack([sides < 0, sides > 0]))

    @property
    def bowl_fit(self) -> float:
        """The share that a smooth surface explains which is alike on both sides."""
        x, y = self.scalp.xy.T
        return self._fit(np.column_stack([y, y**2, x**2]))

    @property
    def is_graded(self) -> bool:
        """It changes smoothly over the head, unlike anything that comes through the reference."""
        is_uneven = self.heights.std() > 0.1 * np.abs(self.heights).mean()
        return bool(is_uneven and max(self.bowl_fit, self.focus_fit) > 0.6)

    @cached_property
    def lean(self) -> float:
        """How much the two sides differ."""
        sides = sides_of(self.scalp.xy)
        if not ((sides < 0).any() and (sides > 0).any()):
            return np.inf
        return float(abs(self.heights[sides < 0].mean() - self.heights[sides > 0].mean()))

    def is_bilateral(self, least_mean_share: float) -> bool:
        is_broad = np.abs(self.shares).mean() > least_mean_share
        return bool(is_broad and self.bowl_fit > 0.6 and self.lean < 0.2 * np.ptp(self.heights))

    @cached_property
    def is_general(self) -> bool:
        if self.is_shared:
            return bool(self.lean < 0.4 * abs(self.heights.mean()))
        # Against the average or the vertex, only its slope from front to back is left.
        return self.is_bilateral(0.3)

    @property
    def whole_head(self) -> Place:
        order = np.argsort(-np.abs(self.heights), kind="stable")
        names = tuple(self.scalp.names[row] for row in order)
        return Place(side="both", region="general", electrodes=names)

    @property
    def place(self) -> Place:
        if self.is_general:
            return self.whole_head
        # The power lets the maximum name the region, as it does for a reader.
        return place_of(self.scalp, self.shares.clip(0, 1) ** 1.5)

    def _fit(self, model: Array) -> float:
        design = np.column_stack([np.ones(len(self.heights)), model])
        rest = self.heights - design @ np.linalg.lstsq(design, self.heights)[0]
        return float(1 - rest.var() / max(self.heights.var(), TINY))
