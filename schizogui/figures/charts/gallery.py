"""Several heads in one chart, under one colour bar."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .spec import Axis, Chart, Figure, Layer, Picture, Points, Table, Texts

# Between the centres of neighbouring heads, whose radius is 1.
_APART = 2.45
_LINE_HEIGHT = 0.3


def heads_in_a_row(title: str, heads: Mapping[str, Figure], caption: str = "") -> Figure:
    """`heads` are scalp maps of one scale, by their labels. Tables give one table."""
    tables = [head.as_table() for head in heads.values()]
    by_channel = zip(*(table.rows for table in tables), strict=True)
    rows = [(cells[0][0], *(cell[1] for cell in cells)) for cells in by_channel]
    data = Table(title, ("Channel", *(" ".join(label.split()) for label in heads)), rows)
    charts = [head for head in heads.values() if isinstance(head, Chart)]
    if len(charts) < len(heads):
        return data
    centres = _APART * np.arange(len(charts))
    layers = [
        _moved(layer, x) for chart, x in zip(charts, centres, strict=True) for layer in chart.layers
    ]
    height = _LINE_HEIGHT * max(label.count("\n") + 1 for label in heads)
    layers.append(Texts(centres, [-1.1 - height / 2] * len(charts), list(heads), is_large=True))
    axes = Axis("", (-_APART / 2, centres[-1] + _APART / 2)), Axis("", (-1.2 - height, 1.2))
    return Chart(title, *axes, layers, True, charts[0].bar, caption, charts[0].selects, data=data)


def is_row_of_heads(figure: Figure) -> bool:
    layers = figure.layers if isinstance(figure, Chart) else ()
    return sum(isinstance(layer, Picture) for layer in layers) > 1


def _moved(layer: Layer, by: float) -> Layer:
    if isinstance(layer, Picture):
        left, right, bottom, top = layer.extent
        return replace(layer, extent=(left + by, right + by, bottom, top))
    if isinstance(layer, Points):
        return replace(layer, x=np.asarray(layer.x) + by, size=0.75 * layer.size)
    return replace(layer, x=np.asarray(layer.x) + by)
