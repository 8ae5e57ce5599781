"""A PDF built from blocks. Text reaches Typst as JSON data, so it is never read as markup."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any, Literal

from ..base.files import resource, write_atomic
from ..base.flags import Flag, gravest_first, sentences
from ..base.text import DISCLAIMER
from ..figures.charts.gallery import is_row_of_heads
from ..figures.charts.spec import Chart, Figure, Table, cell_text
from .letterhead import Letterhead

Paper = Literal["a4", "letter"]
_TEXT_WIDTH_IN = 6.9
_LONG_TABLE = 24


class Document:
    def __init__(
        self,
        title: str,
        subtitle: str,
        paper: Paper,
        simulated: bool,
        letterhead: Letterhead | None = None,
    ) -> None:
        notice = ("SIMULATED DATA. " if simulated else "") + DISCLAIMER
        head = letterhead or Letterhead()
        self._about = {"title": title, "notice": notice, "paper": paper}
        self._blocks: list[dict[str, Any]] = []
        self._appendix: list[Table] = []
        self._files: dict[str, bytes] = {"logo.svg": head.logo_as_svg()} if head.logo else {}
        self.add("title", text=title, subtitle=subtitle, clinic=head.clinic, logo=bool(head.logo))

    def add(self, kind: str, **content: Any) -> None:
        self._blocks.append({"kind": kind, **content})

    def fit_on_a_page(self) -> None:
        """All that was added since the last such page, made smaller if need be."""
        pages = [block for block in self._blocks if block["kind"] == "page"]
        self._blocks = [*pages, {"kind": "page", "blocks": self._blocks[len(pages) :]}]

    def heading(self, text: str, level: int = 1) -> None:
        self.add("heading", text=text, level=level)

    def paragraph(self, text: str, lead: str = "") -> None:
        self.add("paragraph", text=text, lead=lead)

    def aside(self, text: str) -> None:
        self.add("aside", text=text)

    def paragraphs(self, headed: Iterable[tuple[str, str]]) -> None:
        for lead, text in headed:
            self.paragraph(text, f"{lead}.")

    def flags(self, flags: Sequence[Flag]) -> None:
        ordered = gravest_first(flags)
        for kind, is_note in (("warnings", False), ("notes", True)):
            if of_severity := [flag for flag in ordered if (flag.severity == "note") == is_note]:
                self.add(kind, items=sentences(of_severity))

    def table(self, table: Table) -> None:
        """A long one goes to the appendix."""
        if len(table.rows) > _LONG_TABLE:
            self.append(table)
        else:
            self.table_here(table)

    def append(self, table: Table) -> None:
        if table.rows:
            name = f"Table A{len(self._appendix) + 1}"
            self._appendix.append(replace(table, title=f"{name}. {table.title}"))
            self.paragraph(f"{table.title or 'The list'}: see {name}, in the appendix.")

    def table_here(self, table: Table) -> None:
        rows = [[cell_text(cell) for cell in row] for row in table.rows]
        if rows:
            is_long = len(rows) > _LONG_TABLE
            self.add("table", title=table.title, headings=table.headings, rows=rows, long=is_long)

    def charts(self, charts: Sequence[Chart], columns: int, height: float) -> None:
        from ..figures.charts.vector import as_svg

        width = _TEXT_WIDTH_IN / columns - 0.1
        for start in range(0, len(charts), columns):
            items = []
            for chart in charts[start : start + columns]:
                name = f"{len(self._files)}.svg"
                self._files[name] = as_svg(chart, width, height, titled=False)
                items.append({"file": name, "title": chart.title, "caption": chart.caption})
            self.add("charts", columns=columns, items=items)

    def figures(self, figures: Sequence[Figure]) -> None:
        """Runs of charts of one kind go side by side."""
        for kind, run in groupby(figures, _kind):
            alike = list(run)
            charts = [figure for figure in alike if isinstance(figure, Chart)]
            if kind == "row":
                self.charts(charts, 1, 1.35)
            elif kind == "large":
                self.charts(charts, 2, 2.3)
            elif len(charts) == 4 and all(chart.is_map for chart in charts):
                self.charts(charts, 4, 1.05)
            else:
                self.charts(charts, *((2, 1.9) if len(charts) in (1, 2, 4) else (3, 1.65)))
            for table in alike:
                if isinstance(table, Table):
                    self.table(table)

    def save(self, path: Path, provenance: dict[str, Any]) -> Path:
        import matplotlib
        import typst

        if self._appendix:
            self.add("pagebreak")
            self.heading("Appendix")
        while self._appendix:
            self.table_here(self._appendix.pop(0))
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
    if is_row_of_heads(figure):
        return "row"
    is_scalp = figure.bar and figure.selects == "channel"
    return "large" if figure.timed or (figure.is_map and not is_scalp) else "small"
