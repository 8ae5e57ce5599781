"""A dialog with an explanation, a form, and OK and Cancel."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from schizogui.base.errors import InputError

from ..widgets.basics import column, label


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, explanation: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(520)
        self.form, self.problem = QFormLayout(), label(role="problem")
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(
            column(label(explanation), self.form, self.problem, buttons, margin=16, spacing=10)
        )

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
