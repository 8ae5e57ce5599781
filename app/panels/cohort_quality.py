"""Every recording's quality in one sortable table, where a recording can be excluded."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QWidget

from schizogui.base.flags import codes, sentences
from schizogui.base.text import clock
from schizogui.study.store.subject import Subject
from schizogui.study.viewing.quality import WORST_FIRST, QualityRow, quality_in_study

from ..dialogs.exclusion import ExclusionDialog
from ..state.workspace import Workspace
from ..theme import VERDICT_COLOURS, colour
from ..widgets.basics import button, column, label, row, tip
from ..widgets.tables import Index, Role, RowsModel, table_view

_HEADINGS = (
    "Subject", "Group", "Quality", "Used", "Rejected", "Channels", "Components", "Excluded",
    "Cautions",
)  # fmt: skip
_VERDICT, _CAUTIONS = _HEADINGS.index("Quality"), _HEADINGS.index("Cautions")
_TIMES = (_HEADINGS.index("Used"), _HEADINGS.index("Rejected"))


def _value(quality: QualityRow, at: int) -> Any:
    subject = quality.subject
    replaced = None if quality.used_s is None else len(quality.channels_replaced)
    grave = (flag for flag in quality.flags if flag.severity != "note" and flag.code != "excluded")
    cleaning = (quality.used_s, quality.rejected_s, replaced, quality.components_removed)
    about = (subject.name, subject.group, quality.verdict)
    return (*about, *cleaning, subject.excluded, codes(grave))[at]


def _text(quality: QualityRow, at: int) -> str:
    value = _value(quality, at)
    return "" if value is None else clock(value) if at in _TIMES else str(value)


def _rank(quality: QualityRow, at: int) -> Any:
    value = _value(quality, at)
    if at == _VERDICT:
        return WORST_FIRST.index(value)
    return value.casefold() if isinstance(value, str) else -1 if value is None else value


class _Model(RowsModel):
    def __init__(self) -> None:
        super().__init__(_text)
        self._order = (-1, Qt.SortOrder.AscendingOrder)

    def fill(self, rows: list[QualityRow]) -> None:
        at, order = self._order
        if at >= 0:
            descending = order == Qt.SortOrder.DescendingOrder
            rows = sorted(rows, key=lambda quality: _rank(quality, at), reverse=descending)
        self.show(_HEADINGS, rows)

    def sort(self, at: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = (at, order)
        self.fill(list(self.rows))

    def data(self, index: Index, role: int = 0) -> Any:
        quality, at = self.rows[index.row()], index.column()
        if role == Role.ToolTipRole and at in (_VERDICT, _CAUTIONS):
            return tip("\n".join(sentences(quality.flags)))
        if role == Role.ForegroundRole and quality.subject.excluded:
            return colour("muted")
        if role == Role.ForegroundRole and at == _VERDICT:
            return colour(VERDICT_COLOURS.get(quality.verdict, "ink"))
        return super().data(index, role)


class CohortQuality(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.model = workspace, _Model()
        self._shown_revision, self._is_reading = -1, False
        self.view = table_view("Quality of the cohort", self.model)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.view.horizontalHeader().setStretchLastSection(True)
        self.view.setSortingEnabled(True)
        self.exclude = button("Exclude…", self._ask_why)
        self.include = button("Take back", self._take_back)
        hint = label("Click a heading to sort. Point at a caution to read it.", "muted")
        self.setLayout(column(row(hint, self.exclude, self.include, grow=hint), self.view))
        self.view.selectionModel().selectionChanged.connect(self._chosen)
        workspace.subject_changed.connect(self.refresh)
        self._chosen()

    def refresh(self) -> None:
        workspace = self._workspace
        is_current = self._shown_revision == workspace.revision
        if workspace.snapshot and self.isVisible() and not (is_current or self._is_reading):
            self._is_reading, self._shown_revision = True, workspace.revision
            job = workspace.jobs.helpers.submit(quality_in_study, workspace.snapshot.folder)
            workspace.jobs.latest(self, job, self._show, self._fail)

    def _show(self, rows: list[QualityRow]) -> None:
        self._is_reading, chosen = False, {subject.id for subject in self._subjects()}
        self.model.fill(rows)
        self.view.resizeColumnsToContents()
        selection = self.view.selectionModel()
        how = selection.SelectionFlag.Select | selection.SelectionFlag.Rows
        for at, quality in enumerate(self.model.rows):
            if quality.subject.id in chosen:
                selection.select(self.model.index(at, 0), how)
        self._chosen()
        self.refresh()

    def _fail(self, error: BaseException) -> None:
        self._is_reading = False
        self._workspace.report(error)

    def _subjects(self) -> list[Subject]:
        """The chosen ones, as they are now."""
        known = self._workspace.subjects
        rows = [self.model.rows[at.row()] for at in self.view.selectionModel().selectedRows()]
        return [known[quality.subject.id] for quality in rows if quality.subject.id in known]

    def _chosen(self) -> None:
        subjects = self._subjects()
        self.exclude.setEnabled(bool(subjects))
        self.include.setEnabled(any(subject.excluded for subject in subjects))
        if len(subjects) == 1 and self.view.hasFocus():
            self._workspace.select(subjects[0].id)

    def _ask_why(self) -> None:
        if subjects := self._subjects():
            ExclusionDialog(self, self._workspace, subjects).open()

    def _take_back(self) -> None:
        self._workspace.edit_all("taking back", self._subjects(), excluded="")
