"""A chart is a few simple layers. Colours are roles, which each renderer looks up in a palette."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ...base.arrays import Array

Colour = Literal["first", "second", "ink", "muted", "faint", "accent", "green", "purple", "paper"]
Values = Array | Sequence[float]
Cell = str | float | int | None
# The groups' colours are Okabe and Ito's, which colour-blind readers can tell apart.
LIGHT: dict[Colour, str] = {
    "first": "#0072B2", "second": "#D55E00", "ink": "#1F2733", "muted": "#667085",
    "faint": "#D5DAE1", "accent": "#0B7285", "green": "#009E73", "purple": "#A24E86",
    "paper": "#FFFFFF",
}  # fmt: skip
DARK: dict[Colour, str] = {
    "first": "#56B4E9", "second": "#F5904A", "ink": "#E6EAF0", "muted": "#9AA5B5",
    "faint": "#39424F", "accent": "#4CC9DD", "green": "#35C99B", "purple": "#DD95C2",
    "paper": "#1C222B",
}  # fmt: skip
SERIES: tuple[Colour, ...] = ("accent", "purple", "green", "muted")


@dataclass(frozen=True)
class Line:
    """NaN breaks it."""

    x: Values
    y: Values
    colour: Colour = "accent"
    label: str = ""
    dashed: bool = False
    width: float = 1.6


@dataclass(frozen=True)
class Area:
    """A filled polygon."""

    x: Values
    y: Values
    colour: Colour = "accent"
    label: str = ""
    opacity: float = 0.2


@dataclass(frozen=True)
class Points:
    x: Values
    y: Values
    colour: Colour = "ink"
    label: str = ""
    size: float = 6
    shape: Literal["circle", "triangle", "ring"] = "circle"
    tips: Sequence[str] = ()
    # What a click on each point selects.
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Texts:
    x: Values
    y: Values
    texts: Sequence[str]
    colour: Colour = "ink"
    # As large as an axis's labels, rather than an electrode's.
    is_large: bool = False


@dataclass(frozen=True)
class Picture:
    # (rows, columns, RGBA), the first row at the top.
    pixels: Array
    # Left, right, bottom, top.
    extent: tuple[float, float, float, float]
    smooth: bool = True
    # For hovering: which entry of `names` and `values` each pixel shows, or -1.
    entry: Array | None = None
    names: Sequence[str] | Array = ()
    values: Values = ()


Layer = Line | Area | Points | Texts | Picture


@dataclass(frozen=True)
class Axis:
    label: str
    limits: tuple[float, float] | None = None
    ticks: Sequence[tuple[float, str]] | None = None
    # Positions are already log10 of the values.
    log: bool = False


@dataclass(frozen=True)
class ColourBar:
    low: float
    high: float
    label: str
    # (256, RGB)
    colours: Array

    def paint(self, values: Array) -> Array:
        share = (np.asarray(values, float) - self.low) / ((self.high - self.low) or 1)
        pixels = np.empty((*share.shape, 4), np.uint8)
        pixels[..., :3] = self.colours[(np.clip(np.nan_to_num(share), 0, 1) * 255).astype(int)]
        pixels[..., 3] = 255 * np.isfinite(share)
        return pixels


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def as_table(self) -> "Table":
        return self


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    # A map has equal scales, and axes only where it has ticks.
    is_map: bool = False
    bar: ColourBar | None = None
    caption: str = ""
    selects: Literal["", "channel", "subject", "component"] = ""
    # Its x axis is the recording's time, so the shared cursor runs over it.
    timed: bool = False
    # The numbers behind a picture; lines and points speak for themselves.
    data: Table | None = field(default=None, repr=False)

    def as_table(self) -> Table:
        for layer in self.layers:
            if isinstance(layer, Picture) and not self.data:
                named = zip(map(str, layer.names), map(float, layer.values), strict=True)
                return Table(self.title, ("place", "value"), list(named))
        rows = [
            (layer.label, 10**x if self.x.log else x, 10**y if self.y.log else y)
            for layer in self.layers
            if isinstance(layer, Line | Points)
            for x, y in zip(map(float, layer.x), map(float, layer.y), strict=True)
            if np.isfinite(x)
        ]
        return self.data or Table(self.title, ("series", self.x.label, self.y.label), rows)


Figure = Chart | Table


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str | int):
        return str(cell)
    return "–" if cell is None or not np.isfinite(cell) else f"{cell:.3g}".replace("-", "−")


def p_text(p: float) -> str:
    if np.isnan(p):
        return "–"
    return "< 0.0001" if p < 1e-4 else f"{p:.4f}" if p < 0.01 else f"{p:.3f}"
