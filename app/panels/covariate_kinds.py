"""Whether each covariate counts as a number or as a category, to read and to change."""

from collections.abc import Mapping
from functools import partial
from typing import get_args

from PySide6.QtWidgets import QComboBox, QWidget

from schizogui.base.errors import InputError
from schizogui.base.text import capitalised
from schizogui.stats.column_kinds import checked_kinds
from schizogui.stats.finding import CovariateKind

from ..state.workspace import Workspace
from ..widgets.basics import choice, column, frame, label, row, tip
from ..widgets.settings_form import FIELD_WIDTH

_MEANING = "A number is adjusted for by a straight line. A category gets a mean for each value."


class CovariateKinds(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.boxes: dict[str, QComboBox] = {}
        self._rows: dict[str, QWidget] = {}
        self._column = column(spacing=5)
        self.setLayout(self._column)

    def show_kinds(self, kinds: Mapping[str, CovariateKind]) -> None:
        for name, kind in kinds.items():
            if name not in self.boxes:
                box = choice(
                    f"Kind of {name}", get_args(CovariateKind), partial(self._choose, name)
                )
                box.setToolTip(tip(_MEANING))
                box.setFixedWidth(FIELD_WIDTH)
                self.boxes[name] = box
                caption = label(f"{capitalised(name.replace('_', ' ')[:40])} is a")
                self._rows[name] = frame(row(caption, box, grow=caption))
                self._column.addWidget(self._rows[name])
            self.boxes[name].setCurrentText(kind)
        for name, line in self._rows.items():
            line.setVisible(name in kinds)

    def _choose(self, name: str, kind: str) -> None:
        if (snapshot := self._workspace.snapshot) is None:
            return
        try:
            chosen = checked_kinds({name: kind}, (s.clinical for s in snapshot.subjects.values()))
        except InputError as error:
            self.boxes[name].setCurrentText("category")
            self._workspace.told.emit([str(error)])
            return
        saved = snapshot.description.compare
        changed = saved.changed(covariate_kinds=saved.covariate_kinds | chosen)
        self._workspace.describe(f"the kind of {name}", compare=changed)
