"""Draw a chart as SVG, with matplotlib."""

import io
from typing import Any

import matplotlib
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from .spec import LIGHT, Area, Chart, Layer, Line, Picture, Points

_MARKERS = {"circle": "o", "triangle": "^", "ring": "o"}
# Sizes in a chart are screen pixels.
_POINTS_PER_PIXEL = 0.62
_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 6.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "chart",
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.5,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    **dict.fromkeys(("text.color", "axes.labelcolor"), LIGHT["ink"]),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), LIGHT["muted"]),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 2),
}
_CHARACTER_IN = 0.056


def as_svg(chart: Chart, width: float = 5.0, height: float = 3.4, titled: bool = True) -> bytes:
    """Sizes are inches."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure((width, height))
        axes = figure.add_axes(_frame(chart, width, height, titled))
        for order, layer in enumerate(chart.layers):
            _draw(axes, layer, order + 2)
        _label(axes, chart, width)
        if titled:
            figure.suptitle(chart.title, y=1 - 0.04 / height, size=8, weight="bold")
        if chart.bar:
            scale = Normalize(chart.bar.low, chart.bar.high)
            colours = ScalarMappable(scale, ListedColormap(chart.bar.colours / 255))
            beside = axes.inset_axes((1.04, 0.12, 0.04, 0.76))
            bar = figure.colorbar(colours, beside, label=chart.bar.label, format="%.3g")
            bar.outline.set_visible(False)
            bar.ax.locator_params(nbins=4)
        content = io.BytesIO()
        unsigned = {"Date": None, "Creator": None}
        figure.savefig(content, format="svg", transparent=True, metadata=unsigned)
    return content.getvalue()


def _legend_rows(chart: Chart, width: float) -> tuple[int, int]:
    labels = [label for layer in chart.layers if (label := getattr(layer, "label", ""))]
    fitting = max(1, int((width - 0.5) / (0.4 + _CHARACTER_IN * max(map(len, labels), default=0))))
    return -(-len(labels) // fitting), fitting


def _frame(
    chart: Chart, width: float, height: float, titled: bool
) -> tuple[float, float, float, float]:
    """Margins worked out from the labels, which is several times faster than a layout engine."""
    is_bare = chart.is_map and not chart.y.ticks
    longest = max((len(text) for _, text in chart.y.ticks or [(0, "−0.000")]), default=0)
    left = 0.02 if is_bare else 0.12 + _CHARACTER_IN * longest + 0.17 * bool(chart.y.label)
    bottom = 0.02 if is_bare else 0.24 + 0.14 * bool(chart.x.label) + 0.06 * chart.is_map
    right = 0.72 if chart.bar else 0.02 if is_bare else 0.12
    top = 0.06 + 0.2 * titled + 0.14 * _legend_rows(chart, width)[0]
    return left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height


def _label(axes: Any, chart: Chart, width: float) -> None:
    for name, axis in (("x", chart.x), ("y", chart.y)):
        if axis.ticks is not None:
            places, texts = [at for at, _ in axis.ticks], [text for _, text in axis.ticks]
            getattr(axes, f"set_{name}ticks")(places, texts)
        else:
            axes.locator_params(name, nbins=5)
        limits = {f"{name}lim": axis.limits} if axis.limits else {}
        axes.set(**{f"{name}label": axis.label}, **limits)
    axes.set_aspect("equal" if chart.is_map else "auto")
    if chart.is_map and chart.y.ticks:
        axes.tick_params(labelsize=4.5, length=0)
        axes.tick_params("x", labelrotation=90)
    elif chart.is_map:
        axes.set_axis_off()
    rows, columns = _legend_rows(chart, width)
    if rows:
        spacing = {"borderpad": 0, "borderaxespad": 0.3, "columnspacing": 1, "handletextpad": 0.4}
        axes.legend(ncols=columns, loc="lower left", bbox_to_anchor=(0, 1), **spacing)


def _draw(axes: Any, layer: Layer, order: int) -> None:
    if isinstance(layer, Picture):
        interpolation = "none" if layer.smooth else "nearest"
        axes.imshow(layer.pixels, extent=layer.extent, interpolation=interpolation, zorder=order)
        return
    colour = LIGHT[layer.colour]
    common = {"color": colour, "zorder": order}
    if isinstance(layer, Line):
        style = {"ls": "--" if layer.dashed else "-", "lw": layer.width * _POINTS_PER_PIXEL}
        axes.plot(layer.x, layer.y, label=layer.label, **common, **style)
    elif isinstance(layer, Area):
        axes.fill(layer.x, layer.y, alpha=layer.opacity, lw=0, label=layer.label, **common)
    elif isinstance(layer, Points):
        is_ring = layer.shape == "ring"
        axes.plot(
            layer.x, layer.y, _MARKERS[layer.shape], ms=layer.size * _POINTS_PER_PIXEL,
            mfc="none" if is_ring else colour, mec=colour if is_ring else "white",
            mew=0.7 if is_ring else 0.3, label=layer.label, zorder=order,
        )  # fmt: skip
    else:
        size = 6.5 if layer.is_large else 5.5
        for x, y, text in zip(layer.x, layer.y, layer.texts, strict=True):
            axes.text(x, y, text, size=size, ha="center", va="center_baseline", **common)
