"""One figure as a file."""

from pathlib import Path

from ..base.files import write_atomic
from ..figures.charts.spec import Chart, Figure
from .spreadsheets import write_csv


def write_figure(figure: Figure, path: Path) -> None:
    """SVG for a chart with that ending, and otherwise its numbers as CSV."""
    if isinstance(figure, Chart) and path.suffix.lower() == ".svg":
        from ..figures.charts.vector import as_svg

        write_atomic(path, as_svg(figure))
    else:
        table = figure.as_table()
        write_csv(path, [table.headings, *table.rows])
