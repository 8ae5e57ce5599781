"""The ranked, searchable table of findings, and the figures of the one that is selected."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QSplitter, QWidget

from schizogui.analyses.registry import feature_of
from schizogui.base.text import counted, listed
from schizogui.figures.charts.spec import Figure, p_text
from schizogui.figures.group_figures import (
    effect_text,
    figures_of_study,
    finding_text,
    finding_title,
    siblings_of,
)
from schizogui.stats.finding import CompareSettings, Comparison, Finding
from schizogui.stats.measures import name_of, primary_keys

from ..plots.figure_grid import FigureGrid
from ..state.workspace import Workspace
from ..widgets.basics import button, column, frame, label, row
from ..widgets.notice import Standby
from ..widgets.tables import Index, RowsModel, fit_columns, table_view

_HEADINGS = ("Feature", "Test", "n", "Effect (95%)", "p", "Corrected p")
_PRIMARY_MEANING = (
    "Primary measures are corrected only among themselves, and listed first. Choose them before "
    "you look at the results, or their p-values mean nothing."
)


def _cell(finding: Finding, at: int) -> str:
    if at == 0:
        return finding_title(finding)
    n = " + ".join(map(str, finding.n))
    p_values = (p_text(finding.p), p_text(finding.p_corrected))
    return (finding.test or "none", n, effect_text(finding), *p_values)[at - 1]


class Findings(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._all: list[Finding] = []
        self._words: list[str] = []
        self.model = RowsModel(_cell)
        self.view = table_view("Findings", self.model)
        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.setPlaceholderText("Search, such as: theta O1")
        self.search.setAccessibleName("Search the findings")
        self.search.setFixedWidth(210)
        self._count, self.text = label(role="muted"), label(role="muted")
        self.grid = FigureGrid(workspace, 250)
        self.figures = Standby(self.grid)
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        halves.addWidget(self.view)
        halves.addWidget(frame(column(self.text, self.figures, grow=self.figures, spacing=4)))
        halves.setSizes([1000, 2000])
        self._settings = CompareSettings()
        self.primary = button("Make primary", self._toggle_primary, meaning=_PRIMARY_MEANING)
        top = row(self.search, self._count, self.primary, grow=self._count)
        self.setLayout(column(top, halves, grow=halves, spacing=6))
        self.search.textChanged.connect(self._filter)
        self.view.selectionModel().currentRowChanged.connect(self._choose)

    def show_comparison(self, comparison: Comparison) -> None:
        self._all, self._words = comparison.findings, []
        tested = [finding for finding in self._all if finding.p >= 0]
        significant = sum(finding.p_corrected < 0.05 for finding in tested)
        is_pair = len(comparison.groups) == 2
        direction = " Differences are {1} minus {0}.".format(*comparison.groups) if is_pair else ""
        tests = counted(len(tested), "test")
        adjusted = f" Adjusted for {listed(comparison.covariates)}." * bool(comparison.covariates)
        self._count.setText(
            f"{significant:,} of {tests} below 0.05 after correction.{direction}{adjusted}"
        )
        self._settings = comparison.settings
        self._filter()

    def _filter(self) -> None:
        """Hides rows only: every p-value was corrected over its whole family beforehand."""
        wanted, shown = self.search.text().casefold().split(), self._all
        if wanted:
            self._words = self._words or [
                f"{finding_title(f)} {' '.join(f.key)}".casefold() for f in self._all
            ]
            described = zip(self._all, self._words, strict=True)
            shown = [finding for finding, text in described if all(w in text for w in wanted)]
        self.model.show(_HEADINGS, shown)
        fit_columns(self.view)
        self.text.clear()
        self._workspace.jobs.forget(self)
        self.figures.explain("No finding matches the search.")
        self.view.selectRow(0)

    def _toggle_primary(self) -> None:
        index, snapshot = self.view.currentIndex(), self._workspace.snapshot
        if not index.isValid() or snapshot is None:
            return
        finding, settings = self.model.rows[index.row()], snapshot.description.compare
        keys = list(dict.fromkeys(finding.key for finding in self._all))
        names = [n for n in settings.primary if primary_keys([n], keys)[0] != [finding.key]]
        names += [] if finding.is_primary else [name_of(finding.key)]
        self._workspace.describe("primary measures", compare=settings.changed(primary=names))

    def _choose(self, index: Index) -> None:
        study, jobs = self._workspace.study, self._workspace.jobs
        if not index.isValid() or study is None:
            return
        finding = self.model.rows[index.row()]
        self.primary.setVisible("primary" in self._settings.heeded_by(finding.question))
        self.primary.setText("Not primary" if finding.is_primary else "Make primary")
        self.text.setText(f"{feature_of(finding.key).meaning} {finding_text(finding)}")
        self.figures.explain("Drawing…")

        def show(figures: list[Figure]) -> None:
            self.figures.explain("" if figures else "There is nothing to draw for this finding.")
            self.grid.show_figures(figures)

        siblings = siblings_of(finding, self._all)
        job = jobs.helpers.submit(figures_of_study, study.folder, finding, siblings)
        jobs.latest(self, job, show, lambda error: self.figures.explain(str(error)))
