"""The list on the left: each subject's name, group, progress, quality and prediction."""

from typing import Any

from PySide6.QtCore import QEvent, QItemSelectionModel, QRectF, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QPainter, QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from schizogui.base.errors import InputError
from schizogui.base.text import natural_order
from schizogui.classify.prediction import INCONCLUSIVE
from schizogui.figures.model_figures import headline
from schizogui.people.groups import HC, SZ, one_of
from schizogui.study.store.details import OWN_FIELDS, by_person, detail
from schizogui.study.store.subject import Subject
from schizogui.study.viewing.quality import WORST_FIRST

from ..dialogs.details import DetailsDialog
from ..state.summaries import Summaries
from ..state.workspace import Workspace
from ..theme import VERDICT_COLOURS, colour
from ..widgets.basics import button, column, row, tip
from ..widgets.tables import Index, Role, RowsModel, table_view

_NAME, _GROUP, _QUALITY, _PREDICTION = range(4)
_REVIEW = "review"


class _Model(RowsModel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(self.text)
        self._workspace, self.summaries = workspace, Summaries(workspace)
        self.group_colours: dict[str, str] = {}
        # Recordings that follow another of the same person.
        self.further: set[str] = set()

    def text(self, subject_id: str, at: int) -> str:
        subject, summary = self._workspace.subjects.get(subject_id), self.summaries.of(subject_id)
        if subject is None:
            return ""
        prediction, chance = summary.prediction, ""
        if prediction:
            chance = "–" if prediction.probability is None else f"{prediction.probability:.0%}"
            chance += " ?" if prediction.label == INCONCLUSIVE else ""
            chance = _REVIEW if prediction.is_up_for_review else chance
        name = f"↳ {subject.visit or subject.name}" if subject_id in self.further else subject.name
        state = "excluded" if subject.excluded else "failed" if summary.problem else summary.quality
        return (name, one_of(subject.group), state, chance)[at]

    def data(self, index: Index, role: int = 0) -> Any:
        subject_id, at = self.rows[index.row()], index.column()
        subject = self._workspace.subjects.get(subject_id)
        if subject and role == Role.ToolTipRole and at == _NAME:
            about = {"Person": subject.person, "Visit": subject.visit, "Site": subject.site}
            return tip("\n".join([subject.name, *(f"{k}: {v}" for k, v in about.items() if v)]))
        if role == Role.ToolTipRole and at >= _QUALITY:
            summary = self.summaries.of(subject_id)
            prediction = summary.prediction
            lines = [headline(prediction), *prediction.warnings] if prediction else []
            return tip(summary.problem or "\n".join(lines))
        return super().data(index, role)


class _Cells(QStyledItemDelegate):
    """Coloured text, and a thin bar under the name of a subject that is under way."""

    def __init__(self, model: _Model) -> None:
        super().__init__(model)
        self._model = model

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        # Qt's own asks the model seven times a cell, and waits for the GIL each time in a run.
        at = index.column()
        option.text = text = self._model.text(self._model.rows[index.row()], at)
        option.features |= QStyleOptionViewItem.ViewItemFeature.HasDisplay
        if at != _NAME:
            roles = {_GROUP: self._model.group_colours, _QUALITY: VERDICT_COLOURS}.get(
                at, {_REVIEW: "warning"}
            )
            ink = colour(roles.get(text, "muted" if text.endswith("?") else "ink"))
            palette = QPalette(option.palette)
            palette.setColor(QPalette.ColorRole.Text, ink)
            option.palette = palette

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        summary = self._model.summaries.of(self._model.rows[index.row()])
        if index.column() == _NAME and summary.share_done < 1 and not summary.problem:
            bar = QRectF(option.rect).adjusted(3, option.rect.height() - 3, -6, -1)
            painter.fillRect(bar, colour("faint"))
            bar.setWidth(bar.width() * summary.share_done)
            painter.fillRect(bar, colour("accent"))


class _SearchBox(QLineEdit):
    """It has the focus at first, and on X11 would take the menu's Ctrl+E for "end of line"."""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            has_control = event.modifiers() == Qt.KeyboardModifier.ControlModifier
            if has_control and event.key() == Qt.Key.Key_E:
                return False
        return super().event(event)


class SubjectList(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.model = workspace, _Model(workspace)
        self._row_of: dict[str, int] = {}
        self.view = table_view("Subjects", self.model)
        self.view.setObjectName("subjects")
        self.view.setItemDelegate(_Cells(self.model))
        self.view.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.search = _SearchBox(placeholderText="Search", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the subjects")
        self.edit = button(
            "Edit…", self.edit_selected, meaning="The selected rows' group, person, visit or site."
        )
        top = row(self.search, self.edit, margin=4, spacing=4)
        self.setLayout(column(top, self.view, spacing=0))
        header = self.view.horizontalHeader()
        header.setSectionsClickable(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._refill)
        self.search.textChanged.connect(self._refill)
        # Results come in one by one, and the rows should not jump for each.
        self._resort = QTimer(self, singleShot=True, interval=300)
        self._resort.timeout.connect(self._refill)
        self.setMinimumWidth(240)
        self.view.selectionModel().currentRowChanged.connect(self._chosen)
        workspace.changed.connect(self._refill)
        workspace.selected.connect(self._follow)
        workspace.run.state_changed.connect(self._repaint)
        self.model.summaries.ready.connect(self._repaint_row)

    def _repaint(self) -> None:
        self.view.viewport().update()

    def _repaint_row(self, subject_id: str) -> None:
        is_sorted_by_result = self.view.horizontalHeader().sortIndicatorSection() >= _QUALITY
        if is_sorted_by_result and not self._resort.isActive():
            self._resort.start()
        if (at := self._row_of.get(subject_id)) is not None:
            top = self.view.rowViewportPosition(at)
            self.view.viewport().update(0, top, self.view.width(), self.view.rowHeight(at))

    def _refill(self) -> None:
        snapshot = self._workspace.snapshot
        people = self._sorted(by_person(filter(self._is_sought, self._workspace.subjects.values())))
        ids = [subject.id for recordings in people for subject in recordings]
        self.model.further = {subject.id for recordings in people for subject in recordings[1:]}
        predicted = one_of(snapshot.model.card.groups[1])[:8].capitalize() + "?" if snapshot else ""
        headings = ("Subject", "Group", "Quality", predicted)
        try:
            pair = snapshot.pair() if snapshot else ()
        except InputError:
            pair = (HC, SZ)
        self.model.group_colours = dict(zip(map(one_of, pair), ("first", "second"), strict=False))
        if (headings, ids) != (self.model.headings, self.model.rows):
            self._row_of = {subject_id: at for at, subject_id in enumerate(ids)}
            self.model.show(headings, ids)
            header = self.view.horizontalHeader()
            header.setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
            for at in (_GROUP, _QUALITY, _PREDICTION):
                header.resizeSection(at, self.fontMetrics().horizontalAdvance("excluded") + 9)
            self._follow()
        self._repaint()

    def _is_sought(self, subject: Subject) -> bool:
        about = " ".join(str(detail(subject, name)) for name in OWN_FIELDS).casefold()
        return all(word in about for word in self.search.text().casefold().split())

    def _sorted(self, people: list[list[Subject]]) -> list[list[Subject]]:
        """By each person's first recording, so that their visits stay together."""
        header = self.view.horizontalHeader()
        at = header.sortIndicatorSection()
        header.setSortIndicatorShown(0 <= at <= _PREDICTION)

        def rank(recordings: list[Subject]) -> Any:
            if at <= _GROUP:
                return natural_order(recordings[0].group if at == _GROUP else recordings[0].name)
            summary = self.model.summaries.of(recordings[0].id)
            if at == _QUALITY:
                return WORST_FIRST.index("failed" if summary.problem else summary.quality)
            if summary.prediction and summary.prediction.is_up_for_review:
                return -2
            chance = summary.prediction.probability if summary.prediction else None
            return -1 if chance is None else chance

        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        return sorted(people, key=rank, reverse=descending) if 0 <= at <= _PREDICTION else people

    def edit_selected(self) -> None:
        snapshot, rows = self._workspace.snapshot, self.view.selectionModel().selectedRows()
        if snapshot and rows:
            subjects = [snapshot.subjects[self.model.rows[index.row()]] for index in rows]
            DetailsDialog(self, self._workspace, subjects).open()

    def _chosen(self, index: Index) -> None:
        if index.isValid():
            self._workspace.select(self.model.rows[index.row()])

    def _follow(self) -> None:
        at = self._row_of.get(self._workspace.subject_id or "")
        # Where the click that chose it also selected others, they stay selected.
        if at is not None and self.view.currentIndex().row() != at:
            how = QItemSelectionModel.SelectionFlag
            index = self.model.index(at, _NAME)
            self.view.selectionModel().setCurrentIndex(index, how.ClearAndSelect | how.Rows)
