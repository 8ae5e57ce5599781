"""A dialog with an explanation, a form, and OK and Cancel."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLayout,
    QPushButton,
    QScrollArea,
    QWidget,
)

from schizogui.base.errors import InputError

from ..widgets.basics import column, label


def _fields_in(layout: QLayout) -> Iterator[QWidget]:
    """All that Tab stops at, in the order of the layout, through frames and scroll areas."""
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        widget = item.widget()
        if isinstance(widget, QScrollArea):
            widget = widget.widget()
        if widget and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield widget
        elif inner := widget.layout() if widget else item.layout():
            yield from _fields_in(inner)


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, explanation: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(520)
        self.form, self.problem = QFormLayout(), label(role="problem")
        kinds = QDialogButtonBox.StandardButton
        buttons = self._buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(
            column(label(explanation), self.form, self.problem, buttons, margin=16, spacing=10)
        )

    def showEvent(self, event: QShowEvent) -> None:
        """The buttons are made before the fields, and would otherwise take the first key."""
        if not event.spontaneous():
            self._put_buttons_last()
        super().showEvent(event)

    def _put_buttons_last(self) -> None:
        fields = list(_fields_in(self.form))
        for first, second in pairwise([*fields, *self._buttons.buttons()] if fields else []):
            self.setTabOrder(first, second)
        usable = [field for field in fields if field.isEnabled() and field.isVisibleTo(self)]
        # A space would press a button.
        typed_in = [field for field in usable if not isinstance(field, QPushButton)]
        if typed_in and self.focusWidget() not in typed_in:
            typed_in[0].setFocus()

    def apply(self) -> None:
        """Act on the answers, or raise an `InputError` that keeps the dialog open."""
        raise NotImplementedError

    def show_problem(self, error: BaseException) -> None:
        self.problem.setText(str(error))

    def accept(self) -> None:
        try:
            self.apply()
        except InputError as error:
            self.show_problem(error)
        else:
            super().accept()
