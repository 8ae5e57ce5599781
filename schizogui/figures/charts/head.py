"""Charts on the head: scalp maps, networks and their matrices, and the cortex."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from ...analyses.names import place_name
from ...base.arrays import Array
from ...sources.template import source_at_pixel, template
from .scales import colour_bar, marker
from .spec import (
    Axis,
    Chart,
    Colour,
    ColourBar,
    Layer,
    Line,
    Picture,
    Points,
    Table,
    Texts,
    Values,
    cell_text,
)

Places = Sequence[Sequence[float] | None]
_PIXELS = 128
_MOST_LABELS = 24
_EDGE_WIDTHS = (0.6, 1.2, 2.0, 3.0)
_X, _Y = Axis("", (-1.15, 1.15)), Axis("", (-1.1, 1.2))


def _outline() -> Line:
    turn, ear = np.linspace(0, 2 * np.pi, 121), np.linspace(-np.pi / 2, np.pi / 2, 15)
    parts: list[tuple[Values, Values]] = [
        (np.cos(turn), np.sin(turn)),
        ([-0.13, 0, 0.13], [0.99, 1.14, 0.99]),
    ]
    parts += [(side * (0.985 + 0.1 * np.cos(ear)), 0.18 * np.sin(ear)) for side in (-1, 1)]
    x, y = (np.concatenate([[*part[axis], np.nan] for part in parts]) for axis in (0, 1))
    return Line(x, y, "muted", width=1.3)


def _inside(xy: Places) -> Array:
    """Electrodes below the ears would lie outside the outline, so such caps are drawn smaller."""
    places = np.array(xy, float).reshape(-1, 2)
    return np.asarray(places / max(1.0, np.linalg.norm(places, axis=1).max(initial=0) / 0.97))


@lru_cache(8)
def _interpolation(xy: tuple[tuple[float, ...], ...]) -> tuple[Array, Array]:
    """The matrix from electrodes to pixels, by a radial basis that never runs away at the edge."""
    places, side = np.array(xy), np.linspace(-1, 1, _PIXELS)
    grid = np.dstack(np.meshgrid(side, -side)).reshape(-1, 2)

    def basis(points: Array) -> Array:
        return np.asarray(np.sqrt(((points[:, None] - places) ** 2).sum(axis=2) + 0.02))

    weights = basis(grid) @ np.linalg.pinv(basis(places))
    weights += (1 - weights.sum(axis=1, keepdims=True)) / len(places)
    edge = np.clip((1 - np.linalg.norm(grid, axis=1)) * _PIXELS / 2 + 0.5, 0, 1)
    # Far from every electrode the map would be a guess, so it fades.
    nearest = np.linalg.norm(grid[:, None] - places, axis=2).min(axis=1)
    edge *= np.clip((0.55 - nearest) / 0.2, 0, 1)
    return weights.astype(np.float32), (255 * edge).reshape(_PIXELS, _PIXELS)


def scalp(
    title: str,
    names: Sequence[str],
    xy: Places,
    values: Sequence[float] | Array,
    label: str,
    marked: Sequence[str] = (),
    diverging: bool = False,
    caption: str = "",
    bar: ColourBar | None = None,
) -> Chart | Table:
    """Marked electrodes get a ring. Without positions the values come as a table."""
    by_channel = list(zip(names, map(float, values), strict=True))
    data = Table(title, ("channel", label or "value"), by_channel)
    rows = [n for n, place in enumerate(xy) if place and np.isfinite(values[n])]
    if len(rows) < 4:
        return data
    places, known = _inside([xy[n] for n in rows]), np.asarray(values)[rows]
    shown, bar = [names[n] for n in rows], bar or colour_bar(known, label, diverging)
    weights, opacity = _interpolation(tuple(map(tuple, places)))
    pixels = bar.paint((weights @ known).reshape(_PIXELS, _PIXELS))
    pixels[..., 3] = opacity
    tips = [f"{name}: {cell_text(value)}" for name, value in zip(shown, known, strict=True)]
    rings, size = places[[name in marked for name in shown]], 4 if len(rows) < 70 else 2.5
    layers: list[Layer] = [
        Picture(pixels, (-1, 1, -1, 1)),
        _outline(),
        Points(places[:, 0], places[:, 1], size=size, tips=tips, names=shown),
        Points(rings[:, 0], rings[:, 1], size=12, shape="ring"),
    ]
    return Chart(title, _X, _Y, layers, True, bar, caption, "channel", data=data)


def electrodes(
    title: str, names: Sequence[str], xy: Places, groups: Mapping[str, tuple[Colour, list[int]]]
) -> Chart:
    """Each group of rows has a colour. All but the first group's are named."""
    places, layers = _inside(xy), list[Layer]([_outline()])
    for number, (label, (colour, rows)) in enumerate(groups.items()):
        x, y = places[rows].T
        tips = [f"{names[row]}: {label}" for row in rows]
        size = 16 if len(names) <= _MOST_LABELS else 9
        layers.append(Points(x, y, colour, label if rows else "", size, marker(number), tips))
        if number:
            layers.append(Texts(x, y - 0.16, [names[row] for row in rows]))
    return Chart(title, _X, _Y, layers, is_map=True)


def network(
    title: str,
    names: Sequence[str],
    xy: Places,
    weights: Array,
    directed: bool = False,
    selected: str = "",
    top: float | None = None,
) -> Chart:
    """Edges thicken with weight, up to `top`. A selected node's edges stand out."""
    places, known = _inside(xy), weights[weights > 0]
    low, top = (0.0, top) if top else (known.min(), known.max()) if known.size else (0.0, 1.0)
    starts, ends = np.nonzero(np.nan_to_num(weights if directed else np.triu(weights)))
    share = (weights[starts, ends] - low) / (top - low or 1)
    level = np.minimum(share * len(_EDGE_WIDTHS), len(_EDGE_WIDTHS) - 1).astype(int)
    chosen = names.index(selected) if selected in names else -1
    stands_out = (starts == chosen) | (ends == chosen)
    layers: list[Layer] = [_outline()]
    for is_chosen in (False, True):
        for step, width in enumerate(_EDGE_WIDTHS):
            in_step = (level == step) & (stands_out == is_chosen)
            x, y = _edges(places[starts[in_step]], places[ends[in_step]], directed)
            layers.append(Line(x, y, "purple" if is_chosen else "accent", width=width))
    strength = np.nansum(weights, axis=1) + (np.nansum(weights, axis=0) if directed else 0)
    tips = [f"{name}: strength {cell_text(strength[n])}" for n, name in enumerate(names)]
    x, y = places.T
    if len(names) <= _MOST_LABELS:
        layers += [
            Points(x, y, "paper", size=21),
            Points(x, y, "muted", size=21, shape="ring"),
            Texts(x, y, names),
            Points(x, y, "paper", size=0, tips=tips, names=names),
        ]
    else:
        layers.append(Points(x, y, size=5, tips=tips, names=names))
    caption = f"Thin to thick: {cell_text(low)} to {cell_text(top)}."
    caption += " Arrows show the flow." if directed else ""
    data = _pairs(title, names, weights)
    return Chart(title, _X, _Y, layers, True, None, caption, "channel", data=data)


def _edges(starts: Array, ends: Array, directed: bool) -> Array:
    """One broken line through all edges, with an arrowhead short of each end."""
    gap = np.full_like(starts, np.nan)
    path = [starts, ends, gap]
    if directed:
        along = (ends - starts) / np.linalg.norm(ends - starts, axis=1, keepdims=True)
        tip, across = ends - 0.12 * along, along[:, ::-1] * [-0.035, 0.035]
        path += [tip - 0.08 * along + across, tip, tip - 0.08 * along - across, gap]
    return np.stack(path, axis=1).reshape(-1, 2).T


def matrix(
    title: str, names: Sequence[str], weights: Array, bar: ColourBar, directed: bool = False
) -> Chart:
    size = len(names)
    values = np.where(np.eye(size, dtype=bool), np.nan, weights)
    join = " → " if directed else "–"
    picture = Picture(
        bar.paint(values),
        (-0.5, size - 0.5, 0.5 - size, 0.5),
        smooth=False,
        entry=np.arange(size * size).reshape(size, size),
        names=[f"{a}{join}{b}" for a in names for b in names],
        values=values.ravel(),
    )
    ticks = list(enumerate(names))[:: 1 + size // (_MOST_LABELS + 1)]
    x = Axis("To" if directed else "", (-0.5, size - 0.5), ticks)
    y = Axis("From" if directed else "", (0.5 - size, 0.5), [(-at, name) for at, name in ticks])
    return Chart(title, x, y, [picture], True, bar, data=_pairs(title, names, weights))


def _pairs(title: str, names: Sequence[str], weights: Array) -> Table:
    rows = [(name, *row) for name, row in zip(names, weights.tolist(), strict=True)]
    return Table(title, ("", *names), rows)


def template_regions(n_sources: int) -> Array:
    return np.asarray(template()["region_names"][template()["regions"][:n_sources]])


def _in_words(regions: Array) -> Array:
    names, of_source = np.unique(regions, return_inverse=True)
    return np.asarray(np.array([place_name(str(name)) for name in names])[of_source])


def cortex(
    title: str,
    values: Array,
    bar: ColourBar,
    regions: Array | None = None,
    marked: Array | None = None,
    caption: str = "",
) -> Chart:
    """One value a source; NaN leaves the cortex bare. Marked sources are outlined."""
    source, shade = source_at_pixel(len(values)), template()["pixel_shade"]
    colours = bar.paint(np.append(values, np.nan))
    colours[colours[:, 3] == 0] = 215
    pixels = colours[source]
    pixels[..., :3] = np.minimum(pixels[..., :3] * (shade[..., None] / np.float32(225)), 255)
    pixels[..., 3] = 255 * (shade > 0)
    if marked is not None:
        inside = np.append(marked, False)[source]
        is_edge = (inside != np.roll(inside, 2, 0)) | (inside != np.roll(inside, 2, 1))
        pixels[is_edge] = (0, 0, 0, 255)
    regions = template_regions(len(values)) if regions is None else regions
    height = shade.shape[0] / shade.shape[1]
    layers: list[Layer] = [
        Picture(pixels, (0, 1, 0, height), entry=source, names=_in_words(regions), values=values),
        Texts([0.25, 0.75], [height + 0.025] * 2, ["Left", "Right"], "muted", is_large=True),
    ]
    axes = Axis("", (0, 1)), Axis("", (0, height + 0.06))
    return Chart(title, *axes, layers, True, bar, caption or "Outer faces above, inner below.")
