"""A PDF built from blocks. Text reaches Typst as JSON data, so it is never read as markup."""

import json
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, Literal

from ..base.files import resource, write_atomic
from ..base.flags import Flag, gravest_first, sentences
from ..base.text import DISCLAIMER
from ..figures.charts.spec import Chart, Figure, Table, cell_text

Paper = Literal["a4", "letter"]
_TEXT_WIDTH_IN = 6.9
_LONG_TABLE = 24


class Document:
    def __init__(self, title: str, subtitle: str, paper: Paper, simulated: bool) -> None:
        notice = ("SIMULATED DATA. " if simulated else "") + DISCLAIMER
        self._about = {"title": title, "subtitle": subtitle, "notice": notice, "paper": paper}
        self._blocks: list[dict[str, Any]] = []
        self._files: dict[str, bytes] = {}

    def add(self, kind: str, **content: Any) -> None:
        self._blocks.append({"kind": kind, **content})

    def heading(self, text: str, level: int = 1) -> None:
        self.add("heading", text=text, level=level)

    def paragraph(self, text: str, lead: str = "") -> None:
        self.add("paragraph", text=text, lead=lead)

    def paragraphs(self, headed: Iterable[tuple[str, str]]) -> None:
        for lead, text in headed:
            self.paragraph(text, f"{lead}.")

    def flags(self, flags: Sequence[Flag]) -> None:
        ordered = gravest_first(flags)
        for kind, is_note in (("warnings", False), ("notes", True)):
            if own := [flag for flag in ordered if (flag.severity == "note") == is_note]:
                self.add(kind, items=sentences(own))

    def table(self, table: Table) -> None:
        rows = [[cell_text(cell) for cell in row] for row in table.rows]
        if rows:
            is_long = len(rows) > _LONG_TABLE
            self.add("table", title=table.title, headings=table.headings, rows=rows, long=is_long)

    def charts(self, charts: Sequence[Chart], columns: int, height: float) -> None:
        from ..figures.charts.vector import as_svg

        for start in range(0, len(charts), columns):
            items = []
            for chart in charts[start : start + columns]:
                name = f"{len(self._files)}.svg"
                self._files[name] = as_svg(
                    chart, _TEXT_WIDTH_IN / columns - 0.1, height, titled=False
                )
                items.append({"file": name, "title": chart.title, "caption": chart.caption})
            self.add("charts", columns=columns, items=items)

    def figures(self, figures: Sequence[Figure]) -> None:
        """Runs of charts of one kind go side by side."""
        for kind, run in groupby(figures, _kind):
            own = list(run)
            charts = [figure for figure in own if isinstance(figure, Chart)]
            if kind == "large":
                self.charts(charts, 2, 2.3)
            elif len(charts) == 4 and all(chart.is_map for chart in charts):
                self.charts(charts, 4, 1.05)
            else:
                self.charts(charts, *((2, 1.9) if len(charts) in (1, 2, 4) else (3, 1.65)))
            for table in own:
                if isinstance(table, Table):
                    self.table(table)

    def save(self, path: Path, provenance: dict[str, Any]) -> Path:
        import matplotlib
        import typst

        files = self._files | {
            "main.typ": resource("report.typ").read_bytes(),
            "report.json": json.dumps(self._about | {"blocks": self._blocks}).encode(),
            "provenance.json": json.dumps(provenance, indent=1).encode(),
        }
        fonts = [str(Path(matplotlib.get_data_path(), "fonts", "ttf"))]
        write_atomic(path, typst.compile(files, font_paths=fonts))  # type: ignore[call-overload]
        return path


def _kind(figure: Figure) -> str:
    if isinstance(figure, Table):
        return "table"
    is_scalp = figure.bar and figure.selects == "channel"
    return "large" if figure.timed or (figure.is_map and not is_scalp) else "small"
